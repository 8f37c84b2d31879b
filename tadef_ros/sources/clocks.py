"""Notices stamps that cannot be right, and measures a clock against the times of arrival."""

import math
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from tadef_ros.simulation.setup import NANOSECONDS

RESET_NS = 500_000_000  # a stamp less early than this is out of order, not a new start
OFFSET_TOLERANCE = 0.05  # s between two clocks that latency alone may explain
_PROMPT = 0.8  # the quantile that stands for the least delayed messages, strays apart


class StampFault(Enum):
    """What is wrong with a stamp."""

    ZERO = "zero"
    REPEATED = "repeated"
    EARLY = "early"
    RESET = "reset"


def stamp_fault(stamp: int, latest: int) -> StampFault | None:
    """Judge a stamp by the latest good one, which is zero if there is none yet."""
    if stamp == 0:
        return StampFault.ZERO
    if stamp > latest:
        return None
    if stamp == latest:
        return StampFault.REPEATED
    return StampFault.EARLY if stamp >= latest - RESET_NS else StampFault.RESET


def clock_offset(stamps: ArrayLike, arrivals: ArrayLike) -> float:
    """Return the seconds by which a clock is ahead of the receiver's, less its least latency.

    Both are in ns. Zero stamps are left out; with no others, it is NaN.
    """
    sent, received = np.asarray(stamps, dtype=np.int64), np.asarray(arrivals, dtype=np.int64)
    leads = (sent - received)[sent != 0]
    return float(np.quantile(leads, _PROMPT)) / NANOSECONDS if len(leads) else math.nan
