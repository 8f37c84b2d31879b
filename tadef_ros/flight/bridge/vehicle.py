"""One bridged vehicle: it works out the setpoint that it wants, and asks the gate for it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.bridge.catch_up import ANSWER_TIME, LEVEL, CatchUp
from tadef_ros.flight.bridge.pose_monitor import PoseMonitor
from tadef_ros.flight.bridge.setpoint import Command, SetpointMaker, limited
from tadef_ros.flight.bridge.velocity_controller import VelocityController
from tadef_ros.flight.diagnosis.trailing import Trailing
from tadef_ros.flight.safety.checks import Setpoint
from tadef_ros.flight.safety.dispatch import Dispatcher, Order
from tadef_ros.flight.safety.gate import Gate, Pose
from tadef_ros.flight.safety.limits import FRAME_OFFSET
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.safety.readiness import Estimate, Readiness
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.flight.tracking import Tracking, TrackingSums
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import WORLDS, Array, Motion, Reading
from tadef_ros.sources.placement import FrameTree, Placement, world_frames
from tadef_ros.sources.readers import Source
from tadef_ros.sources.rotation import heading_of

AT_REST = 0.02  # m/s


class Demand(NamedTuple):
    """The course at one moment, for a stack that takes more than a velocity."""

    position: Array
    velocity: Array
    acceleration: Array


class BridgedVehicle:
    """Readings, commands and the phase go in; `orders` and a fault come out.

    `now` is in seconds of the flight's clock, so that frozen stamps cannot hide a silence.
    """

    _gate_type: type[Gate] = Gate

    def __init__(self, scenario: Scenario, role: str, interface: Interface) -> None:
        self.role, self._interface, self._timeout = role, interface, scenario.flight.timeout
        self.convention = interface.convention(scenario.vehicle(role))
        topic, origins = interface.topics(role)[0], [scenario.vehicle(r).origin for r in ROLES]
        self.frames = FrameTree(Source.parse(topic).topic, self.convention, world_frames(origins))
        # PX4 takes no other axes, whatever those of our poses are.
        self._axes = WORLDS["ned" if interface.channel.has_heartbeat else self.convention.world]
        self.placement = Placement()  # of the frame of its poses, which is that of its setpoints
        self.frame_may_move = False  # as when a map corrects the odometry on /tf
        self._poses = PoseMonitor(scenario, role, interface)
        self._gate = self._gate_type(scenario, role, self._objections, interface.takes_position)
        self.dispatcher = Dispatcher(scenario.flight, self._gate, interface.channel, self._in_own)
        self._course = SetpointMaker(scenario, role)
        self._controller, self._catch_up = VelocityController(scenario, role), CatchUp()
        self._start, self._command, self._rivalry = 0, Command(), NO_FAULT
        self._read_at = self._steered_at = -math.inf
        self._sums, self._trailing = TrackingSums(), Trailing(role)
        self._own_estimate: Reading | None = None
        self.obstacle = NO_FAULT  # why its stack would not obey, if the bridge knows
        self.motion: Motion | None = None
        self.stamp = 0

    @property
    def phase(self) -> Phase:
        """The last that the gate accepted."""
        return self._gate.phase

    @property
    def admitted(self) -> Setpoint:
        """The last that the gate gave, on the field."""
        return self._gate.admitted

    @property
    def stopping_points(self) -> list[Sequence[float]]:
        """Those that the gate last held against the geofence."""
        return self._gate.ends

    @property
    def readiness(self) -> Readiness:
        """What it last said of itself."""
        return self._gate.readiness

    @property
    def origin_of_poses(self) -> Sequence[float] | None:
        """Its own origin on Earth, if `flight.*.origin` stands for that and no one typed it in."""
        said, (_, namespace) = self.readiness, self._interface.stack_and_namespace(self.role)
        is_own = self._interface.topics(self.role)[0].startswith(f"{namespace}/")
        is_shifted = self.placement.moves and not any(self.convention.origin)
        return said.origin if is_own and not is_shifted and said.has_fix is not False else None

    @property
    def is_self_estimated(self) -> bool:
        """Whether its poses are PX4's own estimate, which is corrected apart from its twist."""
        return self._poses.is_estimate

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
            self._sums.note_setpoint(self.admitted.velocity, self.admitted.acceleration)
            self._sums.add(period, motion.position, self._poses.twist, wanted - course.velocity)
            self._controller.observe(period, course.velocity, motion.velocity)
            if self.dispatcher.wanders:  # the test move is to show the vehicle as it is
                is_acting = self.phase != Phase.POSITIONING
                self._catch_up.add(period, course, motion.velocity, is_acting=is_acting)
            self._aim(motion)

    def _place(self, frame: str) -> bool:
        """Take up where a frame lies. In a flight, a change is a stop."""
        placement = self.frames.placement(frame)
        may_move = self.frame_may_move and not self._interface.takes_position
        if self.phase != Phase.HOLDING and not may_move and placement[1:] != self.placement[1:]:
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
        heading, bias = heading_of(reading.attitude), self._poses.bias.tolist()
        pose = Pose(now, arrival, stamp, reading.position, velocity, heading, bias)
        if not self._gate.take_pose(pose):
            return None
        self._fly(now, stamp, motion)
        is_timed = self.role != "defender" and self.phase == Phase.ENGAGED
        if is_timed and self.is_self_estimated and self.is_flying(now):
            # Its estimate's jitter would shake the time to go, and the defender would swerve late.
            motion = motion._replace(velocity=self._course.velocity - self._catch_up.shortfall)
        # After a fault, the referee must hear of its cause and never judge its effects.
        return None if self._poses.fault(now) else motion

    def take_estimate(self, now: float, reading: Reading, *, is_pose: bool = False) -> None:
        """Take the vehicle's own estimate, read like our poses. It may be one of them."""
        self._own_estimate, heading = reading, math.nan
        self.dispatcher.streams.count_pose()
        self._poses.is_estimate = is_pose and self.dispatcher.wanders
        if self._interface.takes_position:
            carried, heading = self.placement.carry(reading), self.own_yaw
            self._gate.take_estimate(now, Estimate(carried.position, heading_of(carried.attitude)))
        if math.isfinite(math.hypot(*reading.position)) and not (is_pose and self._gate.is_late):
            own = np.subtract(reading.position, self.convention.origin) @ self._axes
            longest_step = FRAME_OFFSET + self._gate.unseen_flight
            self.dispatcher.hold.take_estimate(now, Estimate(own.tolist(), heading), longest_step)

    def take_readiness(self, now: float, readiness: Readiness) -> None:
        """Take what the vehicle says of itself."""
        self._gate.take_readiness(now, readiness)

    def tracking(self, now: float) -> Tracking | None:
        """Return a report for the referee on how the vehicle follows, if one is due."""
        if self.motion is None or not self.is_flying(now):
            return None
        return self._sums.report(self.stamp, self.motion)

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
            self._catch_up.restart()
        place = self.motion.position if course.position is None else course.position
        age = min(now - self._read_at, self._timeout)
        velocity = self._paced(now, course.velocity + age * course.acceleration)
        return Demand(
            place + 0.5 * age * (course.velocity + velocity), velocity, course.acceleration
        )

    def _paced(self, now: float, velocity: Array) -> Array:
        return limited(velocity, self._gate.speed_limit(now))

    def _corrected(self, velocity: Array) -> Array:
        """Add what makes PX4 keep to the course, in spite of its drag and its estimate."""
        level_bias = self._poses.bias * LEVEL  # the climb has a loop of its own
        return np.asarray(velocity + self._catch_up.velocity + level_bias)

    def _whole_course(self, now: float) -> Setpoint:
        if (wanted := self.demand(now)) is None:
            return Setpoint()
        position, velocity, acceleration = (part.tolist() for part in wanted)
        return Setpoint(velocity, acceleration, position)

    def _with_acceleration(self, now: float) -> Setpoint:
        if (wanted := self.demand(now)) is None:
            return Setpoint()
        push = self._controller.push(wanted.acceleration)
        lead = ANSWER_TIME * push if self.dispatcher.wanders else 0.0
        velocity = self._paced(now, self._corrected(wanted.velocity + lead))
        return Setpoint(velocity.tolist(), push.tolist())

    def _velocity_alone(self, now: float) -> Setpoint:
        period, self._steered_at = min(now - self._steered_at, self._timeout), now
        if self.phase != Phase.HOLDING and (wanted := self.demand(now)) and self.is_flying(now):
            steered = self._controller.steer(
                period, self._corrected(wanted.velocity), wanted.acceleration
            )
            return Setpoint(self._paced(now, steered).tolist())
        return Setpoint()

    def _wanted(self, now: float) -> Setpoint:
        if self.dispatcher.channel.needs_position:
            return self._whole_course(now)
        if self.dispatcher.channel.offers_position:
            return self._with_acceleration(now)
        return self._velocity_alone(now)

    def orders(self, now: float) -> Iterator[Order]:
        """Yield all that is to be sent at this tick."""
        return self.dispatcher.tick(now, lambda: self._wanted(now), self.has_braked)

    def _turned_back(self, vector: Sequence[float] | Array) -> list[float]:
        turned: list[float] = (self.placement.back(vector) @ self._axes).tolist()
        return turned

    def _in_own(self, admitted: Setpoint) -> Setpoint:
        """Carry a setpoint from the field into the frame in which the vehicle takes it."""
        velocity, acceleration, position = admitted
        if admitted == Setpoint() or self.motion is None:
            return Setpoint()
        channel = self.dispatcher.channel
        is_twist = not (channel.needs_position or channel.offers_position)
        if is_twist and self._interface.setpoint_frame == "body":
            in_body = self.convention.setpoint(np.array(velocity), self.motion, "body")
            return Setpoint(in_body.tolist())
        if position:
            x, y, z = self.convention.origin
            position = self._turned_back(np.subtract(position, self.placement.point((x, y, z))))
        return Setpoint(self._turned_back(velocity), self._turned_back(acceleration), position)

    @property
    def own_yaw(self) -> float:
        """The heading of its nose in its own world frame, by its own estimate if we hear that."""
        if self._own_estimate:
            forward, sideways, _ = self._own_estimate.motion.attitude[:, 0] @ self._axes
        else:
            forward, sideways, _ = self._turned_back(
                self.motion.attitude[:, 0] if self.motion else (1.0, 0.0, 0.0)
            )
        return math.atan2(sideways, forward)
