"""Measures by how much an estimator's twist is off the motion of its own position."""

import math

import numpy as np

from tadef_ros.flight.bridge.setpoint import limited
from tadef_ros.flight.safety.limits import LARGEST_BIAS
from tadef_ros.sources.frames import Array, Motion

RATE = 6.0  # 1/s; any quicker, and the position's noise would be taken for a bias


class TwistBias:
    """PX4 corrects its position by each fix, apart from its twist, and so the position is truer.

    A critically damped observer follows the position along the twist, and learns what is left over.
    """

    def __init__(self) -> None:
        self.bias: Array = np.zeros(3)
        self._last: tuple[float, Array, Array] | None = None  # the time, its place, and the twist

    def corrected(self, time: float, motion: Motion) -> Motion:
        """Take the next reading, and return it without the bias."""
        place, twist, _ = motion
        if self._last and (period := time - self._last[0]) > 0.0:
            _, before, twist_before = self._last
            surprise = place - before - period * (0.5 * (twist + twist_before) - self.bias)
            kept = math.exp(-RATE * period)
            place = place - kept**2 * surprise
            self.bias = limited(self.bias - (1.0 - kept) ** 2 / period * surprise, LARGEST_BIAS)
        self._last = time, place, twist
        return motion._replace(velocity=twist - self.bias)
