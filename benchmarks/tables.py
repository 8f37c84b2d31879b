"""The time and memory of `tadef analyze` on a long table, and on one ten times as long."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from measure import Cost, tadef

from tadef_ros.guidance.state import ROLES


def measure(seconds: float, rate: float) -> Cost:
    """Analyse three vehicles that circle and never meet, so that every row is judged."""
    time, random = np.arange(0, seconds, 1 / rate), np.random.default_rng(0)
    columns = [time]
    for number in range(len(ROLES)):
        angle = (0.3 + 0.1 * number) * time
        columns += [2.5 * number + np.cos(angle), np.sin(angle), np.full(len(time), 1.0)]
    table = np.column_stack(columns)
    table[:, 1:] += random.normal(0, 0.0003, table[:, 1:].shape)
    header = ",".join(["time", *(f"{role}_{axis}" for role in ROLES for axis in "xyz")])
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "flight.csv")
        np.savetxt(path, table, "%.5f", ",", header=header, comments="")
        cost = tadef("analyze", path, "--scenario", "room", "--no-report")
    print(
        f"{seconds:g} s at {rate:g} Hz: {cost.seconds:.1f} s, {cost.megabytes:,.0f} MB; "
        f"{cost.result['outcome']}, {len(cost.result['doubts'])} doubts",
        flush=True,
    )
    return cost


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=360.0, help="the shorter length")
    parser.add_argument("--rate", type=float, default=500.0)
    options = parser.parse_args()
    short, long = (measure(times * options.seconds, options.rate) for times in (1, 10))
    print(
        f"ten times the length takes {long.seconds / short.seconds:.1f} times as long, "
        f"and {long.megabytes / short.megabytes:.1f} times the memory"
    )
