"""How near two agents come between two samples."""

import math
from typing import NamedTuple

from tadef_ros.guidance.arithmetic import unvectorised
from tadef_ros.guidance.state import State

CHORDS = 16


class Approach(NamedTuple):
    """A pair's approach during one step."""

    distance: float  # the least, m
    entry: float  # the fraction of the step at which it enters the radius; infinite if never
    closing: bool  # at the end of the step


def _position(before: State, after: State, period: float, at: float) -> tuple[float, float]:
    """Interpolate with the cubic that matches both positions and both velocities."""
    blend = at * at * (3.0 - 2.0 * at)
    leaving, arriving = period * at * (1.0 - at) ** 2, period * at * at * (at - 1.0)
    return (
        before.x + blend * (after.x - before.x) + leaving * before.vx + arriving * after.vx,
        before.y + blend * (after.y - before.y) + leaving * before.vy + arriving * after.vy,
    )


def _along_chord(x: float, y: float, dx: float, dy: float, radius: float) -> tuple[float, float]:
    """Return the least distance from the origin along a chord, and where it enters the radius."""
    length, along, outside = dx * dx + dy * dy, x * dx + y * dy, x * x + y * y - radius * radius
    nearest = min(max(-along / length, 0.0), 1.0) if length > 0.0 else 0.0
    near_x, near_y = x + nearest * dx, y + nearest * dy
    distance = math.sqrt(near_x * near_x + near_y * near_y)
    if distance > radius:
        return distance, math.inf
    if outside <= 0.0 or length == 0.0:
        return distance, 0.0
    return distance, (-along - math.sqrt(max(along * along - length * outside, 0.0))) / length


@unvectorised
def _along_curve(before: State, after: State, period: float, radius: float) -> tuple[float, float]:
    least, entry = math.inf, math.inf
    x, y = before.x, before.y
    for chord in range(CHORDS):
        next_x, next_y = _position(before, after, period, (chord + 1) / CHORDS)
        distance, fraction = _along_chord(x, y, next_x - x, next_y - y, radius)
        least, entry = min(least, distance), min(entry, (chord + fraction) / CHORDS)
        x, y = next_x, next_y
    return least, entry


def approach(before: State, after: State, period: float, radius: float) -> Approach:
    """Return the approach of a pair, given its relative state at both ends of a step."""
    dx, dy = after.x - before.x, after.y - before.y
    closing = after.x * dx + after.y * dy < 0.0
    passes = not closing and before.x * dx + before.y * dy < 0.0
    ends = math.sqrt(
        min(before.x * before.x + before.y * before.y, after.x * after.x + after.y * after.y)
    )
    if ends > radius and not passes:
        return Approach(ends, math.inf, closing)
    distance, entry = _along_curve(before, after, period, radius)
    return Approach(distance, entry, closing)
