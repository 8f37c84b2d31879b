"""Notices a twist that is not filled in, or that disagrees with the motion of the pose."""

import math
from collections import deque

import numpy as np

from tadef_ros.sources.frames import Array, Mask, Motion
from tadef_ros.sources.windows import lengths

WINDOW = 1.0  # s for which a disagreement must prevail
SPAN = 0.3  # s over which one comparison is made
LEAST_SPEED = 0.3  # m/s; slower than this, noise decides
TOLERANCE = 0.3  # of the distance flown: a turn of about 17 degrees
NOISE = 0.02  # m
_FASTEST = 1e6  # m/s; a larger spike would swamp the running sum


def missing_twists(velocity: Array) -> Mask:
    """Tell which twists are unknown, or exactly zero. At rest, the poses give zero as well."""
    missing: Mask = ~np.isfinite(velocity).all(axis=1) | (velocity == 0.0).all(axis=1)
    return missing


def displacements(time: Array, position: Array, velocity: Array) -> tuple[Array, Array]:
    """Return how far the pose moved, and how far the twist says, in the span up to each sample."""
    velocity = np.clip(np.nan_to_num(velocity), -_FASTEST, _FASTEST)
    flown = np.zeros_like(position)
    flown[1:] = np.cumsum(0.5 * (velocity[1:] + velocity[:-1]) * np.diff(time)[:, None], axis=0)
    start = np.maximum(np.searchsorted(time, time - SPAN, side="right") - 1, 0)
    return position - position[start], flown - flown[start]


def disagreeing(moved: Array, reported: Array) -> Mask:
    """Tell which of the `displacements` differ by more than noise and lag explain."""
    flown = np.maximum(lengths(moved), lengths(reported))
    differs: Mask = lengths(moved - reported) > TOLERANCE * flown + NOISE
    return differs & (flown > LEAST_SPEED * SPAN)


def common_scale(moved: Array, reported: Array) -> float:
    """Return the factor between the `displacements`; NaN if they mostly point different ways."""
    scale = float(np.median(lengths(moved) / (lengths(reported) + 1e-12)))
    astray = lengths(moved - scale * reported) > TOLERANCE * lengths(moved)
    return scale if astray.mean() < 0.5 else math.nan


class TwistCheck:
    """Follows a stream. A spike or a jump does not set `disagrees`, and it clears with its cause.

    While it is set, `scale` is the pose's speed over the twist's if the two point the same way,
    as with a slow simulator. If they do not, as with a mislabelled frame, it is NaN.
    """

    def __init__(self) -> None:
        self.disagrees, self.scale = False, math.nan
        self._rows: deque[tuple[float, ...]] = deque()
        self._judged_at = -math.inf

    def add(self, time: float, motion: Motion) -> None:
        """Take the next sample."""
        rows = self._rows
        if rows and not 0.0 < time - rows[-1][0] < WINDOW / 2:
            rows.clear()
            self._judged_at = -math.inf
        rows.append((time, *motion.position.tolist(), *motion.velocity.tolist()))
        while time - rows[0][0] > WINDOW + SPAN:
            rows.popleft()
        if time - rows[0][0] >= WINDOW and time - self._judged_at >= SPAN:
            self._judged_at = time
            self._judge(np.array(rows))

    def _judge(self, table: Array) -> None:
        moved, reported = displacements(table[:, 0], table[:, 1:4], table[:, 4:])
        wrong = disagreeing(moved, reported) & ~missing_twists(table[:, 4:])
        self.disagrees, self.scale = bool(wrong.mean() > 0.5), math.nan
        if self.disagrees:
            self.scale = common_scale(moved[wrong], reported[wrong])
