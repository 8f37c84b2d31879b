"""Seeded flights on an ordinary tracker, none of which may be stopped: `python trackers.py [N]`.

Each has noise, 1 ms of jitter in its stamps and 5% loss, and begins with 10 s of hover.
"""

import math
import random
import sys
from collections.abc import Iterable
from itertools import cycle

from loops import describe, fly, starts

from tadef_ros.sources.frames import Reading
from tadef_ros.vehicles.loops import AUTOPILOTS, LagLoop
from tadef_ros.vehicles.rehearsal import Tracker

LOSS = 0.05
# The noise of the position and of the twist. NaN is no twist.
TRACKERS = {"odometry": (0.01, 0.02), "poses alone": (0.002, math.nan)}


def ordinary(seed: int, position_noise: float, twist_noise: float) -> Tracker:
    """Return a tracker with nothing wrong with it."""
    chance = random.Random(seed)

    def track(role: str, reading: Reading) -> Iterable[Reading]:
        reading = reading._replace(
            stamp=reading.stamp + round(chance.gauss(0, 1e6)),
            position=tuple(chance.gauss(part, position_noise) for part in reading.position),
            velocity=tuple(chance.gauss(part, twist_noise) for part in reading.velocity),
        )
        return [] if chance.random() < LOSS else [reading]

    return track


def main(count: int = 100) -> None:
    """Print a line for each tracker, over the three kinds of loop in turn."""
    loops = cycle([*AUTOPILOTS.values(), lambda: LagLoop(0.3)])
    for number, (name, noises) in enumerate(TRACKERS.items()):
        flights = [
            fly(scenario, next(loops), tracker=ordinary(seed, *noises), hover=10.0)
            for seed, scenario in enumerate(starts(count // len(TRACKERS), 2 + number))
        ]
        print(describe(name, flights), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
