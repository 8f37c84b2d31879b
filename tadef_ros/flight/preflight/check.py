"""The preflight check: whether a flight keeps to its limits and is won, and the room it needs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tadef_ros.flight.plan import RunUp, plan_problems
from tadef_ros.flight.preflight.dry_run import EPOCH_NS, DryRun
from tadef_ros.flight.preflight.vehicle_models import LagLoop, ModelVehicle
from tadef_ros.flight.referee.experiment import Experiment
from tadef_ros.flight.safety.checks import outside_geofence, stopping_point
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.randomness import seeded
from tadef_ros.simulation.referee import Outcome, Verdict, is_on_margin
from tadef_ros.simulation.setup import NANOSECONDS

LONGEST = 600.0  # s
START_PATIENCE_NS = 2 * NANOSECONDS
BOUNDLESS = 1e12
SPEED_TOLERANCE = 0.02  # of the limit
_DOING = {Phase.RUN_UP: "on its run-up", Phase.STOPPING: "while braking", Phase.FINISHED: "at rest"}


@dataclass(frozen=True)
class PreflightReport:
    """What `tadef check --json` prints. NaN, which is null there, marks what is not known."""

    fits: bool
    problems: list[str]
    field_min: list[float]
    field_max: list[float]
    outcome: str = "aborted"
    time: float = math.nan
    margin: float = math.nan
    on_margin: bool = False
    top_speed: dict[str, float] = field(default_factory=dict)


class _Trial:
    """One dry run, with no fence or separation to cut it short."""

    def __init__(self, scenario: Scenario, max_speed: float, law_folder: Path) -> None:
        limits = flight = scenario.flight
        for name, value in {
            "geofence_min": (-BOUNDLESS,) * 3,
            "geofence_max": (BOUNDLESS,) * 3,
            "separation": 0.0,
            "max_speed": max_speed,
            "timeout": 1.0,
        }.items():
            flight = flight.with_field(name, value)
        models = {
            role: ModelVehicle(
                LagLoop(flight.response_time),
                (*RunUp(scenario, role).staging_point, scenario.vehicle(role).height),
            )
            for role in scenario.real_roles()
        }
        dry_run = DryRun(scenario.with_field("flight", flight), models, law_folder=law_folder)
        self.experiment = dry_run.experiment
        self.places = [model.position for model in models.values()]
        self.top_speed = dict.fromkeys(models, 0.0)
        self.exits: dict[str, str] = {}
        for stamp in dry_run.steps(LONGEST):
            if self.experiment.phase == Phase.HOLDING and stamp - EPOCH_NS > START_PATIENCE_NS:
                self.experiment.stop(self.experiment.reason)
            if self.experiment.phase in (Phase.HOLDING, Phase.POSITIONING):
                continue  # where that leads depends on where the vehicles hover
            for role, model in models.items():
                velocities = model.velocity, dry_run.bridges[role].admitted.velocity
                ends = [stopping_point(limits, model.position, one) for one in velocities]
                self.places += model.position, *ends
                self.top_speed[role] = max(self.top_speed[role], math.hypot(*model.velocity))
                if role not in self.exits and any(outside_geofence(limits, end) for end in ends):
                    self.exits[role] = _where(self.experiment, stamp, model.position)
        for role, place in zip(models, self.places, strict=False):
            if outside_geofence(limits, place):
                self.exits.pop(role, None)  # the plan's own problems say that


def _where(experiment: Experiment, stamp: int, place: tuple[float, ...]) -> str:
    time = (stamp - experiment.start) / NANOSECONDS
    when = _DOING.get(experiment.phase, f"{time:.1f} s into the engagement")
    return f"at ({place[0]:.1f}, {place[1]:.1f}), {when}"


def _ending(experiment: Experiment) -> Iterator[str]:
    verdict = experiment.verdict
    if experiment.phase != Phase.FINISHED and not verdict.finished:
        yield f"the defender would not have met the pursuer after {LONGEST:g} s of flight"
    elif verdict.outcome == Outcome.ABORTED:
        yield f"the flight would be stopped: {experiment.reason}"
    elif verdict.outcome == Outcome.EVADER_CAPTURED:
        yield f"the defender would lose: the evader is captured at {verdict.time:.1f} s"
    elif verdict.outcome == Outcome.TIMEOUT:
        yield f"the defender would not meet the pursuer within time_limit ({verdict.time:.0f} s)"


def _speeding(scenario: Scenario, trial: _Trial, law_folder: Path) -> Iterator[str]:
    limit = scenario.flight.max_speed
    if max(trial.top_speed.values(), default=0.0) > (1 - SPEED_TOLERANCE) * limit:
        for role, wanted in _Trial(scenario, BOUNDLESS, law_folder).top_speed.items():
            if wanted > (1 + SPEED_TOLERANCE) * limit >= scenario.agent(role).speed:
                yield (
                    f"the {role} would need {wanted:.2f} m/s, and be held to "
                    f"flight.max_speed ({limit:g})"
                )


def _report(
    scenario: Scenario, problems: list[str], trial: _Trial, verdict: Verdict
) -> PreflightReport:
    columns = list(zip(*trial.places, strict=True)) or [(math.nan,)] * 3
    return PreflightReport(
        fits=not problems,
        problems=problems,
        field_min=list(map(min, columns)),
        field_max=list(map(max, columns)),
        outcome=(verdict.outcome or Outcome.TIMEOUT).name.lower(),
        time=verdict.time,
        margin=verdict.margin,
        on_margin=is_on_margin(verdict.margin, scenario.margin),
        top_speed=trial.top_speed,
    )


def preflight_check(scenario: Scenario, law_folder: Path = Path()) -> PreflightReport:
    """Fly the whole experiment on vehicles that lag by `flight.response_time`."""
    problems = list(plan_problems(scenario))
    if not all(scenario.agent(role).accel_limit for role in ROLES):
        return PreflightReport(False, problems, [math.nan] * 3, [math.nan] * 3)
    limit = scenario.flight.max_speed
    is_too_fast = any(scenario.agent(role).speed > limit for role in scenario.real_roles())
    with seeded(scenario.seed):
        trial = _Trial(scenario, BOUNDLESS if is_too_fast else limit, law_folder)
    problems += [
        f"the {role} would leave the geofence, or come too near it to stop in time, {at}"
        for role, at in trial.exits.items()
    ]
    if not is_too_fast:
        problems += _speeding(scenario, trial, law_folder)
    problems += _ending(trial.experiment)
    return _report(scenario, problems, trial, trial.experiment.verdict)
