"""Between a vehicle's own frames and the field's east, north, up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from transforms3d.quaternions import mat2quat, quat2mat

from tadef_ros.guidance.state import State
from tadef_ros.sources.rotation import UNKNOWN, Quaternion, Vector, compose, rotate, unit

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

WORLDS = {
    "enu": np.eye(3),
    "ned": np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, -1]]),
    "y_up": np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]]),  # x east, y up, z south
}
TWIST_FRAMES = ("body", "world")

# Picking axes, unlike multiplying, keeps an unknown height out of the plane.
_AXES = {
    name: [(int(np.abs(row).argmax()), float(row.sum())) for row in matrix]
    for name, matrix in WORLDS.items()
}
_TURNS = {name: tuple(mat2quat(matrix).tolist()) for name, matrix in WORLDS.items()}


class Motion(NamedTuple):
    """A vehicle in the field frame."""

    position: Array
    velocity: Array
    attitude: Array  # turns a body vector into the field frame

    @property
    def planar(self) -> State:
        """The state that guidance sees. Its heading is the velocity's, not the nose's."""
        return State(*self.position[:2].tolist(), *self.velocity[:2].tolist())


class Reading(NamedTuple):
    """What one message says of one body, in the field frame and unchecked."""

    stamp: int  # ns; zero if the message has none
    position: Vector
    velocity: Vector  # NaN where unknown
    attitude: Quaternion | None
    resets: int = 0  # changes when the vehicle's estimator jumps
    frame: str = ""  # what the message calls its world

    @property
    def motion(self) -> Motion:
        """The same as arrays. An unknown attitude becomes the field's own."""
        attitude = np.eye(3) if self.attitude is None else quat2mat(self.attitude)
        return Motion(np.array(self.position), np.array(self.velocity), attitude)


def vector_of(field: Any) -> Vector:
    """Return a `Point` or a `Vector3`."""
    return field.x, field.y, field.z


def quaternion_of(field: Any) -> Quaternion:
    """Return a `geometry_msgs/Quaternion`, w first."""
    return field.w, field.x, field.y, field.z


def _scaled(vector: Vector, factor: float) -> Vector:
    return factor * vector[0], factor * vector[1], factor * vector[2]


@dataclass(frozen=True)
class Convention:
    """How one vehicle reports its odometry."""

    world: str = "enu"
    twist_frame: str = "body"
    origin: Sequence[float] = (0.0, 0.0, 0.0)
    metres: float = 1.0  # in its unit of length

    def reading(
        self,
        stamp: int,
        frame: str,
        point: Vector,
        turn: Quaternion,
        twist: Vector = UNKNOWN,
        resets: int = 0,
    ) -> Reading:
        """Bring a pose, and a twist if there is one, from the vehicle's frames to the field's."""
        (i, east), (j, north), (k, up) = _AXES[self.world]
        x, y, z = self.origin
        if self.metres != 1.0:
            point, twist = (_scaled(vector, self.metres) for vector in (point, twist))
        position = x + east * point[i], y + north * point[j], z + up * point[k]
        attitude = unit(turn)
        if attitude and self.world != "enu":
            attitude = compose(_TURNS[self.world], attitude)
        if self.twist_frame == "world":
            velocity = east * twist[i], north * twist[j], up * twist[k]
        else:
            is_known = self.twist_frame == "body" and twist is not UNKNOWN
            velocity = rotate(attitude, twist) if attitude and is_known else UNKNOWN
        return Reading(stamp, position, velocity, attitude, resets, frame)

    def motion(self, odometry: Any) -> Motion:
        """Convert a `nav_msgs/Odometry`, from rclpy or from a bag. Raises `ValueError`."""
        pose, twist = odometry.pose.pose, vector_of(odometry.twist.twist.linear)
        point, turn = vector_of(pose.position), quaternion_of(pose.orientation)
        if not math.isfinite(math.hypot(*point, *twist, *turn)):
            raise ValueError("is not finite")
        if self.twist_frame == "body" and unit(turn) is None:
            raise ValueError("has no valid orientation")
        return self.reading(0, "", point, turn, twist).motion

    def setpoint(self, velocity: Array, motion: Motion, frame: str) -> Array:
        """Express a field velocity in the vehicle's `body` or `world` frame."""
        return (motion.attitude if frame == "body" else WORLDS[self.world]).T @ velocity
