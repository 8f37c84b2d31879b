"""The bridge node: a vehicle's odometry in, its setpoints out. It never arms anything."""

import time
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile

from tadef_ros import topics
from tadef_ros.errors import INTERRUPTED
from tadef_ros.faults import Fault, node_failed
from tadef_ros.flight.bridge.handover import Handover
from tadef_ros.flight.bridge.setpoint import Command
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.bridge.virtual import VirtualVehicle
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.stacks.message_types import STATIC_TRANSFORMS, message_class, vehicle_types
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.msg import AccelerationCommand, EngagementStatus, VehicleStatus, VehicleTracking
from tadef_ros.nodes.parameters.options import BridgeOptions
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.nodes.runtime.diagnostics import DiagnosticsPublisher
from tadef_ros.nodes.runtime.fail_safe import FailSafeNode
from tadef_ros.nodes.runtime.graph import LOOK_PERIOD, rival_publishers, second_publisher
from tadef_ros.nodes.runtime.publishers import (
    RELIABLE,
    FaultPublisher,
    MessagePublisher,
    StatePublisher,
    odometry_qos,
    set_time,
)
from tadef_ros.nodes.setpoints.crazyflie import FullStateOutput
from tadef_ros.nodes.setpoints.output import Output
from tadef_ros.nodes.setpoints.px4 import TrajectoryOutput
from tadef_ros.nodes.setpoints.velocity import VelocityOutput
from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.sources.frames import Motion
from tadef_ros.sources.readers import Source, reader_for
from tadef_ros.sources.tf import FrameReader

LAST_ZEROS = 5  # the subscriber may be best effort, and Gazebo repeats its last command for ever
STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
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
        self._handover = Handover(self.scenario.flight, interface)
        self._output: Output | None = None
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
        self.create_subscription(AccelerationCommand, command_topic, self._on_command, RELIABLE)
        self.create_subscription(EngagementStatus, topics.STATUS, self._on_status, RELIABLE)
        self.every(1.0 / self.options.setpoint_hz, self._send)
        self.every(1.0 / self.options.setpoint_hz, self._report)
        self.every(LOOK_PERIOD, self._look_around)

    def _connect(self, role: str, interface: Interface) -> None:
        source = Source.parse(interface.topics(role)[0])
        types = vehicle_types(interface, role)
        kind, self._pose_topic = types.pop(source.topic), source.topic
        # A recording that is played shows here too, whatever clock its stamps are from.
        ours = topics.STATE.format(role), topics.COMMAND.format(role), topics.STATUS
        self._steering = {topic: role for topic in (*types, *ours) if topic != STATIC_TRANSFORMS}
        self._read = reader_for(kind, source.name, self._vehicle.convention)
        message, qos = message_class(kind), odometry_qos(interface.reliability)
        self.create_subscription(message, source.topic, self._on_odometry, qos)
        if isinstance(self._read, FrameReader):
            self.create_subscription(message, STATIC_TRANSFORMS, self._read.take_static, STATIC)
        output = OUTPUTS[interface.setpoint_type]
        self._output = output(self, self._vehicle, interface, self._flight_clock)

    def _pass_on(self, motion: Motion | None) -> None:
        if motion:
            set_time(self._state.message.start, self._vehicle.start)
            self._state.send_state(self._vehicle.stamp, motion.planar)

    def _on_odometry(self, message: Any) -> None:
        clock = self._flight_clock
        if reading := self._read(message):
            self._pass_on(self._vehicle.take_reading(clock.now(), clock.stamp(), reading))
        if tracking := self._vehicle.tracking(clock.now()):
            for name, vector in tracking._asdict().items():
                setattr(self._tracking.message, name, np.array(vector))
            self._tracking.send(self._vehicle.stamp)

    def _on_command(self, message: Any) -> None:
        command = Command(message.acceleration, message.east, message.north)
        stamp = nanoseconds(message.header.stamp)
        self._vehicle.take_command(self._flight_clock.now(), command, stamp)

    def _on_status(self, message: Any) -> None:
        vehicle, stamp = self._vehicle, nanoseconds(message.header.stamp)
        if vehicle.phase == Phase.HOLDING and message.phase == Phase.POSITIONING:
            self._look_around()
        now = self._flight_clock.now()
        vehicle.take_status(now, message.phase, nanoseconds(message.start), stamp)
        if isinstance(vehicle, VirtualVehicle):
            self._pass_on(vehicle.keep_up(now, stamp))

    def _look_around(self) -> None:
        if not self._output:
            return
        self._vehicle.take_graph(
            second_publisher(self, self._steering), rival_publishers(self, self._pose_topic)
        )
        if self._vehicle.phase == Phase.HOLDING:
            self._output.look_around()

    def _send(self) -> None:
        if not (output := self._output):
            return
        handover, now = self._handover, self._flight_clock.now()
        was_streaming = handover.is_streaming
        handover.update(now, self._vehicle.motion, is_flying=self._vehicle.is_flying(now))
        if handover.is_streaming:
            output.send(now)
        elif was_streaming:
            output.hand_back()

    def _report(self) -> None:
        vehicle, status, now = self._vehicle, self._status.message, self._flight_clock.now()
        warning = vehicle.warning or (self._output.warning if self._output else "")
        if warning and warning != status.warning:
            self.get_logger().warning(warning)
        fault = vehicle.fault(now)
        status.height, status.fault, status.warning = vehicle.height, str(fault), warning
        self._faults.report(vehicle.stamp, fault)
        self._status.send(vehicle.stamp)
        self._diagnostics.report(vehicle.stamp, "ready", status.warning, status.fault)

    def fail(self, error: Exception) -> Fault:
        """Stop the vehicle, and go on holding it."""
        fault = node_failed(f"the {self._vehicle.role}'s bridge", error, self._vehicle.role)
        self._vehicle.stop(fault)
        return fault

    def close(self) -> None:
        """Leave the vehicle hovering."""
        self._vehicle.stop(INTERRUPTED)
        if self._output and self._handover.is_streaming:
            for _ in range(LAST_ZEROS):
                self._output.send(self._flight_clock.now())
                time.sleep(1.0 / self.options.setpoint_hz)
            self._output.hand_back()
        if self._output:
            self._output.close()
