"""PX4's `VehicleOdometry`, which names its own frames."""

from functools import cache
from typing import Any

import numpy as np

from tadef_ros.sources.frames import Convention, Reading
from tadef_ros.sources.rotation import UNKNOWN

# The values of pose_frame and velocity_frame. FRD is level, with an arbitrary heading.
_WORLDS = {1: "ned", 2: "frd"}
PX4_WORLDS = (*_WORLDS.values(), "unknown")  # no frames of tf
_BODY = 3


@cache
def _frames(in_body: bool, origin: tuple[float, ...], metres: float) -> Convention:
    return Convention("ned", "body" if in_body else "world", origin, metres)


def read_vehicle_odometry(convention: Convention, message: Any) -> Reading:
    """Take only the origin and the unit from `convention`. `frame` is `ned`, `frd` or `unknown`."""
    in_body = message.velocity_frame == _BODY
    in_world = message.velocity_frame == message.pose_frame and message.pose_frame in _WORLDS
    stamp = 1000 * int(message.timestamp_sample or message.timestamp)
    # Both libraries give NumPy arrays, whose own numbers are slow.
    point, turn, twist = (
        np.asarray(f).tolist() for f in (message.position, message.q, message.velocity)
    )
    frames = _frames(in_body, tuple(convention.origin), convention.metres)
    world, resets = _WORLDS.get(message.pose_frame, "unknown"), int(message.reset_counter)
    return frames.reading(
        stamp, world, point, turn, twist if in_body or in_world else UNKNOWN, resets
    )
