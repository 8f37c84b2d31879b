"""One bridged vehicle: it works out the setpoint that it wants, and asks the gate for it."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.bridge.pose_monitor import PoseMonitor
from tadef_ros.flight.bridge.setpoint import Command, SetpointMaker, limited
from tadef_ros.flight.bridge.velocity_controller import VelocityController
from tadef_ros.flight.diagnosis.trailing import Trailing
from tadef_ros.flight.safety.checks import Setpoint
from tadef_ros.flight.safety.gate import Gate, Pose
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.safety.readiness import Estimate, Readiness
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.flight.tracking import Tracking, TrackingSums
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import WORLDS, Array, Motion, Reading
from tadef_ros.sources.placement import FrameTree, Placement, world_frames
from tadef_ros.sources.readers import ODOMETRY, Source, reader_for
from tadef_ros.sources.rotation import heading_of

AT_REST = 0.02  # m/s


class Demand(NamedTuple):
    """The course at one moment, for a stack that takes more than a velocity."""

    position: Array
    velocity: Array
    acceleration: Array


class BridgedVehicle:
    """Readings, commands and the phase go in; a setpoint and a fault come out.

    `setpoint`, `feed_forward` and `own_demand` give what may be sent, each for one kind of stack.
    `now` is in seconds of the flight's clock, so that frozen stamps cannot hide a silence.
    """

    _gate_type: type[Gate] = Gate

    def __init__(self, scenario: Scenario, role: str, interface: Interface) -> None:
        self.role, self._interface, self._timeout = role, interface, scenario.flight.timeout
        self.convention = interface.convention(scenario.vehicle(role))
        topic, origins = interface.topics(role)[0], [scenario.vehicle(r).origin for r in ROLES]
        self.frames = FrameTree(Source.parse(topic).topic, self.convention, world_frames(origins))
        self.placement = Placement()  # of the frame of its poses, which is that of its setpoints
        self._poses = PoseMonitor(scenario, role, interface)
        self._gate = self._gate_type(scenario, role, self._objections, interface.takes_position)
        self._course, self._controller = (
            SetpointMaker(scenario, role),
            VelocityController(scenario, role),
        )
        self._start, self._command, self._rivalry = 0, Command(), NO_FAULT
        self._read_at = self._steered_at = -math.inf
        self._sums, self._trailing = TrackingSums(), Trailing(role)
        self._own_estimate: Reading | None = None
        self.obstacle = NO_FAULT  # why its stack would not obey, if the bridge knows
        self.admitted = Setpoint()  # the last that the gate gave
        self.motion: Motion | None = None
        self.stamp = 0

    @property
    def phase(self) -> Phase:
        """The last that the gate accepted."""
        return self._gate.phase

    @property
    def readiness(self) -> Readiness:
        """What it last said of itself."""
        return self._gate.readiness

    @property
    def has_braked(self) -> bool:
        """Whether its course has come to rest after the engagement."""
        return self.phase == Phase.STOPPING and math.hypot(*self._course.velocity[:2]) < AT_REST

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
        self.motion, self.stamp, self._read_at = motion, stamp, now
        if self.is_flying(now):
            course = self._course
            course.advance(period, motion)
            wanted = course.velocity
            if self._interface.takes_position and course.is_testing(self.phase):
                assert course.position is not None
                lead = course.position - motion.position
                self._trailing.add(period, lead, wanted, motion.velocity)
            if self.phase == Phase.ENGAGED:
                course.wait_for(motion, period)
            self._sums.add(period, motion.position, self._poses.twist, wanted - course.velocity)
            self._controller.observe(period, course.velocity, motion.velocity)
            self._aim(motion)

    def _place(self, frame: str) -> bool:
        """Take up where a frame lies. Once a setpoint rests on that, a change is a stop."""
        placement = self.frames.placement(frame)
        has_sent_a_place = self._interface.takes_position and self.admitted.position
        if (has_sent_a_place or self.phase != Phase.HOLDING) and placement[1:] != self.placement[
            1:
        ]:
            self._gate.stop(Fault(FaultKind.FRAME_MOVED, self.role, frame=frame))
            return False
        self.placement = placement
        return True

    def take_reading(self, now: float, arrival: int, reading: Reading) -> Motion | None:
        """Take a reading that came at `arrival`, in ns, and return its motion if it is sound."""
        if not self._place(reading.frame):
            return None
        reading = self.placement.carry(reading)
        motion = self._poses.take(now, arrival, reading, self._course.velocity)
        if motion is None:
            return None
        stamp, velocity = self._poses.stamp, motion.velocity.tolist()
        pose = Pose(now, arrival, stamp, reading.position, velocity, heading_of(reading.attitude))
        if not self._gate.take_pose(pose):
            return None
        self._fly(now, stamp, motion)
        # After a fault, the referee must hear of its cause and never judge its effects.
        return None if self._poses.fault(now) else motion

    def take_estimate(self, now: float, reading: Reading) -> None:
        """Take the vehicle's own estimate, read as if it were in the frame of our poses."""
        self._own_estimate = reading = self.placement.carry(reading)
        self._gate.take_estimate(now, Estimate(reading.position, heading_of(reading.attitude)))

    def take_readiness(self, now: float, readiness: Readiness) -> None:
        """Take what the vehicle says of itself."""
        self._gate.take_readiness(now, readiness)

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

    def take_command(self, now: float, command: Command, stamp: int = 0) -> None:
        """Take the guidance node's latest command."""
        if self._gate.take_command(now, stamp, command):
            self._command = command
            if self.motion and self.phase == Phase.ENGAGED and self.is_flying(now):
                self._aim(self.motion)

    def take_status(self, now: float, phase: str, start: int, stamp: int | None = None) -> None:
        """Take the referee's word. One in this process is live, and needs no `stamp`."""
        if self._gate.take_status(now, self.stamp if stamp is None else stamp, phase):
            self._start = start

    def take_graph(self, second_publisher: Fault, pose_publishers: str) -> None:
        """Take who else publishes: of what steers it, and the names if its poses have several."""
        self._rivalry, self._poses.rivals = second_publisher, pose_publishers

    def stop(self, reason: str) -> None:
        """Stop for good, whatever the referee says."""
        self._gate.stop(Fault.of(reason, vehicle=self.role))

    def _objections(self, now: float) -> Iterator[Fault]:
        yield self._rivalry
        yield Fault.of(self.obstacle)
        if self.phase == Phase.HOLDING:
            yield self._poses.slowness(now)
        yield self._poses.fault(now)
        yield self._trailing.fault

    def faults(self, now: float) -> list[Fault]:
        """Return every reason that holds now, and not only the first."""
        return [*filter(None, self._gate.dangers(now))]

    def fault(self, now: float) -> Fault:
        """Return why the vehicle cannot fly. Once it has moved, a fault lasts."""
        return self._gate.fault(now)

    def is_flying(self, now: float) -> bool:
        """Tell whether it is meant to move."""
        return self._gate.is_open(now)

    def demand(self, now: float) -> Demand | None:
        """Return the course on the field, carried forward to `now`. It is not for sending."""
        course = self._course
        if self.motion is None:
            return None
        if not self.is_flying(now):
            course.halt()
            self._controller.halt()
        place = self.motion.position if course.position is None else course.position
        age = min(now - self._read_at, self._timeout)
        velocity = self._paced(now, course.velocity + age * course.acceleration)
        return Demand(
            place + 0.5 * age * (course.velocity + velocity), velocity, course.acceleration
        )

    def _paced(self, now: float, velocity: Array) -> Array:
        return limited(velocity, self._gate.speed_limit(now))

    def _admit(self, now: float, *wanted: Array) -> Setpoint:
        """Every setpoint goes through here: the velocity, then any acceleration and position."""
        self.admitted = self._gate.admit(now, Setpoint(*(part.tolist() for part in wanted)))
        self._sums.note_setpoint(self.admitted.velocity, self.admitted.acceleration)
        return self.admitted

    def _to_own(self, vector: Sequence[float] | Array) -> Array:
        return np.asarray(WORLDS[self.convention.world].T @ self.placement.back(vector))

    def _in_own_world(self, admitted: Setpoint) -> Demand:
        x, y, z = self.convention.origin
        place = np.subtract(admitted.position or (math.nan,) * 3, self.placement.point((x, y, z)))
        return Demand(*map(self._to_own, (place, admitted.velocity, admitted.acceleration)))

    def own_demand(self, now: float) -> Demand | None:
        """Return what to send a vehicle that takes the whole course, in its own world frame."""
        if (wanted := self.demand(now)) is None:
            return None
        parts = wanted.velocity, wanted.acceleration, wanted.position
        admitted = self._admit(now, *parts)
        return self._in_own_world(admitted) if admitted.position else None

    def feed_forward(self, now: float) -> Demand | None:
        """Return that for a stack that holds no position, and so must ignore this one's."""
        if (wanted := self.demand(now)) is None:
            return None
        push = self._controller.push(wanted.acceleration)
        return self._in_own_world(self._admit(now, wanted.velocity, push))

    @property
    def own_yaw(self) -> float:
        """The heading of its nose in its own world frame, by its own estimate if we hear that."""
        motion = self._own_estimate.motion if self._own_estimate else self.motion
        attitude = motion.attitude if motion else np.eye(3)
        forward, sideways, _ = self._to_own(attitude[:, 0])
        return math.atan2(sideways, forward)

    def setpoint(self, now: float) -> Array:
        """Return what to send a vehicle that takes only a velocity, in the frame that it takes."""
        period, self._steered_at = min(now - self._steered_at, self._timeout), now
        velocity = np.zeros(3)
        if self.phase != Phase.HOLDING and (wanted := self.demand(now)) and self.is_flying(now):
            steered = self._controller.steer(period, wanted.velocity, wanted.acceleration)
            velocity = self._paced(now, steered)
        velocity = np.array(self._admit(now, velocity).velocity)
        if self.motion is None:
            return velocity
        if self._interface.setpoint_frame == "body":
            return self.convention.setpoint(velocity, self.motion, "body")
        return self._to_own(velocity)
