"""From when each manifold stays near zero, found as the steps go by."""

import math
from typing import NamedTuple

S1_BAND = 0.02  # of the largest |s1| in the run
S1_FLOOR = 1e-5  # rad/s
S2_BAND = 0.1  # s


class Settling(NamedTuple):
    """The time since which each manifold has been within its band; NaN while it is outside."""

    s1: float
    s2: float
    s1_peak: float


def unsettled() -> Settling:
    """Return it before the first sample."""
    return Settling(math.nan, math.nan, 0.0)


def _since(since: float, time: float, inside: bool) -> float:
    if not inside:
        return math.nan
    return time if math.isnan(since) else since


def settle(settling: Settling, time: float, s1: float, s2: float) -> Settling:
    """Add a sample. The peak so far serves for that of the run, since nothing settles before it."""
    peak = max(settling.s1_peak, abs(s1))
    return Settling(
        _since(settling.s1, time, abs(s1) <= max(S1_BAND * peak, S1_FLOOR)),
        _since(settling.s2, time, abs(s2) <= S2_BAND),
        peak,
    )
