"""The one place that every setpoint passes. It lets it through, or gives a stop, and it latches.

| It stops for                                      | While holding, that clears     |
|---------------------------------------------------|--------------------------------|
| `stop`: a signal, or an error in the bridge       | never                          |
| an objection: a bad reading, a second publisher   | with its cause                 |
| what the vehicle says of itself, or its silence   | with its next status           |
| a status that is out of order, or not live        | `flight.timeout` after it      |
| a referee that is silent                          | (only once the vehicle moves)  |
| a pose that is missing, stale or late             | with a fresh pose              |
| a vehicle that could not stop inside the geofence | with a pose from which it can  |
| an own estimate that is missing, or off our pose  | with one that agrees           |
| a guidance node that is silent                    | (only in the engagement)       |
| a setpoint beyond a limit, or toward the geofence | (only once the vehicle moves)  |

The first that holds is the reason. Once a flight has begun, nothing clears.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.safety import checks, limits
from tadef_ros.flight.safety.checks import Setpoint
from tadef_ros.flight.safety.momentum import Momentum
from tadef_ros.flight.safety.phases import MOVING, Phase, step_fault
from tadef_ros.flight.safety.readiness import Estimate, Readiness, frame_fault, readiness_faults
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS

NEVER = -math.inf


class Pose(NamedTuple):
    """One reading of the vehicle, on the field."""

    now: float  # when it came, in s of the steady clock on which silence is measured
    arrival: int  # the same, in ns of the computer's clock or the simulator's
    stamp: int  # when it was measured, in ns of the vehicle's clock
    position: Sequence[float]
    velocity: Sequence[float]
    heading: float = math.nan
    bias: Sequence[float] = checks.ZERO  # by which it overrates its own velocity


class Gate:
    """One vehicle's. `objections` is asked for others' reasons to stop, and cannot lift its own."""

    def __init__(
        self,
        scenario: Scenario,
        role: str,
        objections: Callable[[float], Iterable[Fault]],
        takes_position: bool = False,
    ) -> None:
        self._flight, self._role, self._objections = scenario.flight, role, objections
        self._takes_position, self._max_accel = takes_position, scenario.agent(role).accel_limit
        self._latched = self._refusal = self._pose_fault = self._frame_fault = NO_FAULT
        self._began = self._referee_heard = self._guidance_heard = self._refused_at = NEVER
        self._momentum = Momentum(self._flight, self._max_accel)
        self._backlog, self._estimated_at = 0.0, NEVER
        self.pose: Pose | None = None
        self.first_pose_at, self.has_flown = math.inf, False
        self.admitted = Setpoint()  # the last that it gave
        self.ends: list[Sequence[float]] = []  # where a stop in place of that might have ended
        self.phase, self.readiness = Phase.HOLDING, Readiness()

    def _delay(self, pose: Pose) -> float:
        """Return how late a pose came: by its date, or beside the promptest pose before it."""
        last = self.pose
        if last is None or (pose.stamp < last.stamp and self.phase == Phase.HOLDING):
            self._backlog = 0.0  # a clock may be set before the flight
        else:
            waited = (1 - limits.CLOCK_DRIFT) * (pose.now - last.now)
            advanced = (pose.stamp - last.stamp) / NANOSECONDS
            self._backlog = max(self._backlog + waited - advanced, 0.0)
        if self._flight.clock == "wall" and pose.stamp > limits.DATED * NANOSECONDS:
            return max(self._backlog, (pose.arrival - pose.stamp) / NANOSECONDS)
        return self._backlog

    def take_pose(self, pose: Pose) -> bool:
        """Take the vehicle's newest pose, and tell whether it is fresh."""
        self.fault(pose.now)  # here and below: a silence latches before what ends it is taken
        if not math.isfinite(math.hypot(*pose.position, *pose.velocity)):
            return False
        delay, self.pose = self._delay(pose), pose
        self.first_pose_at = min(self.first_pose_at, pose.now)
        asked = [self.admitted.velocity[axis] - pose.bias[axis] for axis in (0, 1)]
        self._momentum.add(
            pose.stamp / NANOSECONDS, pose.velocity, asked if self.phase in MOVING else None
        )
        if delay > self._flight.timeout:
            self._pose_fault = Fault(FaultKind.ODOMETRY_LATE, self._role, seconds=delay)
            return False
        velocity = self._momentum.velocity
        self._pose_fault = checks.geofence_fault(self._flight, self._role, pose.position, velocity)
        return True

    def take_readiness(self, now: float, readiness: Readiness) -> None:
        """Take what the vehicle says of itself."""
        self.fault(now)
        self.readiness = readiness
        self.fault(now)

    def take_estimate(self, now: float, own: Estimate) -> None:
        """Take the vehicle's own estimate, and compare it with the newest pose."""
        self.fault(now)
        if pose := self.pose:
            ours = Estimate(pose.position, pose.heading)
            self._frame_fault = frame_fault(self._role, ours, own, self.unseen_flight)
            self._estimated_at = now

    @property
    def unseen_flight(self) -> float:
        """The distance that the vehicle may fly between two poses."""
        return self._flight.timeout * math.hypot(*self._momentum.velocity)

    @property
    def is_late(self) -> bool:
        """Whether the last pose was held up for too long on its way."""
        return self._pose_fault.kind == FaultKind.ODOMETRY_LATE

    def is_live(self, now: float, stamp: int) -> bool:
        """Tell whether a stamp is of the present, by the vehicle's clock or the computer's."""
        if (pose := self.pose) is None or self.is_late:
            return False
        clocks = pose.stamp, pose.arrival
        return checks.is_current(stamp, clocks, self._flight.timeout, now - pose.now)

    def take_status(self, now: float, stamp: int, phase: str) -> bool:
        """Take a referee's word, and tell whether it is obeyed. Anyone may end a flight."""
        self.fault(now)
        is_ending = phase == Phase.FINISHED and self.phase in MOVING
        if is_ending or self.is_live(now, stamp):
            refusal = step_fault(self._role, self.phase, phase)
        elif phase in MOVING and self.phase == Phase.HOLDING:
            refusal = Fault(FaultKind.REFEREE_NOT_LIVE, self._role)
        else:
            return False
        if refusal:
            self._refusal, self._refused_at = refusal, now
            self.fault(now)
            return False
        if self.phase == Phase.HOLDING:
            self._began = now
        self.phase, self._referee_heard = Phase(phase), now
        self.has_flown |= self.phase in MOVING
        return True

    def take_command(self, now: float, stamp: int, command: Sequence[float]) -> bool:
        """Take a law's command, and tell whether it may be used. It need not have a stamp."""
        self.fault(now)
        is_usable = math.isfinite(math.hypot(*command)) and (not stamp or self.is_live(now, stamp))
        if is_usable:
            self._guidance_heard = now
        return is_usable

    def stop(self, reason: Fault) -> None:
        """Stop for good. The first reason is kept."""
        self._latched = self._latched or reason

    def _unfit_pose(self, now: float) -> Fault:
        if self.pose is None or now - self.pose.now > self._flight.timeout:
            return Fault(FaultKind.ODOMETRY_STALE, self._role)
        return self._pose_fault

    def dangers(self, now: float) -> Iterator[Fault]:
        """Yield the result of each check in turn, which may be `NO_FAULT`."""
        timeout, role, has_begun = self._flight.timeout, self._role, self.phase != Phase.HOLDING
        yield from self._objections(now)
        yield from readiness_faults(role, self.readiness, now, has_begun)
        if now - self._refused_at <= timeout:
            yield self._refusal
        if self.phase in MOVING and now - self._referee_heard > timeout:
            yield Fault(FaultKind.NODE_LOST, node="the referee")
        yield self._unfit_pose(now)
        if self._takes_position and now - self._estimated_at > limits.ESTIMATE_SILENCE * timeout:
            yield Fault(FaultKind.NO_OWN_ESTIMATE, role)
        yield self._frame_fault
        is_silent = now - self._guidance_heard > limits.GUIDANCE_SILENCE * timeout
        if is_silent and self.phase == Phase.ENGAGED:
            yield Fault(FaultKind.NODE_LOST, role, node=f"the {role}'s guidance node")

    def fault(self, now: float) -> Fault:
        """Return why the vehicle may not move, the phase apart."""
        fault = self._latched or next(filter(None, self.dangers(now)), NO_FAULT)
        if self.phase in MOVING:
            self.stop(fault)
        return fault

    def is_open(self, now: float) -> bool:
        """Tell whether the vehicle may move."""
        return self.phase in MOVING and not self.fault(now)

    def speed_limit(self, now: float) -> float:
        """Return the greatest speed that a setpoint may have."""
        is_testing = now - self._began < limits.TEST_MOVE_TIME
        return min(self._flight.max_speed, limits.WALKING_PACE if is_testing else math.inf)

    def _breach(self, now: float, pose: Pose, wanted: Setpoint, coasts: bool) -> Fault:
        flight, age = self._flight, now - pose.now
        lead = (limits.LEAD_TIME + age) * flight.max_speed
        most = self.speed_limit(now), self._max_accel, lead
        if fault := checks.setpoint_fault(self._role, wanted, pose.position, *most):
            return fault
        here = [pose.position[axis] + age * wanted.velocity[axis] for axis in range(3)]
        self.ends = self._momentum.ends(here, wanted, coasts=coasts)
        return checks.geofence_fault(flight, self._role, here, wanted.velocity, self.ends)

    def admit(self, now: float, wanted: Setpoint, coasts: bool = False) -> Setpoint:
        """Return `wanted`, or a stop. A vehicle `coasts` if nothing would hold it after a stop."""
        if self.pose and self.is_open(now):
            self.stop(self._breach(now, self.pose, wanted, coasts))
        self.admitted = wanted if self.is_open(now) else Setpoint()
        return self.admitted
