"""Seeded flights on an ordinary tracker, none of which may be stopped: `python trackers.py [N]`.

Each has noise, 1 ms of jitter in its stamps and 5% loss, and begins with 10 s of hover.
"""

import math
import sys
from itertools import product
from pathlib import Path

from loops import describe, fly, starts

from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, LagLoop

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.flights import noisy

# The noise of the position and of the twist. NaN is no twist.
TRACKERS = {"odometry": (0.01, 0.02), "poses alone": (0.002, math.nan)}


def main(count: int = 20) -> None:
    """Print a line for each tracker and loop, from `count` starts."""
    loops = {**AUTOPILOTS, "a lag of 0.3 s": lambda: LagLoop(0.3)}
    for (tracker, noises), (name, loop) in product(TRACKERS.items(), loops.items()):
        flights = [
            fly(scenario, loop, tracker=noisy(seed, *noises), hover=10.0)
            for seed, scenario in enumerate(starts(count, 2))
        ]
        print(describe(f"{name}, {tracker}", flights), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
