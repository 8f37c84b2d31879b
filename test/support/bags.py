"""Makes bags of each kind with rosbags."""

import math
from pathlib import Path

import numpy as np
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

from tadef_ros.bags.typestore import typestore


def messages_of(bag):
    """Return the topic, type, time and data of every message."""
    with Reader(bag) as reader:
        return [(c.topic, c.msgtype, time, data) for c, time, data in reader.messages()]


def write_bag(path, messages, storage="mcap", compression="none", version=9):
    writer = Writer(path, version=version, storage_plugin=StoragePlugin[storage.upper()])
    writer.set_compression(CompressionMode[compression.upper()], CompressionFormat.ZSTD)
    with writer:
        kinds = {topic: kind for topic, kind, _, _ in messages}
        made = {t: writer.add_connection(t, k, typestore=typestore()) for t, k in kinds.items()}
        for topic, _, time, data in messages:
            writer.write(made[topic], time, data)
    return Path(path)


def make(name, *fields):
    package, kind = name.split("/")
    return typestore().types[f"{package}/msg/{kind}"](*fields)


def header(stamp, frame="odom"):
    return make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(stamp, 10**9)), frame)


def _turn(yaw):
    """A yaw of None is an orientation that was never filled in."""
    z, w = (0, 0) if yaw is None else (math.sin(yaw / 2), math.cos(yaw / 2))
    return make("geometry_msgs/Quaternion", 0, 0, z, w)


def pose(position, yaw=0.0):
    return make("geometry_msgs/Pose", make("geometry_msgs/Point", *position), _turn(yaw))


def link(stamp, parent, child, position, yaw=0.0):
    shift = make("geometry_msgs/Transform", make("geometry_msgs/Vector3", *position), _turn(yaw))
    return make("geometry_msgs/TransformStamped", header(stamp, parent), child, shift)


def odometry(stamp, position, twist, yaw=0.0, frame="odom"):
    linear, angular = (make("geometry_msgs/Vector3", *vector) for vector in (twist, (0, 0, 0)))
    motion = make("geometry_msgs/Twist", linear, angular)
    return make(
        "nav_msgs/Odometry",
        header(stamp, frame),
        "base_link",
        make("geometry_msgs/PoseWithCovariance", pose(position, yaw), np.zeros(36)),
        make("geometry_msgs/TwistWithCovariance", motion, np.zeros(36)),
    )
