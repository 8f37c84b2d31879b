"""The quantities that the paper plots, from the states alone."""

import math
from typing import NamedTuple

from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import Agents
from tadef_ros.guidance.time_to_go import (
    can_intercept,
    defender_time_to_go,
    is_closing,
    straight_time_to_go,
    timing_error,
)


class Gauges(NamedTuple):
    """Manifolds, times-to-go and ranges. NaN where a time-to-go has no meaning."""

    s1: float
    s2: float
    tgo_ep: float
    tgo_dp: float
    range_ep: float
    range_dp: float


def read_gauges(agents: Agents, c: float, margin: float) -> Gauges:
    """Return the gauges, with `c` in the defender's time-to-go."""
    chase = geometry(agents.evader, agents.pursuer)
    defence = geometry(agents.defender, agents.pursuer)
    arrival = straight_time_to_go(chase) if is_closing(chase) else math.nan
    meeting = defender_time_to_go(defence, c) if can_intercept(defence, c) else math.nan
    error = timing_error(meeting, arrival, margin)
    return Gauges(chase.los_rate, error, arrival, meeting, chase.range, defence.range)
