"""Seeded recordings with ordinary noise, sound or spoilt, for the tests and the benchmarks."""

from typing import NamedTuple

import numpy as np

from support.faults import DOUBTFUL, MENDABLE
from support.recordings import flown, result_of, vehicles_of
from tadef_ros.api import Result

RATES = (10, 20, 30, 50, 100, 120, 240)
KINDS = ("odom", "pose", "tf", "named", "px4", "transform")
ORDINARY = {"noise": 0.002, "jitter": 0.001, "loss": 0.05}


class Trial(NamedTuple):
    label: str
    result: Result
    truth: Result


def trial(seed, faults=(), rates=RATES, starts=10**6):
    """Record one of `starts` runs, with each of `faults` at a random place."""
    random = np.random.default_rng(seed)
    run = flown(seed % starts, seed % starts % 4 == 3)
    rate, kind = random.choice(rates), random.choice(KINDS)
    vehicles, label = vehicles_of(run, rate, **ORDINARY, seed=seed), f"{seed}: {kind} at {rate} Hz"
    for name in faults:
        one, end = random.integers(3), run.result.time
        # A fault is most dangerous at the capture, and hardest to see at the start.
        at = random.choice(
            [0, random.uniform(0, end), end - random.uniform(0, 0.6), end], p=[0.1, 0.4, 0.35, 0.15]
        )
        at = max(at, 0.5) if name in DOUBTFUL else at
        (MENDABLE | DOUBTFUL)[name](vehicles, one, at, random)
        label += f", {name} of {one} at {at:.2f} s"
    return Trial(label, result_of(vehicles, run, kind), run.result)
