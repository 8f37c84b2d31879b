"""Whether what `tadef check` barely passes is ever stopped: `python preflight.py [COUNT [SEED]]`.

Each seeded scenario near `room` or `lab` has its fence drawn in until it passes with under 0.2 m to
spare. It is then flown on RotorPy, and twice on each model with noise that the check has not seen.
"""

import random
import sys
import time
from functools import partial
from itertools import count as counting
from itertools import product
from pathlib import Path

import numpy as np

from tadef_ros.api import Scenario, load_scenario
from tadef_ros.cores import map_over_cores
from tadef_ros.flight.preflight.check import preflight_check
from tadef_ros.flight.preflight.fleet import TRACKERS, VEHICLES, model_vehicle
from tadef_ros.flight.preflight.trial import hover_of
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.loading import with_changes

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.flights import flown_through, on_rotorpy
from support.recordings import STARTS


def barely_passing(seed: int) -> tuple[Scenario, float, float] | None:
    """Return a scenario, its room to spare, and the seconds that its check took."""
    name, chance = ("room", "lab")[seed % 2], random.Random(seed)
    scenario = load_scenario(
        name, {key: chance.uniform(*ends) for key, ends in STARTS[name].items()}
    )
    report = preflight_check(scenario)
    for _ in range(3):
        slack = [chance.uniform(0.0, 0.15) for _ in range(6)]
        low, high = np.subtract(report.field_min, slack[:3]), np.add(report.field_max, slack[3:])
        scenario = with_changes(scenario, {"flight.geofence_min": low, "flight.geofence_max": high})
        began, report = time.perf_counter(), preflight_check(scenario)
        if report.fits and report.spare < 0.2:
            return scenario, report.spare, time.perf_counter() - began
        if not report.spare < 0.0:
            break
    return None


def stop_of(scenario: Scenario, seed: int, flight: tuple[str, str]) -> str:
    """Return why one flight is stopped, if it is."""
    vehicle, tracker = flight
    if vehicle == "RotorPy":
        return flown_through(scenario, on_rotorpy(scenario)).stop_reason
    models = {
        role: model_vehicle(vehicle, scenario.flight, hover_of(scenario, role)) for role in ROLES
    }
    errors = TRACKERS[tracker].tracker(("other", seed, *flight))
    return flown_through(scenario, models, tracker=errors).stop_reason


def main(count: int = 30, first_seed: int = 0) -> None:
    """Print a line for each scenario that passes, and the totals."""
    flights = [("RotorPy", "exact"), *product(VEHICLES, TRACKERS)]
    passed, stopped, seconds = 0, 0, []
    for seed in counting(first_seed):
        if found := barely_passing(seed):
            scenario, spare, took = found
            stops = map_over_cores(partial(stop_of, scenario, seed), flights)
            print(f"seed {seed}: {spare:.2f} m to spare, in {took:.1f} s", flush=True)
            for flight, stop in zip(flights, stops, strict=True):
                if stop:
                    print(f"  {', '.join(flight)}: {stop}", flush=True)
            passed, stopped = passed + 1, stopped + any(stops)
            seconds.append(took)
        if passed == count:
            break
    print(f"Of {seed + 1 - first_seed} tried, {count} passed, and {stopped} of those were stopped.")
    print(f"A check took {np.median(seconds):.1f} s, and at most {max(seconds):.1f} s.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
