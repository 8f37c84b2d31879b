"""Fits engagements to seeded rooms, and flies each on RotorPy: `python rooms.py [COUNT [SEED]]`.

The rooms go from 4 by 4 by 2.2 m to 60 by 40 by 10 m, and every third is long and narrow.
"""

import random
import sys
import time
from pathlib import Path

from tadef_ros.api import TadefError, fit
from tadef_ros.simulation.referee import is_on_margin

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.flights import flown_through, on_rotorpy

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


def main(count: int = 30, first_seed: int = 0) -> None:
    """Print a line for each room, and the totals."""
    files, stopped, on_time, seconds = 0, 0, 0, []
    for seed in range(first_seed, first_seed + count):
        name, lab, began = SCENARIOS[seed % len(SCENARIOS)], lab_of(seed), time.perf_counter()
        try:
            found = fit(name, *lab)
        except TadefError as error:
            print(
                f"{name} in {lab}, after {time.perf_counter() - began:.0f} s: {error}", flush=True
            )
            continue
        seconds.append(time.perf_counter() - began)
        flight = flown_through(found.scenario, on_rotorpy(found.scenario))
        files, stopped = files + 1, stopped + bool(flight.stop_reason)
        on_time += is_on_margin(flight.verdict.margin, found.scenario.margin)
        print(
            f"{name} in {lab}, in {seconds[-1]:.0f} s: times by {found.time_scale:g}, set by the "
            f"{found.binds}; {found.check.flights_won} noisy flights won, and "
            f"{found.check.flights_on_time} on time; on RotorPy "
            f"{flight.verdict.margin - found.scenario.margin:+.2f} s {flight.stop_reason}",
            flush=True,
        )
    print(f"{files} of {count} got a file, in at most {max(seconds, default=0):.0f} s.")
    print(f"On RotorPy, {stopped} were stopped, and {on_time} won on time.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
