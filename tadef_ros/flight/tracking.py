"""What a bridge tells the referee about how its vehicle follows, and the sums behind it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tadef_ros.sources.frames import Array, Motion

PERIOD_NS = 95_000_000  # a little under a tenth of a second, which most rates divide


class Tracking(NamedTuple):
    """The fields of `VehicleTracking`, which describes them."""

    position: Array
    velocity: Array
    twist_sum: Array
    setpoint_sum: Array
    push_sum: Array
    conceded_sum: Array


class TrackingSums:
    """Summed at every reading, so that a tenth of the messages tell the whole."""

    def __init__(self) -> None:
        self._sent = np.zeros((2, 3))
        self._sums = np.zeros((4, 3))  # the last four of `Tracking`
        self._before: tuple[Array, Array | None] | None = None
        self._reported = 0

    def note_setpoint(self, velocity: ArrayLike, acceleration: ArrayLike = 0.0) -> None:
        """Take what has just been sent to the vehicle."""
        self._sent[0], self._sent[1] = velocity, acceleration

    def add(self, period: float, position: Array, twist: Array | None, conceded: Array) -> None:
        """Take a reading. Without a twist, the position stands in for the twist's sum."""
        before, self._before = self._before, (position, twist)
        if before is None:
            return
        if twist is None or before[1] is None:
            self._sums[0] += position - before[0]
        else:
            self._sums[0] += 0.5 * period * (twist + before[1])
        self._sums[1:3] += period * self._sent
        self._sums[3] += conceded

    def report(self, stamp: int, motion: Motion) -> Tracking | None:
        """Return a report, if one is due."""
        if self._before is None or abs(stamp - self._reported) < PERIOD_NS:
            return None
        self._reported = stamp
        return Tracking(motion.position, motion.velocity, *self._sums.copy())
