"""Whole experiments from starts of `lab_starts`, in one process, on models of velocity loops.

`python loops.py [STARTS [SEED]]`. No setting is changed, and each flight is judged by where the
models really are. The odometry comes at 30 Hz.
"""

import math
import random
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tadef_ros.api import Scenario, load_scenario, load_study
from tadef_ros.flight.preflight.dry_run import STEP_NS, DryRun, Tracker, perfect
from tadef_ros.flight.preflight.vehicle_models import (
    AUTOPILOTS,
    HUMMINGBIRD_DRAG,
    LagLoop,
    Loop,
    ModelVehicle,
    hummingbird_loop,
)
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.loading import with_changes
from tadef_ros.scenario.prepare import prepare, starting_position
from tadef_ros.simulation.referee import (
    MARGIN_TOLERANCE,
    NO_VERDICT,
    Outcome,
    judge,
    opening_verdict,
)
from tadef_ros.simulation.setup import NANOSECONDS


class FlightFigures(NamedTuple):
    """The truth about one flight."""

    is_good: bool
    margin: float
    miss: float
    acceleration: float  # the greatest, over the agent's limit
    speed: float  # the greatest, over flight.max_speed
    reason: str


def starts(count: int, seed: int) -> Iterator[Scenario]:
    """Yield `lab` from the study's starts. Its lags and noise are the simulator's, and left out."""
    study, lab = load_study("lab_starts", runs=count, seed=seed), load_scenario("lab")
    for *values, _ in study.draws(0, count):
        yield with_changes(lab, dict(zip(study.vary, values, strict=True)))


def fly(
    scenario: Scenario,
    make_loop: Callable[[], Loop],
    *,
    tracker: Tracker = perfect,
    feed_forward: bool = False,
    hover: float = 0.0,
    drag: float = 0.0,
) -> FlightFigures:
    """Fly one experiment, from a hover over the starting points."""
    places = {r: (*starting_position(scenario, r), scenario.vehicle(r).height) for r in ROLES}
    models = {role: ModelVehicle(make_loop(), place, drag) for role, place in places.items()}
    flight = DryRun(scenario, models, odometry_hz=30, tracker=tracker, feed_forward=feed_forward)
    setup, experiment, verdict, before = prepare(scenario), flight.experiment, NO_VERDICT, None
    limits = [(models[role], scenario.agent(role).accel_limit) for role in ROLES]
    acceleration = speed = 0.0
    for stamp in flight.steps(patience=120, hover=hover):
        acceleration = max(acceleration, *(abs(one.acceleration) / most for one, most in limits))
        speed = max(speed, *(math.hypot(*model.velocity) for model in models.values()))
        if experiment.start and stamp >= experiment.start and not verdict.finished:
            time, agents = (stamp - experiment.start) / NANOSECONDS, flight.truth()
            if before is None:
                verdict = opening_verdict(agents, time)
            else:
                verdict = judge(setup, verdict, before, agents, time - STEP_NS / NANOSECONDS, time)
            before = agents
    is_won = verdict.outcome == Outcome.INTERCEPTED and not experiment.reason
    return FlightFigures(
        is_won and abs(verdict.margin - scenario.margin) <= MARGIN_TOLERANCE,
        verdict.margin,
        verdict.miss_distance,
        acceleration,
        speed / scenario.flight.max_speed,
        experiment.reason,
    )


def describe(name: str, flights: list[FlightFigures]) -> str:
    """Return a line about some flights."""
    good = [flight for flight in flights if flight.is_good]
    margins = [flight.margin for flight in good] or [math.nan]
    stops = sorted({flight.reason for flight in flights} - {""})
    return (
        f"{name}: {len(good)} of {len(flights)}; "
        f"margins {min(margins):.2f} to {max(margins):.2f} s; "
        f"worst miss {max(flight.miss for flight in flights):.2f} m; "
        f"acceleration {max(flight.acceleration for flight in flights):.2f} and "
        f"speed {max(flight.speed for flight in flights):.2f} of the limit; "
        f"{sum(bool(flight.reason) for flight in flights)} stopped {'; '.join(stops)}"
    )


def main(count: int = 200, seed: int = 1) -> None:
    """Print a line for each kind of loop."""
    lags = random.Random(seed)
    kinds: dict[str, Callable[[], Loop]] = {
        **AUTOPILOTS,
        "a lag of 0.1 to 0.6 s": lambda: LagLoop(lags.uniform(0.1, 0.6)),
    }
    for name, make_loop in kinds.items():
        print(describe(name, [fly(one, make_loop) for one in starts(count, seed)]), flush=True)
    for name, make_loop in AUTOPILOTS.items():
        flights = [fly(one, make_loop, feed_forward=True) for one in starts(count, seed)]
        print(describe(f"{name} with feed-forward", flights), flush=True)
    flights = [
        fly(one, hummingbird_loop, drag=HUMMINGBIRD_DRAG) for one in starts(count // 4, seed)
    ]
    print(describe("a stiff loop with drag, like RotorPy's", flights))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
