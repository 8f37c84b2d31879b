"""The bridge node: a vehicle's odometry in, its velocity setpoints out. It never arms anything."""

import math
import time
from pathlib import Path
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry

from tadef_ros import topics
from tadef_ros.msg import AccelerationCommand, EngagementStatus, VehicleStatus
from tadef_ros.nodes.base import TadefNode
from tadef_ros.nodes.clock import FlightClock
from tadef_ros.nodes.diagnostics import DiagnosticsOutlet
from tadef_ros.nodes.options import BridgeOptions
from tadef_ros.nodes.wire import RELIABLE, Outlet, StateOutlet, fill, odometry_qos, set_time
from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.vehicles.plan import Phase
from tadef_ros.vehicles.setpoint import Command
from tadef_ros.vehicles.vehicle import BridgedVehicle

LAST_ZEROS = 5  # the subscriber may be best effort, and Gazebo repeats its last command for ever


class BridgeNode(TadefNode[BridgeOptions]):
    """One agent's vehicle."""

    executable = "bridge"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        role, interface = self.options.agent, self.options.interface()
        odometry_topic, setpoint_topic = interface.topics(role)
        self._vehicle = BridgedVehicle(self.scenario, role, interface)
        self._flight_clock = FlightClock(self, self.scenario.flight)
        stamped = interface.setpoint_type == "twiststamped"
        self._setpoints = Outlet(self, TwistStamped if stamped else Twist, setpoint_topic, 10)
        self._twist = self._setpoints.message.twist if stamped else self._setpoints.message
        if stamped:
            frame = "base_link" if interface.setpoint_frame == "body" else "map"
            self._setpoints.message.header.frame_id = frame
        self._state = StateOutlet(self, topics.STATE.format(role), synchronous=False)
        self._status = Outlet(self, VehicleStatus, topics.VEHICLE.format(role))
        self._diagnostics = DiagnosticsOutlet(self)

        qos = odometry_qos(interface.reliability)
        self.create_subscription(Odometry, odometry_topic, self._on_odometry, qos)
        command_topic = topics.COMMAND.format(role)
        self.create_subscription(AccelerationCommand, command_topic, self._on_command, RELIABLE)
        self.create_subscription(EngagementStatus, topics.STATUS, self._on_status, RELIABLE)
        self.spinner.every(1.0 / self.options.setpoint_hz, self._send)

    def _on_odometry(self, message: Any) -> None:
        stamp = nanoseconds(message.header.stamp)
        if motion := self._vehicle.take_odometry(self._flight_clock.now(), stamp, message):
            set_time(self._state.message.start, self._vehicle.start)
            self._state.send_state(stamp, motion.planar)

    def _on_command(self, message: Any) -> None:
        command = Command(message.acceleration, message.east, message.north)
        self._vehicle.take_command(self._flight_clock.now(), command)

    def _on_status(self, message: Any) -> None:
        start = nanoseconds(message.start)
        self._vehicle.take_status(self._flight_clock.now(), Phase(message.phase), start)

    def _send(self) -> None:
        vehicle, status, now = self._vehicle, self._status.message, self._flight_clock.now()
        fill(self._twist.linear, "xyz", vehicle.setpoint(now))
        self._setpoints.send(vehicle.stamp)
        if vehicle.warning and not status.warning:
            self.get_logger().warning(vehicle.warning)
        status.height = float(vehicle.motion.position[2]) if vehicle.motion else math.nan
        status.fault, status.warning = vehicle.fault(now), vehicle.warning
        self._status.send(vehicle.stamp)
        self._diagnostics.report(vehicle.stamp, "ready", status.warning, status.fault)

    def close(self) -> None:
        """Leave the vehicle with zero velocity."""
        fill(self._twist.linear, "xyz", (0.0, 0.0, 0.0))
        for _ in range(LAST_ZEROS):
            self._setpoints.send()
            time.sleep(1.0 / self.options.setpoint_hz)
        self._setpoints.drain()
