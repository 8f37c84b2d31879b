"""The message types that a vehicle may speak, by the names that the bridge's parameters use."""

import re
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from tadef_ros.errors import InputError, TadefError
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.sources.frames import Convention
from tadef_ros.sources.readers import ODOMETRY, TF_TYPES, TRANSFORM, Source, reader_for

ODOMETRY_TYPES = {
    "odometry": ODOMETRY,
    "pose": "geometry_msgs/msg/PoseStamped",
    "pose_with_covariance": "geometry_msgs/msg/PoseWithCovarianceStamped",
    "transform": TRANSFORM,
    "tf": TF_TYPES[0],
    "named_poses": "motion_capture_tracking_interfaces/msg/NamedPoseArray",
    "px4": "px4_msgs/msg/VehicleOdometry",
}
SETPOINT_TYPES = {
    "twist": "geometry_msgs/msg/Twist",
    "twiststamped": "geometry_msgs/msg/TwistStamped",
    "full_state": "crazyflie_interfaces/msg/FullState",
    "trajectory_setpoint": "px4_msgs/msg/TrajectorySetpoint",
}
FEED_FORWARD_TYPE = "mavros_msgs/msg/PositionTarget"
STATIC_TRANSFORMS = "/tf_static"

_CURES = {
    "px4_msgs": "build the branch of PX4/px4_msgs that matches the firmware, and source it",
    "crazyflie_interfaces": "install Crazyswarm2 (IMRCLab/crazyswarm2), and source it",
}


def is_installed(kind: str) -> bool:
    """Tell whether the package of a type such as `px4_msgs/msg/VehicleOdometry` is there."""
    return find_spec(kind.partition("/")[0]) is not None


def require(kind: str) -> None:
    """Say what to install, if a type's package is missing."""
    if not is_installed(kind):
        package = kind.partition("/")[0]
        apt = f"install the apt package ros-$ROS_DISTRO-{package.replace('_', '-')}"
        raise TadefError(f"{kind} needs the ROS package {package}: {_CURES.get(package, apt)}")


def message_class(kind: str) -> Any:
    """Import a message or service type. A stack's package is imported nowhere else."""
    require(kind)
    module, _, name = kind.rpartition("/")
    return getattr(import_module(module.replace("/", ".")), name)


def vehicle_types(interface: Interface, role: str) -> dict[str, str]:
    """Return the type of each topic between a bridge and its vehicle, having checked them."""
    odometry, setpoint = interface.topics(role)
    source, kind = Source.parse(odometry), ODOMETRY_TYPES[interface.odometry_type]
    try:
        reader_for(kind, source.name, Convention())
    except ValueError as problem:
        raise InputError(f"{role}_bridge: odometry_topic: {problem}") from None
    types = {source.topic: kind, setpoint: SETPOINT_TYPES[interface.setpoint_type]}
    for topic in (*types, interface.stack_namespace.replace("{agent}", role).rstrip("/") or "_"):
        if not re.fullmatch(r"(~?/)?[A-Za-z_{][\w{}]*(/[A-Za-z_{][\w{}]*)*", topic, re.ASCII):
            raise InputError(
                f"{role}_bridge: '{topic}' is no ROS name: each part is of letters, digits and _, "
                "and begins with no digit; check vehicle_name, the topics and stack_namespace"
            )
    for needed in types.values():
        require(needed)
    if kind in TF_TYPES:
        types[STATIC_TRANSFORMS] = kind
    if interface.feed_forward_topic and is_installed(FEED_FORWARD_TYPE):
        types[interface.feed_forward_topic.replace("{agent}", role)] = FEED_FORWARD_TYPE
    return types
