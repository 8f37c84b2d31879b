"""Fits engagements to seeded rooms, and flies each on RotorPy.

The rooms go from 4 by 4 by 2.2 m to 60 by 40 by 10 m, and every third is long and narrow.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from tadef_ros.api import TadefError, fit, run_scenario
from tadef_ros.flight.preflight.check import CALM, FLIGHTS, preflight_check
from tadef_ros.flight.preflight.dry_run import DryRun
from tadef_ros.scenario.loading import with_changes
from tadef_ros.simulation.referee import is_on_margin

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.flights import fly, on_rotorpy

HERE = Path(__file__).resolve().parent
SCENARIOS = ("default", "lab", "shared_pure_pn", "unshared_true_pn")


def lab_of(seed: int) -> tuple[list[float], float, float]:
    """Return a room, and the vehicles' greatest speed and acceleration."""
    chance = random.Random(seed)
    size = chance.random()
    east, north = 4 * 15**size, 4 * 10 ** (size * chance.uniform(0.6, 1.0))
    if seed % 3 == 2:
        north = max(4.0, east / chance.uniform(4, 8))
    room = [*chance.sample([east, north], 2), 2.2 + 7.8 * size**2]
    limits = (1 + 4 * size) * chance.uniform(0.8, 1.5), chance.uniform(1.5, 5.0)
    return [round(side, 1) for side in room], round(limits[0], 1), round(limits[1], 1)


def quality(rooms: list[tuple[str, int]]) -> None:
    """Print a line for each room, and the totals."""
    counts = Counter[str]()
    for name, seed in rooms:
        try:
            found = fit(name, *lab_of(seed))
        except TadefError as error:
            print(f"{name} in {lab_of(seed)}: {error}", flush=True)
            continue
        scenario = found.scenario
        flight = DryRun(scenario, on_rotorpy(scenario), odometry_hz=30)
        fly(flight, 200)
        swing = (
            flight.efforts["defender"] / run_scenario(scenario).result.control_effort["defender"]
        )
        on_time = found.check.flights_on_time
        again = preflight_check(with_changes(scenario, {"seed": seed + 1})).flights_on_time
        counts["got a file"] += 1
        counts["are stopped on RotorPy"] += bool(flight.experiment.stop_reason)
        counts["are on time there"] += is_on_margin(
            flight.experiment.verdict.margin, scenario.margin
        )
        counts["are calm there"] += swing <= CALM
        counts["are calm, and on time in 5 flights or more"] += swing <= CALM and on_time >= 5
        counts["are so with other noise too"] += swing <= CALM and min(on_time, again) >= 5
        print(
            f"{name} in {lab_of(seed)}: {found.check.time:.1f} s, set by the {found.binds}; on "
            f"time in {on_time} of {FLIGHTS}, and in {again} with other noise; the swing is "
            f"{found.check.swing:.2f} by the check, and {swing:.2f} on RotorPy",
            flush=True,
        )
    print(f"Of {len(rooms)}:", ", ".join(f"{count} {what}" for what, count in counts.items()))


def _cost(checkout: Path, name: str, seed: int) -> tuple[float, float]:
    """Return the seconds that a fit takes, on the clock and on the processors."""
    room, fastest, accel = lab_of(seed)
    words = f"-m tadef_ros fit {name} --max-speed {fastest} --max-accel {accel} --room".split()
    with tempfile.TemporaryDirectory() as scratch:
        began, environment = os.times(), os.environ | {"PYTHONPATH": str(checkout.resolve())}
        command = [sys.executable, *words, *map(str, room)]
        subprocess.run(command, cwd=scratch, env=environment, capture_output=True, check=False)
    ended = os.times()
    return ended.elapsed - began.elapsed, sum(ended[2:4]) - sum(began[2:4])


def speed(rooms: list[tuple[str, int]], other: Path) -> None:
    """Fit each room with this checkout and with another, and print the ratios of their times."""
    costs = []
    for room in rooms:
        costs.append([_cost(checkout, *room) for checkout in (HERE.parent, other)])
        print(*room, f"{costs[-1][0][0]:.1f} s against {costs[-1][1][0]:.1f} s", flush=True)
    ours, theirs = np.sum(costs, axis=0)
    print("In all, {:.2f} of the time, and {:.2f} of the processors' time".format(*ours / theirs))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=30)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    parser.add_argument("--scenarios", nargs="+", default=SCENARIOS)
    parser.add_argument("--against", type=Path, help="time the fits beside this checkout's")
    options = parser.parse_args()
    names, seeds = options.scenarios, range(options.seed, options.seed + options.count)
    chosen = [(names[seed % len(names)], seed) for seed in seeds]
    speed(chosen, options.against) if options.against else quality(chosen)
