"""Seeded flights on an ordinary tracker, none of which may be stopped: `python trackers.py [N]`.

Each has noise, 1 ms of jitter in its stamps and 5% loss, and begins with 10 s of hover.
"""

import math
import sys
from itertools import cycle
from pathlib import Path

from loops import describe, fly, starts

from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, LagLoop

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.flights import noisy

# The noise of the position and of the twist. NaN is no twist.
TRACKERS = {"odometry": (0.01, 0.02), "poses alone": (0.002, math.nan)}


def main(count: int = 100) -> None:
    """Print a line for each tracker, over each kind of loop in turn."""
    loops = cycle([*AUTOPILOTS.values(), lambda: LagLoop(0.3)])
    for number, (name, noises) in enumerate(TRACKERS.items()):
        flights = [
            fly(scenario, next(loops), tracker=noisy(seed, *noises), hover=10.0)
            for seed, scenario in enumerate(starts(count // len(TRACKERS), 2 + number))
        ]
        print(describe(name, flights), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
