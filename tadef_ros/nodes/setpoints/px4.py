"""PX4's `TrajectorySetpoint`, with the heartbeat that Offboard mode needs."""

import math

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from tadef_ros.flight.safety.dispatch import Heartbeat, Steering
from tadef_ros.flight.stacks.message_types import message_class
from tadef_ros.nodes.runtime.publishers import MessagePublisher
from tadef_ros.nodes.setpoints.output import Output
from tadef_ros.sources.rotation import UNKNOWN


class TrajectoryOutput(Output):
    """Its stamps stay zero, which PX4 takes for now.

    It would judge any other by the clock of the agent's computer, and leave Offboard mode if ours
    were a second behind that.
    """

    qos = QoSProfile(
        depth=1,
        reliability=ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL,
    )

    def connect(self) -> None:
        """Find the heartbeat's topic beside the setpoint's."""
        fmu = self.topic.rpartition("in/")[0]
        heartbeat = message_class("px4_msgs/msg/OffboardControlMode")
        self._heartbeat = MessagePublisher(
            self.node, heartbeat, f"{fmu}in/offboard_control_mode", self.qos
        )
        self._heartbeat.message.velocity = True
        self.publisher.message.jerk = np.array(UNKNOWN, dtype=np.float32)
        self.publisher.message.yaw = math.nan

    def steer(self, steering: Steering) -> None:
        """Publish a setpoint. PX4 leaves out what is NaN."""
        message, (velocity, acceleration, position) = self.publisher.message, steering.setpoint
        message.position = np.array(position or UNKNOWN, dtype=np.float32)
        message.velocity = np.array(velocity, dtype=np.float32)
        message.acceleration = np.array(acceleration, dtype=np.float32)
        self.publisher.send()

    def beat(self, heartbeat: Heartbeat) -> None:
        """Publish a heartbeat."""
        self._heartbeat.message.position = heartbeat.has_position
        self._heartbeat.send()
