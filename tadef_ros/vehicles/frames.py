"""Between a vehicle's own frames and the field's east, north, up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from transforms3d.quaternions import quat2mat

from tadef_ros.guidance.state import State

Array = NDArray[np.float64]

WORLDS = {"enu": np.eye(3), "ned": np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, -1]])}
TWIST_FRAMES = ("body", "world")


class Motion(NamedTuple):
    """A vehicle in the field frame."""

    position: Array
    velocity: Array
    attitude: Array  # turns a body vector into the field frame

    @property
    def planar(self) -> State:
        """The state that guidance sees. Its heading is the velocity's, not the nose's."""
        return State(*self.position[:2].tolist(), *self.velocity[:2].tolist())


@dataclass(frozen=True)
class Convention:
    """How one vehicle reports its odometry."""

    world: str = "enu"
    twist_frame: str = "body"
    origin: Sequence[float] = (0.0, 0.0, 0.0)

    def motion(self, odometry: Any) -> Motion:
        """Convert a `nav_msgs/Odometry`, from rclpy or from a bag. Raises `ValueError`."""
        point, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
        linear = odometry.twist.twist.linear
        position, twist = (point.x, point.y, point.z), (linear.x, linear.y, linear.z)
        quaternion = (turn.w, turn.x, turn.y, turn.z)  # transforms3d puts w first
        if not math.isfinite(math.hypot(*position, *twist, *quaternion)):
            raise ValueError("is not finite")
        if self.twist_frame == "body" and not 0.5 < math.hypot(*quaternion) < 2.0:
            raise ValueError("has no valid orientation")
        to_field = WORLDS[self.world]
        attitude = to_field @ quat2mat(quaternion)
        velocity = (attitude if self.twist_frame == "body" else to_field) @ twist
        return Motion(to_field @ position + self.origin, velocity, attitude)

    def setpoint(self, velocity: Array, motion: Motion, frame: str) -> Array:
        """Express a field velocity in the vehicle's `body` or `world` frame."""
        return (motion.attitude if frame == "body" else WORLDS[self.world]).T @ velocity
