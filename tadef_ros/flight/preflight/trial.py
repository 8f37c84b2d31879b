"""One flight of `tadef check`, from hover to rest, and the room that it took."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.preflight.dry_run import EPOCH_NS, STEPS_PER_SETPOINT, DryRun, perfect
from tadef_ros.flight.preflight.fleet import ODOMETRY_HZ, TRACKERS, model_vehicle
from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS
from tadef_ros.flight.referee.experiment import Experiment
from tadef_ros.flight.safety.checks import stopping_point
from tadef_ros.flight.safety.gate import Gate
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import Agents, State, coast, direction, speed
from tadef_ros.guidance.time_to_go import straight_time_to_go
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.randomness import seeded
from tadef_ros.simulation.referee import Outcome, Verdict
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array

LONGEST = 600.0  # s
EXACT_HZ = ODOMETRY_HZ  # a quicker tracker would hide a swing
IF_MISSED = "if the defender misses, as it may"
START_PATIENCE_NS = 3 * NANOSECONDS
BOUNDLESS = 1e6  # m, or m/s
OVERRUN = 0.5  # s; a sluggish pursuer flies on past the evader for about so long before it brakes
WALLS = ("west wall", "south wall", "floor", "east wall", "north wall", "ceiling")
AT_THE_FENCE = (FaultKind.LEAVING_GEOFENCE, FaultKind.OUTSIDE_GEOFENCE)
_CAPTURES = (Outcome.INTERCEPTED, Outcome.EVADER_CAPTURED)
_DOING = {
    Phase.HOLDING: "in its hover",
    Phase.POSITIONING: "in its test move",
    Phase.RUN_UP: "on its run-up",
    Phase.STOPPING: "while braking",
    Phase.FINISHED: "at rest",
}


class Conditions(NamedTuple):
    """One of the `VEHICLES`, and one of the `TRACKERS` or none for exact odometry."""

    vehicle: str
    tracker: str = ""
    seed: int = 0
    is_fenced: bool = True  # if not, it is steered as within the fence, but not stopped by it


class Trace(NamedTuple):
    """One vehicle's flight, with a row for each setpoint, and perhaps one more `IF_MISSED`."""

    position: Array
    reach: Array  # toward each of the `WALLS`, the farthest point at which the gate saw it stop
    top_speed: float  # from the run-up on


class Trial(NamedTuple):
    """What one flight showed."""

    conditions: Conditions
    stop: Fault  # why it was stopped, if it was
    verdict: Verdict  # with the true margin
    is_over: bool
    traces: dict[str, Trace]
    moments: list[str]  # what the vehicles were doing in each row
    efforts: Mapping[str, float] = {}

    def flown_rows(self) -> NDArray[np.bool_]:
        """Tell of each row whether it was flown. That of a miss is itself an allowance."""
        return np.array([moment != IF_MISSED for moment in self.moments])


def hover_of(scenario: Scenario, role: str) -> tuple[float, float, float]:
    """Return where a vehicle is to hover: where its run-up begins."""
    east, north = RunUp(scenario, role).staging_point.tolist()
    return east, north, scenario.vehicle(role).height


def without_fence(scenario: Scenario) -> Scenario:
    """Return a scenario in which neither the fence nor the separation cuts a flight short."""
    flight = scenario.flight.with_field("separation", 0.0)
    for name, side in (("geofence_min", -BOUNDLESS), ("geofence_max", BOUNDLESS)):
        flight = flight.with_field(name, (side,) * 3)
    return scenario.with_field("flight", flight)


class _UnfencedGate(Gate):
    def __init__(self, scenario: Scenario, *others: Any) -> None:
        super().__init__(without_fence(scenario), *others)


class _UnfencedVehicle(BridgedVehicle):
    _gate_type = _UnfencedGate


def _stopping_points(flight: DryRun, scenario: Scenario, role: str) -> list[Sequence[float]]:
    """Return the true position, and the points that the gate and the referee test."""
    model, report = flight.models[role], flight.experiment.monitor.reports[role]
    seen = *report.state[:2], report.height
    motions = (model.position, model.velocity), (seen, report.steady_velocity())
    ends = [stopping_point(scenario.flight, *motion) for motion in motions]
    return [model.position, *ends, *flight.bridges[role].stopping_points]


def after_a_miss(agents: Agents, seconds: float) -> Agents:
    """Return the agents when the evader is captured. The defender has turned, and is there too."""
    evader, pursuer = coast(agents.evader, seconds), coast(agents.pursuer, seconds + OVERRUN)
    chase = direction(pursuer)
    velocity = (speed(agents.defender) * part for part in chase)
    return Agents(evader, State(evader.x, evader.y, *velocity), pursuer)


def _row(points: Sequence[Sequence[float]]) -> list[float]:
    """Return the first point, which is the true position, and how far all reach to the `WALLS`."""
    axes = list(zip(*(one for one in points if not math.isnan(sum(one))), strict=True))
    return [*points[0], *(-min(axis) for axis in axes), *map(max, axes)]


def fly_trial(scenario: Scenario, conditions: Conditions, law_folder: Path = Path()) -> Trial:
    """Fly the whole experiment, through the same gate and referee as a flight."""
    vehicle, tracker, seed, is_fenced = conditions
    models = {
        role: model_vehicle(
            vehicle, scenario.flight, hover_of(scenario, role), (seed, scenario.seed)
        )
        for role in scenario.real_roles()
    }
    if vehicle == "px4" and tracker:
        tracker = "odometry"  # its own estimate always has a twist
    experiment = Experiment(scenario if is_fenced else without_fence(scenario))
    rows: dict[str, list[list[float]]] = {role: [] for role in models}
    moments, top_speed, decided = list[str](), dict.fromkeys(models, 0.0), None
    with seeded(scenario.seed + seed):
        flight = DryRun(
            scenario,
            models,
            odometry_hz=ODOMETRY_HZ if tracker else EXACT_HZ,
            tracker=TRACKERS[tracker].tracker((vehicle, seed, scenario.seed))
            if tracker
            else perfect,
            # As through MAVROS. ArduPilot over DDS gives poses alone, and takes only a velocity.
            feed_forward=vehicle in AUTOPILOTS and tracker == "odometry",
            law_folder=law_folder,
            experiment=experiment,
            bridge_type=BridgedVehicle if is_fenced else _UnfencedVehicle,
        )
        for stamp in islice(flight.steps(LONGEST), 1, None, STEPS_PER_SETPOINT):
            if experiment.phase == Phase.HOLDING and stamp - EPOCH_NS > START_PATIENCE_NS:
                experiment.stop(experiment.reason)
            time = (stamp - experiment.start) / NANOSECONDS
            moments.append(_DOING.get(experiment.phase, f"{time:.1f} s into the engagement"))
            if decided is None and experiment.verdict.outcome in _CAPTURES:
                decided = time, flight.truth()
            for role, model in models.items():
                rows[role].append(_row(_stopping_points(flight, scenario, role)))
                if experiment.start:
                    top_speed[role] = max(top_speed[role], math.hypot(*model.velocity[:2]))
    verdict = experiment.verdict
    if decided:
        (time, agents), left = decided, 0.0
        if math.isfinite(verdict.margin):
            left = straight_time_to_go(geometry(agents.evader, agents.pursuer))
            verdict = verdict._replace(margin=time + left - verdict.time)
        moments.append(IF_MISSED)  # however near this flight came, the next one may miss
        later = after_a_miss(agents, min(max(left, 0.0), scenario.time_limit - time))
        for role, model in models.items():
            x, y, *velocity = getattr(later, role)
            place = x, y, model.position[2]
            rows[role].append(_row([place, stopping_point(scenario.flight, place, velocity)]))
    traces = {
        role: Trace(np.array(own)[:, :3], np.array(own)[:, 3:], top_speed[role])
        for role, own in rows.items()
    }
    is_over = experiment.phase == Phase.FINISHED or verdict.finished
    return Trial(
        conditions, experiment.stop_reason, verdict, is_over, traces, moments, flight.efforts
    )
