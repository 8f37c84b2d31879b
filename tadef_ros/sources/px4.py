"""PX4's `VehicleOdometry`, which names its own frames."""

from typing import Any

from tadef_ros.sources.frames import Convention, Reading
from tadef_ros.sources.rotation import UNKNOWN

# The values of pose_frame and velocity_frame. FRD is level, with an arbitrary heading.
_WORLDS = {1: "ned", 2: "frd"}
_BODY = 3


def read_vehicle_odometry(convention: Convention, message: Any) -> Reading:
    """Take only the origin from `convention`. `frame` is `ned`, `frd` or `unknown`."""
    in_body = message.velocity_frame == _BODY
    in_world = message.velocity_frame == message.pose_frame and message.pose_frame in _WORLDS
    north, east, down = map(float, message.position)
    w, x, y, z = map(float, message.q)
    forward, right, sink = map(float, message.velocity) if in_body or in_world else UNKNOWN
    reading = Convention("ned", "body" if in_body else "world", convention.origin).reading(
        1000 * int(message.timestamp_sample or message.timestamp),
        _WORLDS.get(message.pose_frame, "unknown"),
        (north, east, down),
        (w, x, y, z),
        (forward, right, sink),
    )
    return reading._replace(resets=int(message.reset_counter))
