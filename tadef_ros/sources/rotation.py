"""Quaternions as plain tuples, w first. For one message at a time, NumPy is ten times slower."""

import math

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]

UNKNOWN: Vector = (math.nan, math.nan, math.nan)


def unit(turn: Quaternion) -> Quaternion | None:
    """Return the quaternion normalised, or None if it is too far from a rotation to be one."""
    w, x, y, z = turn
    size = math.hypot(w, x, y, z)
    return (w / size, x / size, y / size, z / size) if 0.5 < size < 2.0 else None


def compose(outer: Quaternion, inner: Quaternion) -> Quaternion:
    """Return the rotation by `inner` and then by `outer`."""
    a, b, c, d = outer
    w, x, y, z = inner
    return (
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    )


def rotate(turn: Quaternion, vector: Vector) -> Vector:
    """Return the vector turned by a unit quaternion."""
    w, a, b, c = turn
    x, y, z = vector
    p, q, r = 2.0 * (b * z - c * y), 2.0 * (c * x - a * z), 2.0 * (a * y - b * x)
    return x + w * p + b * r - c * q, y + w * q + c * p - a * r, z + w * r + a * q - b * p


def heading_of(attitude: Quaternion | None) -> float:
    """Return the angle of a body's x axis from east; NaN if its attitude is unknown."""
    east, north, _ = rotate(attitude, (1.0, 0.0, 0.0)) if attitude else UNKNOWN
    return math.atan2(north, east)
