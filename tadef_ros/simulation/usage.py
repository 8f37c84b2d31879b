"""What an agent's commands cost."""

import math
from typing import NamedTuple


class Usage(NamedTuple):
    """Running totals over an agent's commands."""

    effort: float  # the integral of a^2, m^2/s^3
    variation: float  # the sum of |changes|, m/s^2
    saturated: float  # time at the limit, s
    last: float


def no_usage() -> Usage:
    """Return the totals before the first command."""
    return Usage(0.0, 0.0, 0.0, math.nan)


def is_saturated(accel: float, limit: float) -> bool:
    """Tell whether a command is at the agent's limit."""
    return abs(accel) >= limit > 0.0


def spend(usage: Usage, accel: float, limit: float, period: float) -> Usage:
    """Add a command that is held for `period` seconds."""
    return Usage(
        usage.effort + accel * accel * period,
        usage.variation + (0.0 if math.isnan(usage.last) else abs(accel - usage.last)),
        usage.saturated + (period if is_saturated(accel, limit) else 0.0),
        accel,
    )
