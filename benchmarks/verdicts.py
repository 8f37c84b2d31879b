"""Sets the figures of seeded model flights beside their truth: the referee's, and the final ones.

`python verdicts.py [--flights N] [NOISE.csv ...]`. Each flight is also judged against margins that
put its true one within 0.1 s of an end of "on time", since only there can a call be wrong.
"""

import argparse
import math
import os
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tadef_ros.analysis.analyze import conclude
from tadef_ros.analysis.doubts.uncertainty_doubts import close_calls
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.preflight.dry_run import DryRun, Tracker
from tadef_ros.flight.preflight.fleet import TRACKERS, model_vehicle
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.outcome import CLOSE_CALL, Result
from tadef_ros.scenario.loading import load_scenario, with_changes
from tadef_ros.simulation.referee import is_on_margin
from tadef_ros.sources.frames import Reading

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.flight_bags import folder_of, recorded_flight
from support.flights import wandering

NEAR_AN_END = np.linspace(0.15, 0.35, 40)  # s by which the true margin exceeds the one asked for


class Rig(NamedTuple):
    """What is flown, and how it is measured."""

    scenario: str
    model: str
    tracker: Callable[[int], Tracker]  # given a seed
    rate: float = 30.0
    virtual: tuple[str, ...] = ()


class Findings(NamedTuple):
    """Three results of one flight."""

    true: Result
    live: Result
    final: Result


RIGS = {
    "twist biased by 2 cm/s": Rig("lab", "arducopter_tuned", partial(wandering, twist=0.02)),
    "position swaying at 5 cm/s": Rig("lab", "px4", partial(wandering, position=0.05)),
    "odometry, 1 cm and 2 cm/s": Rig("lab", "px4", TRACKERS["odometry"].tracker),
    "poses alone, 2 mm": Rig("room", "crazyflie", TRACKERS["poses alone"].tracker, 50.0),
    "the same, two virtual": Rig(
        "room", "crazyflie", TRACKERS["poses alone"].tracker, 50.0, ("evader", "pursuer")
    ),
}


def real_tracker(noise: np.ndarray, seed: int) -> Tracker:
    """Return poses alone with a real tracker's errors, from a file as `recordings.py` takes it."""
    chance = random.Random(seed)
    rows = {role: cycle(np.roll(noise, chance.randrange(len(noise)))) for role in ROLES}
    places: dict[str, tuple[float, float, float]] = {}

    def track(role: str, true: Reading) -> Iterable[Reading]:
        row, (x, y, z) = next(rows[role]), true.position
        if not row["repeated"] or role not in places:
            places[role] = x + row["dx"], y + row["dy"], z + row["dz"]
        stamp = true.stamp + round(row["stamp_error"] * 1e9)
        return [true._replace(stamp=stamp, position=places[role], velocity=(math.nan,) * 3)]

    return track


def fly(rig: Rig, seed: int) -> Findings:
    """Fly from a start near the scenario's, and judge the bag."""
    chance, scenario = random.Random(seed), load_scenario(rig.scenario)
    changes = {
        "pursuer.heading_deg": scenario.pursuer.heading_deg + chance.uniform(-5.0, 5.0),
        "margin": scenario.margin * chance.uniform(0.95, 1.05),
    }
    scenario = with_changes(scenario, changes | {f"flight.{r}.virtual": True for r in rig.virtual})
    models = {
        role: model_vehicle(
            rig.model,
            scenario.flight,
            (*RunUp(scenario, role).staging_point, scenario.vehicle(role).height),
        )
        for role in scenario.real_roles()
    }
    flight = DryRun(scenario, models, odometry_hz=rig.rate, tracker=rig.tracker(seed))
    rows, true = recorded_flight(flight, scenario)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        judge = partial(conclude, folder_of(rows), scenario, "")
        live, final = judge(as_refereed=True).result, judge().result
        os.chdir(Path(__file__).parent)
    return Findings(true, live, final)


def calls(result: Result, true: Result) -> tuple[float, float]:
    """Return how often a call near an end of "on time" is doubted, and wrong with no doubt."""
    doubted = wrong = 0
    for asked in true.margin - NEAR_AN_END:
        if any(close_calls(replace(result, margin_asked=asked))):
            doubted += 1
        else:
            wrong += is_on_margin(result.margin, asked) != is_on_margin(true.margin, asked)
    return doubted / len(NEAR_AN_END), wrong / len(NEAR_AN_END)


def describe(flights: list[Findings]) -> Iterable[str]:
    """Yield some lines about the flights of one rig."""
    won = [one for one in flights if all(math.isfinite(result.margin) for result in one)]
    others = [d for one in flights for d in one.final.doubts if CLOSE_CALL not in d]
    close = sum(one.final.is_close_call for one in flights)
    yield f"{len(won)} of {len(flights)} won; {close} too close to call; {len(others)} other doubts"
    yield from others
    stops = Counter(one.final.fault for one in flights if one.final.fault)
    yield from (f"{count} stopped by {fault}" for fault, count in stops.items())
    for whose in ("live", "final") if won else ():
        pairs = [(getattr(one, whose), one.true) for one in won]
        doubted, wrong = np.mean([calls(*pair) for pair in pairs], axis=0)
        yield f"{whose}, near an end: {doubted:.1%} doubted, {wrong:.1%} wrong with no doubt"
        for name in ("margin", "miss_distance", "time"):
            errors = np.array([getattr(one, name) - getattr(true, name) for one, true in pairs])
            stated = np.array([one.uncertainty.get(name, 0.0) for one, _ in pairs])
            yield (
                f"  {name}: bias {errors.mean():+.4f}, scatter {errors.std():.4f}, stated "
                f"{np.median(stated):.4f}, {np.sum(np.abs(errors) <= 2 * stated)} within twice that"
            )


def main() -> None:
    """Measure every rig."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("noise", type=Path, nargs="*", help="fly these trackers' errors instead")
    parser.add_argument("--flights", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=1000)
    options, rigs = parser.parse_args(), {}
    for file in options.noise:
        noise = np.genfromtxt(file, delimiter=",", names=True)
        rate = 1.0 / float(np.median(np.diff(noise["frame_time"])))
        rigs[file.name] = Rig("room", "crazyflie", partial(real_tracker, noise), rate)
    for name, rig in (rigs or RIGS).items():
        flights = [fly(rig, options.first_seed + number) for number in range(options.flights)]
        print(name, *describe(flights), sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
