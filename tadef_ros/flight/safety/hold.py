"""The place at which a stopped vehicle is held. All here is in the vehicle's own frame."""

import math
from collections.abc import Sequence

from tadef_ros.flight.safety.limits import ESTIMATE_SILENCE, HOLD_REACH
from tadef_ros.flight.safety.readiness import Estimate


class Hold:
    """It is where the vehicle itself thought it was when the stop began, never where we did."""

    def __init__(self, timeout: float) -> None:
        self._timeout, self._heard_at, self._jumped_at = timeout, -math.inf, -math.inf
        self._anchor: Estimate | None = None
        self.estimate: Estimate | None = None

    def take_estimate(self, now: float, own: Estimate, longest_step: float) -> None:
        """Take the vehicle's own estimate. If it has jumped, the old place is somewhere else."""
        if self.estimate and math.dist(own.position, self.estimate.position) > longest_step:
            self._anchor, self._jumped_at = None, now
        self.estimate, self._heard_at = own, now

    def release(self) -> None:
        """Let the next hold begin wherever the vehicle is then."""
        self._anchor = None

    def has_jumped(self, now: float) -> bool:
        """Tell whether the estimate has only just jumped, and so may do it again."""
        return now - self._jumped_at <= self._timeout

    def is_possible(self, now: float) -> bool:
        """Tell whether the estimate is fresh."""
        return now - self._heard_at <= ESTIMATE_SILENCE * self._timeout

    def place(self, now: float, velocity: Sequence[float]) -> Estimate | None:
        """Return where to hold a vehicle that was last sent this velocity, if that is known."""
        if self.estimate is None or not self.is_possible(now):
            self.release()
            return None
        here, age = self.estimate.position, now - self._heard_at
        anchor = self._anchor or self.estimate._replace(
            position=[here[axis] + age * velocity[axis] for axis in range(3)]
        )
        share = HOLD_REACH / max(math.dist(anchor.position, here), HOLD_REACH)
        near = [here[axis] + share * (anchor.position[axis] - here[axis]) for axis in range(3)]
        self._anchor = anchor._replace(position=near)
        return self._anchor
