"""Makes bags of each kind with rosbags."""

import math
from pathlib import Path

import numpy as np
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

from tadef_ros.recording.typestore import typestore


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


def odometry(stamp, position, twist, yaw=0.0):
    def make(name, *fields):
        package, kind = name.split("/")
        return typestore().types[f"{package}/msg/{kind}"](*fields)

    header = make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(stamp, 10**9)), "odom")
    turn = make("geometry_msgs/Quaternion", 0, 0, math.sin(yaw / 2), math.cos(yaw / 2))
    pose = make("geometry_msgs/Pose", make("geometry_msgs/Point", *position), turn)
    linear, angular = (make("geometry_msgs/Vector3", *vector) for vector in (twist, (0, 0, 0)))
    motion = make("geometry_msgs/Twist", linear, angular)
    return make(
        "nav_msgs/Odometry",
        header,
        "base_link",
        make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36)),
        make("geometry_msgs/TwistWithCovariance", motion, np.zeros(36)),
    )
