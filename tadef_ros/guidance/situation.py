"""What a law is told at each step."""

from collections.abc import Callable
from typing import Any, NamedTuple

from tadef_ros.guidance.geometry import Geometry
from tadef_ros.guidance.state import State


class Situation(NamedTuple):
    """The first argument of every law. SI units."""

    time: float  # since the engagement began
    evader: State
    defender: State
    pursuer: State
    evader_pursuer: Geometry
    defender_pursuer: Geometry
    evader_accel: float  # a_E if `shared`, else 0
    shared: bool  # whether this agent knows a_E now
    max_accel: float  # this agent's limit
    margin: float  # tau
    reference_speed: float  # the scenario's pursuer and defender speeds, added
    period: float  # how long the command is held


Law = Callable[[Situation, Any], float]
"""`law(situation, gains)` returns an acceleration in m/s^2, positive to the left."""
