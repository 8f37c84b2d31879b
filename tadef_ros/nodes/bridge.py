"""The bridge node: a vehicle's odometry in, its setpoints out. It never arms anything."""

import math
import time
from pathlib import Path
from typing import Any

import numpy as np
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import Bool, String

from tadef_ros import topics
from tadef_ros.errors import INTERRUPTED
from tadef_ros.faults import Fault, FaultKind, node_failed
from tadef_ros.flight.bridge.setpoint import Command
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.bridge.virtual import VirtualVehicle
from tadef_ros.flight.clock import Throttle
from tadef_ros.flight.safety.limits import HAND_BACK_TIME, STEADY
from tadef_ros.flight.safety.phases import MOVING, Phase
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.flight.stacks.status import in_words
from tadef_ros.msg import (
    AccelerationCommand,
    EngagementStatus,
    FaultReport,
    VehicleStatus,
    VehicleTracking,
)
from tadef_ros.nodes.inputs.listener import VehicleListener
from tadef_ros.nodes.parameters.options import BridgeOptions
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.nodes.runtime.diagnostics import DiagnosticsPublisher
from tadef_ros.nodes.runtime.fail_safe import FailSafeNode
from tadef_ros.nodes.runtime.fast_subscription import listen
from tadef_ros.nodes.runtime.graph import LOOK_PERIOD
from tadef_ros.nodes.runtime.publishers import (
    LATCHED,
    RELIABLE,
    ChangePublisher,
    FaultPublisher,
    MessagePublisher,
    StatePublisher,
    set_time,
)
from tadef_ros.nodes.setpoints.crazyflie import FullStateOutput
from tadef_ros.nodes.setpoints.output import Output
from tadef_ros.nodes.setpoints.px4 import TrajectoryOutput
from tadef_ros.nodes.setpoints.velocity import VelocityOutput
from tadef_ros.simulation.setup import NANOSECONDS, nanoseconds
from tadef_ros.sources.frames import Motion, Reading

REPORT_HZ = 15.0  # a new fault is reported at once
OUTPUTS: dict[str, type[Output]] = {
    "twist": VelocityOutput,
    "twiststamped": VelocityOutput,
    "full_state": FullStateOutput,
    "trajectory_setpoint": TrajectoryOutput,
}


class BridgeNode(FailSafeNode[BridgeOptions]):
    """One agent's vehicle or, for a virtual agent, the point that stands for it."""

    executable = "bridge"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        role, interface = self.options.agent, self.options.interface()
        self._flight_clock = FlightClock(self, self.scenario.flight)
        timeout = self.scenario.flight.timeout
        rate = self.options.setpoint_hz
        self._pose_rate = max(rate, self.scenario.rate_hz)
        self._states = Throttle(timeout, self._pose_rate)
        self._reports, self._answers = Throttle(timeout, REPORT_HZ), Throttle(timeout, rate)
        self._answered_at = -math.inf  # when a command last brought a setpoint forward
        self._output: Output | None = None
        self._handed_back: ChangePublisher | None = None
        self._is_stopped = self._is_ending = False  # by the referee's fault, and by a signal
        self._has_warned_of_hand_back = False
        if self.scenario.vehicle(role).virtual:
            self._vehicle: BridgedVehicle = VirtualVehicle(self.scenario, role)
        else:
            self._vehicle = BridgedVehicle(self.scenario, role, interface)
            self._connect(role, interface)
        self._state = StatePublisher(self, topics.STATE.format(role), synchronous=False)
        self._status = MessagePublisher(self, VehicleStatus, topics.VEHICLE.format(role))
        self._tracking = MessagePublisher(self, VehicleTracking, topics.TRACKING.format(role))
        self._faults = FaultPublisher(self, topics.VEHICLE_FAULT.format(role))
        self._diagnostics = DiagnosticsPublisher(self)
        command_topic = topics.COMMAND.format(role)
        fields = "acceleration", "east", "north"
        listen(self, AccelerationCommand, command_topic, fields, self._on_command)
        self.create_subscription(EngagementStatus, topics.STATUS, self._on_status, RELIABLE)
        self.create_subscription(FaultReport, topics.FAULT, self._on_stop, LATCHED)
        self.every(1.0 / rate, self._send, self._follow_hand_back, self._report)
        self.every(LOOK_PERIOD, self._look_around)

    def _connect(self, role: str, interface: Interface) -> None:
        vehicle, clock = self._vehicle, self._flight_clock
        self._listener = VehicleListener(
            self, vehicle, interface, clock, self._on_reading, self._pose_rate
        )
        self._output = OUTPUTS[interface.setpoint_type](self, vehicle, interface, clock)
        self._origin = ChangePublisher(self, NavSatFix, topics.ORIGIN.format(role))
        self._known_origin: tuple[float, float, float] | None = None
        self._frame = ChangePublisher(self, String, topics.FRAME.format(role))
        self._estimated = ChangePublisher(self, Bool, topics.SELF_ESTIMATED.format(role))
        self._misses_status, self._looks_with_poses = interface.stack != "none", 0
        if interface.stream_from == "start":
            self._handed_back = ChangePublisher(self, Bool, topics.HANDED_BACK.format(role))
            self._handed_back.say(data=False)

    def _pass_on(self, motion: Motion | None) -> None:
        seconds = self._vehicle.stamp / NANOSECONDS
        if motion and self._states.is_due(seconds, is_holding=self._vehicle.phase == Phase.HOLDING):
            set_time(self._state.message.start, self._vehicle.start)
            self._state.send_state(self._vehicle.stamp, motion.planar)

    def _on_reading(self, reading: Reading) -> None:
        clock = self._flight_clock
        self._pass_on(self._vehicle.take_reading(clock.now(), clock.stamp(), reading))
        if tracking := self._vehicle.tracking(clock.now()):
            for name, vector in tracking._asdict().items():
                setattr(self._tracking.message, name, np.array(vector))
            self._tracking.send(self._vehicle.stamp)

    def _on_command(self, stamp: int, *command: float) -> None:
        """Steer by it at once. The timer sends only what the commands leave out."""
        vehicle, now, wall = self._vehicle, self._flight_clock.now(), time.monotonic()
        vehicle.take_command(now, Command(*command), stamp)
        if (
            self._output
            and vehicle.phase == Phase.ENGAGED
            and self._answers.is_due(wall, is_holding=False)
        ):
            self._answered_at = wall
            self._output.send(now)

    def _on_status(self, message: Any) -> None:
        vehicle, stamp = self._vehicle, nanoseconds(message.header.stamp)
        if vehicle.phase == Phase.HOLDING and message.phase == Phase.POSITIONING:
            self._look_around()
        now, phase = self._flight_clock.now(), Phase.FINISHED if self._is_stopped else message.phase
        vehicle.take_status(now, phase, nanoseconds(message.start), stamp)
        vehicle.dispatcher.is_finished |= message.phase == vehicle.phase == Phase.FINISHED
        if isinstance(vehicle, VirtualVehicle):
            self._pass_on(vehicle.keep_up(now, stamp))

    def _on_stop(self, message: Any) -> None:
        """The referee's fault ends a flight at once, though the phase waits for a hand-back."""
        if message.reason and self._vehicle.phase in MOVING:
            self._is_stopped = True
            is_drift = message.kind == FaultKind.POSITION_DRIFTS.word
            self._vehicle.dispatcher.is_adrift |= is_drift and message.vehicle == self._vehicle.role
            self._vehicle.take_status(self._flight_clock.now(), Phase.FINISHED, self._vehicle.start)

    def _look_around(self) -> None:
        if not self._output:
            return
        role = self._vehicle.role
        # A recording that is played shows here too, whatever clock its stamps are from.
        ours = topics.STATE.format(role), topics.COMMAND.format(role), topics.STATUS
        self._listener.look_around(ours)
        if self._vehicle.phase == Phase.HOLDING:
            self._output.look_around()
            self._note_status()

    def _note_status(self) -> None:
        self._known_origin = self._vehicle.readiness.origin or self._known_origin
        if self._known_origin:
            has_fix = self._vehicle.origin_of_poses is not None
            fix = NavSatStatus.STATUS_FIX if has_fix else NavSatStatus.STATUS_NO_FIX
            place = dict(
                zip(("latitude", "longitude", "altitude"), self._known_origin, strict=True)
            )
            self._origin.say(status=NavSatStatus(status=fix), **place)
        self._estimated.say(data=self._vehicle.is_self_estimated)
        self._frame.say(data=self._vehicle.placement.root)
        self._looks_with_poses += self._vehicle.motion is not None
        if self._misses_status and self._looks_with_poses * LOOK_PERIOD >= STEADY:
            self._misses_status = False
            if self._listener.status_absence:
                self.get_logger().warning(self._listener.status_absence)

    def _send(self) -> None:
        now = self._flight_clock.now()
        is_early = time.monotonic() - self._answered_at < 1.0 / self.options.setpoint_hz
        if self._output and not (is_early and self._vehicle.is_flying(now)):
            self._output.send(now)

    def _follow_hand_back(self) -> None:
        dispatcher = self._vehicle.dispatcher
        if self._handed_back and dispatcher.is_handed_back:
            self._handed_back.say(data=True)
        is_in_doubt = dispatcher.hand_back and dispatcher.hand_back.is_in_doubt
        if is_in_doubt and not self._has_warned_of_hand_back:
            self._has_warned_of_hand_back = True
            self.get_logger().error(
                f"Crazyswarm2's server does not answer, so the {self._vehicle.role} may not "
                "have been handed back, and may fall once this bridge has ended"
            )

    def _report(self) -> None:
        vehicle, status, now = self._vehicle, self._status.message, self._flight_clock.now()
        is_due = self._reports.is_due(time.monotonic(), is_holding=vehicle.phase == Phase.HOLDING)
        fault = vehicle.fault(now)
        is_news = vehicle.phase != Phase.HOLDING and str(fault) != status.fault
        if self._is_ending or not (is_due or is_news):  # the referee is to miss one that ends alone
            return
        warning = vehicle.warning or str(vehicle.obstacle)
        if vehicle.warning and warning != status.warning:
            self.get_logger().warning(warning)
        status.height, status.fault, status.warning = vehicle.height, str(fault), warning
        self._faults.report(vehicle.stamp, fault)
        self._status.send(vehicle.stamp)
        facts = {"role": vehicle.role, **in_words(vehicle.readiness, now)}
        self._diagnostics.report(vehicle.stamp, "ready", status.warning, status.fault, **facts)

    def fail(self, error: Exception) -> Fault:
        """Stop the vehicle, and go on holding it."""
        fault = node_failed(f"the {self._vehicle.role}'s bridge", error, self._vehicle.role)
        self._vehicle.stop(fault)
        return fault

    def interrupt(self) -> None:
        """Stop the vehicle, and stay until it has had all that keeps it hovering."""
        self._is_ending = True
        self._vehicle.stop(INTERRUPTED)
        self._vehicle.dispatcher.end(self._flight_clock.now())
        if not self._vehicle.dispatcher.is_busy or self._flight_clock.standstill():
            self.spinner.stop()

    def close(self) -> None:
        """Send the rest, if the spinning or the simulator's clock has ended too soon for that."""
        self.interrupt()
        now, period = self._flight_clock.now(), 1.0 / self.options.setpoint_hz
        deadline = now + HAND_BACK_TIME
        while self._output and self._vehicle.dispatcher.is_busy and now < deadline:
            self._guarded(self._output.send, now)
            time.sleep(period)
            now += period
        self._follow_hand_back()
        if self._output:
            self._output.close()
        if self._handed_back:
            self._handed_back.drain()
