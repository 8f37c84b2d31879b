"""From a message, of rclpy or of rosbags, to a `Reading`. A reader judges nothing."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.sources.frames import Convention, Reading, quaternion_of, vector_of
from tadef_ros.sources.named_poses import NamedPoseReader, body_names
from tadef_ros.sources.px4 import read_vehicle_odometry
from tadef_ros.sources.rotation import UNKNOWN, Vector
from tadef_ros.sources.tf import FrameReader

Reader = Callable[[Any], Reading | None]

AGENT_STATE = "tadef_ros/msg/AgentState"
ODOMETRY = "nav_msgs/msg/Odometry"
PX4_ODOMETRY = "px4_msgs/msg/VehicleOdometry"
WITH_TWISTS = (AGENT_STATE, ODOMETRY, PX4_ODOMETRY)
TRANSFORM = "geometry_msgs/msg/TransformStamped"
TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")


class Source(NamedTuple):
    """Where a vehicle's pose is found: a topic, and its name there if the topic holds many."""

    topic: str
    name: str = ""

    @classmethod
    def parse(cls, text: str) -> "Source":
        """Read `TOPIC` or `TOPIC:NAME`. A name may hold colons; a topic cannot."""
        topic, _, name = text.partition(":")
        return cls(topic, name)

    def __str__(self) -> str:
        return f"{self.topic}:{self.name}" if self.name else self.topic


def _stamped(convention: Convention, header: Any, pose: Any, twist: Vector = UNKNOWN) -> Reading:
    point, turn = vector_of(pose.position), quaternion_of(pose.orientation)
    return convention.reading(nanoseconds(header.stamp), header.frame_id, point, turn, twist)


def _odometry(convention: Convention, message: Any) -> Reading:
    twist = vector_of(message.twist.twist.linear)
    return _stamped(convention, message.header, message.pose.pose, twist)


def _pose(convention: Convention, message: Any) -> Reading:
    return _stamped(convention, message.header, message.pose)


def _pose_with_covariance(convention: Convention, message: Any) -> Reading:
    return _stamped(convention, message.header, message.pose.pose)


def _point(convention: Convention, message: Any) -> Reading:
    header, point = message.header, vector_of(message.point)
    return convention.reading(
        nanoseconds(header.stamp), header.frame_id, point, (0.0, 0.0, 0.0, 0.0)
    )


def _transform(convention: Convention, message: Any, name: str = "") -> Reading | None:
    if name and message.child_frame_id.strip("/") != name.strip("/"):
        return None
    header, transform = message.header, message.transform
    point, turn = vector_of(transform.translation), quaternion_of(transform.rotation)
    return convention.reading(nanoseconds(header.stamp), header.frame_id, point, turn)


def _agent_state(convention: Convention, message: Any) -> Reading:
    """Our own state is on the field already. A virtual agent has no other topic."""
    position, velocity = (message.x, message.y, math.nan), (message.vx, message.vy, 0.0)
    return Reading(nanoseconds(message.header.stamp), position, velocity, None)


ONE_BODY: dict[str, Callable[[Convention, Any], Reading | None]] = {
    ODOMETRY: _odometry,
    PX4_ODOMETRY: read_vehicle_odometry,
    "geometry_msgs/msg/PoseStamped": _pose,
    "geometry_msgs/msg/PoseWithCovarianceStamped": _pose_with_covariance,
    TRANSFORM: _transform,
    "geometry_msgs/msg/PointStamped": _point,
    AGENT_STATE: _agent_state,
}


def reader_for(kind: str, name: str, convention: Convention) -> Reader:
    """Return a reader of one body from a type such as `nav_msgs/msg/Odometry`.

    A type that we do not know is taken for an array of named poses. Raises `ValueError`.
    """
    if kind == TRANSFORM:
        return partial(_transform, convention, name=name)
    if kind in ONE_BODY:
        if name:
            raise ValueError(f"{kind} holds one body, so leave out ':{name}'")
        return partial(ONE_BODY[kind], convention)
    if not name:
        raise ValueError(f"{kind} is not the pose of one body; if it holds many, give TOPIC:NAME")
    if kind in TF_TYPES:
        return FrameReader(name, convention)
    return NamedPoseReader(name, convention)


def names_in(kind: str, message: Any) -> list[str]:
    """Return the bodies that one message names."""
    if kind in TF_TYPES:
        return [link.child_frame_id.strip("/") for link in message.transforms]
    if kind == TRANSFORM:
        return [message.child_frame_id.strip("/")]
    return body_names(message)
