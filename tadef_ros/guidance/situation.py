"""What a law is told at each step."""

from collections.abc import Callable
from typing import Any, NamedTuple

from tadef_ros.guidance.geometry import Geometry, geometry
from tadef_ros.guidance.state import State


class Situation(NamedTuple):
    """The first argument of every law.

    Attributes:
        time: Since the engagement began, in s.
        evader: Its `x` and `y` in m, and `vx` and `vy` in m/s.
        defender: The same.
        pursuer: The same.
        evader_pursuer: The line of sight: `range` (m), `range_rate` (m/s), `los_rate` (rad/s), and
            the unit vector `los_x`, `los_y` toward the pursuer.
        defender_pursuer: The same.
        evader_accel: a_E in m/s^2 if it is `shared`, and otherwise 0.
        shared: Whether this agent knows a_E now.
        max_accel: This agent's limit, in m/s^2.
        margin: tau, in s.
        reference_speed: The scenario's pursuer and defender speeds, added, in m/s.
        period: How long the command is held, in s.

    """

    time: float
    evader: State
    defender: State
    pursuer: State
    evader_pursuer: Geometry
    defender_pursuer: Geometry
    evader_accel: float
    shared: bool
    max_accel: float
    margin: float
    reference_speed: float
    period: float

    def with_states(
        self,
        evader: State | None = None,
        defender: State | None = None,
        pursuer: State | None = None,
    ) -> "Situation":
        """Return the situation for a law's own estimates, with its geometry worked out again.

        Args:
            evader: A `State`, in m and m/s, in place of the one that was sensed.
            defender: The same.
            pursuer: The same.

        Example:
            laws.defender.sampled(situation.with_states(pursuer=State(x, y, vx, vy)))

        """
        chased = self.evader if evader is None else evader
        guard = self.defender if defender is None else defender
        chaser = self.pursuer if pursuer is None else pursuer
        return Situation(
            self.time,
            chased,
            guard,
            chaser,
            geometry(chased, chaser),
            geometry(guard, chaser),
            self.evader_accel,
            self.shared,
            self.max_accel,
            self.margin,
            self.reference_speed,
            self.period,
        )


Law = Callable[[Situation, Any], float]
"""`law(situation, gains)` returns an acceleration in m/s^2, positive to the left."""
