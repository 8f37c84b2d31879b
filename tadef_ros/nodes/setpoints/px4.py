"""PX4's `TrajectorySetpoint`, with the heartbeat that Offboard mode needs."""

import math

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from tadef_ros.flight.stacks.message_types import message_class
from tadef_ros.flight.stacks.offboard import Offboard
from tadef_ros.nodes.runtime.publishers import MessagePublisher
from tadef_ros.nodes.setpoints.output import Output


class TrajectoryOutput(Output):
    """It never asks for Offboard mode; it only makes that possible."""

    qos = QoSProfile(
        depth=1,
        reliability=ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL,
    )

    def connect(self) -> None:
        """Find the heartbeat's topic beside the setpoint's."""
        fmu, self._mode = self.topic.rpartition("in/")[0], Offboard(self.vehicle.role)
        heartbeat = message_class("px4_msgs/msg/OffboardControlMode")
        self._heartbeat = MessagePublisher(
            self.node, heartbeat, f"{fmu}in/offboard_control_mode", self.qos
        )
        self._heartbeat.message.velocity = True
        setpoint = self.publisher.message
        setpoint.position = setpoint.jerk = np.full(3, math.nan, dtype=np.float32)
        setpoint.yaw = math.nan

    def send(self, now: float) -> None:
        """Publish the heartbeat and, in Offboard mode, the setpoint.

        Their stamps stay zero, which PX4 takes for now. It would judge any other by the clock of
        the agent's computer, and leave Offboard mode if ours were a second behind that.
        """
        setpoint, demand = self.publisher.message, self.vehicle.feed_forward(now)
        self._heartbeat.send()
        self._mode.is_on = self.vehicle.readiness.takes_setpoints
        if demand and self._mode.takes_setpoints(self.vehicle.phase):
            setpoint.velocity = demand.velocity.astype(np.float32)
            setpoint.acceleration = demand.acceleration.astype(np.float32)
            self.publisher.send()
