"""The preflight check: whether every likely flight keeps to its limits, and the room it needs."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tadef_ros.cores import map_over_cores
from tadef_ros.errors import InputError, option, suggest
from tadef_ros.flight.plan import plan_problems
from tadef_ros.flight.preflight.fleet import TRACKERS, VEHICLES
from tadef_ros.flight.preflight.trial import (
    AT_THE_FENCE,
    BOUNDLESS,
    LONGEST,
    WALLS,
    Conditions,
    Trace,
    Trial,
    fly_trial,
    hover_of,
    without_fence,
)
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_laws, prepare
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.referee import Outcome, is_on_margin
from tadef_ros.sources.frames import Array

FLIGHTS = 7  # each model, and the one that swings most again
EXACT = Conditions("hummingbird", is_fenced=False)
_IDEAL = Conditions("lag", is_fenced=False)
CALM = 1.5  # times the simulated effort, beyond which the defender's command is said to swing
SPEED_TOLERANCE = 0.02  # of the limit
NEAR_THE_LIMIT = 0.9  # drag keeps a vehicle somewhat below a limit that holds it back
# What a flight with other noise may need beyond ours: so many metres, and so many seconds at the
# vehicle's top speed.
ALLOWANCE, LEVEL_TIME, UPWARD_TIME = 0.06, 0.15, 0.05
SCATTER_SHARE = 0.25  # and this much of how far our farthest flight went beyond the middle one
_MOST_REPEATED = 2  # of the flights that the fence stops, to see how far they would have gone


@dataclass(frozen=True)
class PreflightReport:
    """What `tadef check --json` prints. NaN, which is null there, marks what is not known."""

    fits: bool
    problems: list[str]
    field_min: list[float]
    field_max: list[float]
    outcome: str = "aborted"  # this and the next three are of a flight with exact odometry
    time: float = math.nan
    margin: float = math.nan
    on_margin: bool = False
    top_speed: dict[str, float] = field(default_factory=dict)
    flights: int = 0
    flights_fit: int = 0
    flights_won: int = 0
    flights_on_time: int = 0
    spare: float = math.nan  # m, after the allowance
    spare_agent: str = ""
    spare_wall: str = ""
    hover: dict[str, list[float]] = field(default_factory=dict)
    not_on_time: list[str] = field(default_factory=list)  # which flights, and how they ended
    swing: float = math.nan  # the defender's effort with exact odometry, over the simulation's
    noisy_swing: float = math.nan  # the same, for the middle one of the flights


class Preflight(NamedTuple):
    """The report, and the flights behind it."""

    report: PreflightReport
    trials: Sequence[Trial] = ()


class _Tightest(NamedTuple):
    spare: float
    role: str
    wall: int
    row: int


def fence_of(scenario: Scenario) -> Array:
    """Return how far the geofence lies toward each of the `WALLS`."""
    return np.hstack([np.negative(scenario.flight.geofence_min), scenario.flight.geofence_max])


def allowance(top_speed: float) -> Array:
    """Return the metres to keep free toward each of the `WALLS`."""
    return np.array(
        [ALLOWANCE + top_speed * time for time in (LEVEL_TIME, LEVEL_TIME, UPWARD_TIME)] * 2
    )


def _with_scatter(trials: Sequence[Trial]) -> list[Trial]:
    """Where our few flights differ, as they do after a miss, another may well go farther."""
    widened: list[dict[str, Trace]] = [{} for _ in trials]
    for role in trials[0].traces:
        reaches = [one.traces[role].reach[one.flown_rows()].max(axis=0) for one in trials]
        scatter = SCATTER_SHARE * (np.max(reaches, axis=0) - np.median(reaches, axis=0))
        for traces, one in zip(widened, trials, strict=True):
            traces[role] = one.traces[role]._replace(reach=one.traces[role].reach + scatter)
    return [one._replace(traces=traces) for one, traces in zip(trials, widened, strict=True)]


def _needed(trial: Trial) -> dict[str, Array]:
    is_flown = trial.flown_rows()[:, None]
    return {r: one.reach + is_flown * allowance(one.top_speed) for r, one in trial.traces.items()}


def _tightest(scenario: Scenario, trial: Trial) -> Iterator[_Tightest]:
    """Yield where each vehicle has least room."""
    for role, needed in _needed(trial).items():
        spare = fence_of(scenario) - needed
        row, wall = np.unravel_index(spare.argmin(), spare.shape)
        yield _Tightest(float(spare[row, wall]), role, int(wall), int(row))


def _exits(scenario: Scenario, trials: Sequence[Trial]) -> Iterator[str]:
    found = sorted(
        ((one, n) for n, trial in enumerate(trials) for one in _tightest(scenario, trial))
    )
    worst = {one.role: (one, trials[n]) for one, n in reversed(found) if one.spare < 0.0}
    for role, (one, trial) in reversed(worst.items()):
        east, north, _ = trial.traces[role].position[one.row]
        yield (
            f"the {role} would leave the geofence, or come too near it to stop in time: it needs "
            f"{max(-one.spare, 0.01):.2f} m more toward the {WALLS[one.wall]}, at ({east:.1f}, "
            f"{north:.1f}), {trial.moments[one.row]} (on {trial.conditions.vehicle})"
        )


def _close_heights(scenario: Scenario, top_speed: dict[str, float]) -> Iterator[str]:
    for pair in combinations(top_speed, 2):
        gap = abs(scenario.vehicle(pair[0]).height - scenario.vehicle(pair[1]).height)
        least = scenario.flight.separation + max(allowance(top_speed[role])[2] for role in pair)
        if scenario.flight.separation <= gap < least:
            yield (
                f"the {pair[0]} and the {pair[1]} fly {gap:.2f} m apart in height, and need "
                f"{least:.2f} m if noise is not to bring them within flight.separation"
            )


def _loss(trial: Trial) -> str:
    verdict = trial.verdict
    if trial.stop:
        return ""
    if not trial.is_over:
        return f"the defender would not have met the pursuer after {LONGEST:g} s of flight"
    if verdict.outcome == Outcome.EVADER_CAPTURED:
        return f"the defender would lose: the evader is captured at {verdict.time:.1f} s"
    if verdict.outcome == Outcome.TIMEOUT:
        return f"the defender would not meet the pursuer within time_limit ({verdict.time:.0f} s)"
    return ""


def _stops(trials: Sequence[Trial]) -> Iterator[str]:
    """Yield each kind of stop once. One at the fence is said by how much room it lacks."""
    kinds = {(one.stop.kind, one.stop.vehicle): one for one in reversed(trials) if one.stop}
    for one in reversed(kinds.values()):
        if one.stop.kind not in AT_THE_FENCE:
            yield f"the flight would be stopped: {one.stop} (on {one.conditions.vehicle})"


def _unbounded(scenario: Scenario) -> Scenario:
    return without_fence(
        scenario.with_field("flight", scenario.flight.with_field("max_speed", BOUNDLESS))
    )


def _speeding(scenario: Scenario, top_speed: float, law_folder: Path) -> Iterator[str]:
    limit = scenario.flight.max_speed
    if top_speed > NEAR_THE_LIMIT * limit:
        for role, trace in fly_trial(_unbounded(scenario), _IDEAL, law_folder).traces.items():
            if trace.top_speed > (1 + SPEED_TOLERANCE) * limit >= scenario.agent(role).speed:
                yield (
                    f"the {role} would need {trace.top_speed:.2f} m/s, and be held to "
                    f"flight.max_speed ({limit:g})"
                )


def _is_on_time(scenario: Scenario, trial: Trial) -> bool:
    return not trial.stop and is_on_margin(trial.verdict.margin, scenario.margin)


def _ending(trial: Trial) -> str:
    words = {
        Outcome.INTERCEPTED: f"a margin of {trial.verdict.margin:.2f} s",
        Outcome.ABORTED: "stopped",
    }
    return f"{trial.conditions.vehicle} ({words.get(trial.verdict.outcome, 'lost')})"


def _swings(trials: Sequence[Trial], simulated: float) -> list[float]:
    """Return the defender's effort in each flight over its `simulated` one."""
    return [
        one.efforts["defender"] / simulated if simulated and not one.stop else math.nan
        for one in trials
    ]


def conditions_for(vehicle: str | None, flights: int) -> list[Conditions]:
    """Return the flights to make: the models in turn, each on one tracker and then on the other."""
    if vehicle is not None and vehicle.lower() not in VEHICLES:
        raise InputError(
            f"{option('vehicle')}: '{vehicle}' is not known; {suggest(vehicle, VEHICLES)}"
        )
    models, flown = [vehicle.lower()] if vehicle else VEHICLES, Counter[str]()
    found = []
    for number in range(flights):
        place = number % len(models)
        tracker = [*TRACKERS][(place + flown[models[place]]) % len(TRACKERS)]
        found.append(Conditions(models[place], tracker, number))
        flown[models[place]] += 1
    return found


def _report(
    scenario: Scenario,
    trials: Sequence[Trial],
    others: Sequence[Trial],
    law_folder: Path,
    effort: float,
) -> PreflightReport:
    """`others` are not counted: the flight with exact odometry, and any without the fence.

    `effort` is the defender's in the plain simulation.
    """
    every, problems = _with_scatter([*others, *trials]), list(plan_problems(scenario))
    trials, roles = every[len(others) :], scenario.real_roles()
    top_speed = {role: max(one.traces[role].top_speed for one in every) for role in roles}
    problems += _exits(scenario, every)
    problems += _close_heights(scenario, top_speed)
    exact = max((trace.top_speed for trace in every[0].traces.values()), default=0.0)
    problems += _speeding(scenario, exact, law_folder)
    problems += [*_stops(every), *filter(None, [_loss(every[0])])]
    reaches = [own.max(axis=0) for one in every for own in _needed(one).values()]
    reach = np.max(reaches, axis=0) if reaches else np.full(len(WALLS), math.nan)
    tightest = min((one for trial in every for one in _tightest(scenario, trial)), default=None)
    fitting = [
        one
        for one in trials
        if not one.stop and all(t.spare >= 0.0 for t in _tightest(scenario, one))
    ]
    verdict = every[0].verdict
    swing, *noisy = _swings([every[0], *trials], effort)
    noisy = [one for one in noisy if not math.isnan(one)]
    return PreflightReport(
        fits=not problems and len(fitting) == len(trials),
        problems=problems,
        field_min=(-reach[:3]).tolist(),
        field_max=reach[3:].tolist(),
        outcome=(verdict.outcome or Outcome.TIMEOUT).name.lower(),
        time=verdict.time,
        margin=verdict.margin,
        on_margin=is_on_margin(verdict.margin, scenario.margin),
        top_speed=top_speed,
        flights=len(trials),
        flights_fit=len(fitting),
        flights_won=sum(one.verdict.outcome == Outcome.INTERCEPTED for one in trials),
        flights_on_time=sum(_is_on_time(scenario, one) for one in trials),
        spare=tightest.spare if tightest else math.nan,
        spare_agent=tightest.role if tightest else "",
        spare_wall=WALLS[tightest.wall] if tightest else "",
        hover={role: [*hover_of(scenario, role)] for role in roles},
        not_on_time=[_ending(one) for one in trials if not _is_on_time(scenario, one)],
        swing=swing,
        noisy_swing=statistics.median(noisy or [math.nan]),
    )


def preflight_in_stages(
    scenario: Scenario, law_folder: Path, stages: Sequence[Sequence[Conditions]]
) -> Iterator[Preflight]:
    """Yield what the flights so far show, after each stage. The exact one flies in the first."""
    if not all(scenario.agent(role).accel_limit for role in ROLES):
        unknown = [math.nan] * 3
        yield Preflight(PreflightReport(False, [*plan_problems(scenario)], unknown, unknown))
        return
    effort = fly_plain(prepare(scenario), guarded_laws(scenario, law_folder)).defender.effort
    if any(plan_problems(scenario)):  # so see what it would need if nothing were in its way
        others = [fly_trial(_unbounded(scenario), EXACT, law_folder)]
        yield Preflight(_report(scenario, [], others, law_folder, effort), others)
        return
    fly, trials, others = partial(fly_trial, scenario, law_folder=law_folder), list[Trial](), []
    for stage in stages:
        flown = map_over_cores(fly, [*stage] if others else [*stage, EXACT])
        trials, others = trials + flown[: len(stage)], others + flown[len(stage) :]
        trials.sort(key=lambda one: one.conditions.seed)
        stopped = [one.conditions for one in flown[: len(stage)] if one.stop.kind in AT_THE_FENCE]
        others += map_over_cores(
            fly, [one._replace(is_fenced=False) for one in stopped[:_MOST_REPEATED]]
        )
        yield Preflight(_report(scenario, trials, others, law_folder, effort), [*trials, *others])


def fly_preflight(
    scenario: Scenario,
    law_folder: Path = Path(),
    *,
    vehicle: str | None = None,
    flights: int = FLIGHTS,
) -> Preflight:
    """Fly the whole experiment on each model of a vehicle, or on one, with a tracker's errors."""
    (found,) = preflight_in_stages(scenario, law_folder, [conditions_for(vehicle, flights)])
    return found._replace(report=replace(found.report, flights=flights))


def preflight_check(
    scenario: Scenario,
    law_folder: Path = Path(),
    *,
    vehicle: str | None = None,
    flights: int = FLIGHTS,
) -> PreflightReport:
    """Return the report of `fly_preflight`."""
    return fly_preflight(scenario, law_folder, vehicle=vehicle, flights=flights).report
