"""One bridged vehicle. It stops by itself when anything that it depends on fails."""

import math
from typing import Any, NamedTuple

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.bridge.pose_monitor import PoseMonitor
from tadef_ros.flight.bridge.setpoint import Command, SetpointMaker, limited
from tadef_ros.flight.bridge.velocity_controller import VelocityController
from tadef_ros.flight.plan import MOVING, WALKING_PACE, Phase
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.flight.tracking import Tracking, TrackingSums
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import WORLDS, Array, Motion, Reading
from tadef_ros.sources.readers import ODOMETRY, reader_for


class Demand(NamedTuple):
    """The course at one moment, in the field frame, for a stack that takes more than a velocity."""

    position: Array
    velocity: Array
    acceleration: Array


class BridgedVehicle:
    """Readings, commands and the phase go in; a setpoint and a fault come out.

    `now` is in seconds of the flight's clock, so that frozen stamps cannot hide a silence.
    """

    def __init__(self, scenario: Scenario, role: str, interface: Interface) -> None:
        self.role, self._interface, self._timeout = role, interface, scenario.flight.timeout
        self.convention = interface.convention(scenario.vehicle(role))
        self._poses = PoseMonitor(scenario, role, interface)
        self._course, self._controller = (
            SetpointMaker(scenario, role),
            VelocityController(scenario, role),
        )
        self._start, self._command = 0, Command()
        self._heard = dict.fromkeys(("odometry", "referee", "guidance"), -math.inf)
        self._steered_at, self._sums = -math.inf, TrackingSums()
        self._stopped_by = self._rivalry = NO_FAULT
        self.phase = Phase.HOLDING
        self.obstacle = NO_FAULT  # why its stack would not obey, if the bridge knows
        self.motion: Motion | None = None
        self.stamp = 0

    @property
    def start(self) -> int:
        """When the engagement began. Until it does, the laws' time stays at zero."""
        return min(self._start, self.stamp) if self._start else self.stamp

    @property
    def height(self) -> float:
        """In the field frame; NaN until it is known."""
        return float(self.motion.position[2]) if self.motion else math.nan

    @property
    def warning(self) -> str:
        """What looks wrong, without being a reason to stop."""
        return self._poses.warning

    def _aim(self, motion: Motion) -> None:
        time = (self.stamp - self._start) / NANOSECONDS
        self._course.aim(self.phase, time, motion, self._command)

    def _fly(self, now: float, stamp: int, motion: Motion) -> None:
        period = min(max((stamp - self.stamp) / NANOSECONDS, 0.0), self._timeout)
        self.motion, self.stamp, self._heard["odometry"] = motion, stamp, now
        if self.is_flying(now):
            course = self._course
            course.advance(period, motion)
            wanted = course.velocity
            if self.phase == Phase.ENGAGED:
                course.rein_in(motion, period)
            self._sums.add(period, motion.position, self._poses.twist, wanted - course.velocity)
            self._controller.observe(period, course.velocity, motion.velocity)
            self._aim(motion)

    def take_reading(self, now: float, arrival: int, reading: Reading) -> Motion | None:
        """Take a reading that came at `arrival`, in ns, and return its motion if it is sound."""
        if motion := self._poses.take(now, arrival, reading, self._course.velocity):
            self._fly(now, self._poses.stamp, motion)
        # After a fault, the referee must hear of its cause and never judge its effects.
        return None if self._poses.fault(now) else motion

    def tracking(self, now: float) -> Tracking | None:
        """Return a report for the referee on how the vehicle follows, if one is due."""
        if self.motion is None or not self.is_flying(now):
            return None
        return self._sums.report(self.stamp, self.motion)

    def take_odometry(self, now: float, stamp: int, odometry: Any) -> Motion | None:
        """The same for a `nav_msgs/Odometry`."""
        reading = reader_for(ODOMETRY, "", self.convention)(odometry)
        assert reading is not None
        return self.take_reading(now, round(now * NANOSECONDS), reading._replace(stamp=stamp))

    def take_command(self, now: float, command: Command) -> None:
        """Take the guidance node's latest command."""
        if math.isfinite(sum(command)):
            self._command, self._heard["guidance"] = command, now
            if self.motion and self.phase == Phase.ENGAGED and not self._stopped_by:
                self._aim(self.motion)

    def take_status(self, now: float, phase: Phase, start: int) -> None:
        """Take the referee's word."""
        self.phase, self._start, self._heard["referee"] = phase, start, now
        if phase == Phase.HOLDING:
            self._stopped_by, self._course.position = NO_FAULT, None

    def take_graph(self, second_publisher: Fault, pose_publishers: str) -> None:
        """Take who else publishes: of its setpoints, and the names if its poses have several."""
        self._rivalry, self._poses.rivals = second_publisher, pose_publishers

    def stop(self, reason: str) -> None:
        """Stop, whatever the referee says."""
        self._stopped_by = Fault.of(reason, vehicle=self.role)

    def _source_problem(self, now: float) -> Fault:
        slowness = self._poses.slowness(now) if self.phase == Phase.HOLDING else NO_FAULT
        return self._rivalry or slowness or self._poses.fault(now) or Fault.of(self.obstacle)

    def _problem(self, now: float) -> Fault:
        if problem := self._source_problem(now):
            return problem
        if now - self._heard["referee"] > self._timeout and self.phase in MOVING:
            return Fault(FaultKind.NODE_LOST, node="the referee")
        # The referee names a lost guidance node sooner and better; this is the backstop.
        if now - self._heard["guidance"] > 1.5 * self._timeout and self.phase == Phase.ENGAGED:
            return Fault(FaultKind.NODE_LOST, self.role, node=f"the {self.role}'s guidance node")
        return NO_FAULT

    def fault(self, now: float) -> Fault:
        """Return why the vehicle cannot fly. Once it has moved, a fault lasts until it holds."""
        problem = self._stopped_by or self._problem(now)
        if self.phase in MOVING:
            self._stopped_by = problem
        return problem

    def is_flying(self, now: float) -> bool:
        """Tell whether it is meant to move."""
        return self.phase in MOVING and not self.fault(now)

    def demand(self, now: float) -> Demand | None:
        """Return the course, carried forward to `now`. A stopped one stays where it was."""
        course = self._course
        if self.motion is None:
            return None
        if not self.is_flying(now):
            course.halt()
            self._controller.halt()
        place = self.motion.position if course.position is None else course.position
        age = min(now - self._heard["odometry"], self._timeout)
        change = age * course.acceleration
        ahead = place + age * (course.velocity + 0.5 * change)
        return Demand(ahead, course.velocity + change, course.acceleration)

    def _cautious(self, correction: Array) -> Array:
        """Until the vehicle has shown that it obeys, feedback might only drive it away."""
        is_testing = self._course.is_testing(self.phase)
        return limited(correction, WALKING_PACE) if is_testing else correction

    def _to_send(self, demand: Demand) -> Demand:
        self._sums.note_setpoint(demand.velocity, demand.acceleration)
        to_own, origin = WORLDS[self.convention.world].T, self.convention.origin
        return Demand(*(to_own @ part for part in (demand.position - origin, *demand[1:])))

    def own_demand(self, now: float) -> Demand | None:
        """Return the same in the vehicle's own world frame."""
        demand = self.demand(now)
        return demand and self._to_send(demand)

    def feed_forward(self, now: float) -> Demand | None:
        """Return that for a stack that holds no position."""
        if (demand := self.demand(now)) is None:
            return None
        push = self._cautious(self._controller.push(demand.acceleration))
        return self._to_send(demand._replace(acceleration=push))

    @property
    def own_yaw(self) -> float:
        """The heading of its nose in its own world frame."""
        attitude = self.motion.attitude if self.motion else np.eye(3)
        forward, sideways, _ = WORLDS[self.convention.world].T @ attitude[:, 0]
        return math.atan2(sideways, forward)

    def setpoint(self, now: float) -> Array:
        """Return what to send a vehicle that takes only a velocity, in the frame that it takes."""
        period, self._steered_at = min(now - self._steered_at, self._timeout), now
        demand = self.demand(now)
        if demand is None or self.motion is None or not self.is_flying(now):
            return np.zeros(3)
        velocity = self._controller.steer(period, demand.velocity, demand.acceleration)
        self._sums.note_setpoint(velocity := self._cautious(velocity))
        return self.convention.setpoint(velocity, self.motion, self._interface.setpoint_frame)
