"""Measures the lag of a vehicle's velocity loop in flight."""

import math

import numpy as np

from tadef_ros.sources.frames import Array

SMOOTHING = 0.25  # s; quicker changes are mostly noise
WASHOUT = 1.0  # s; slower ones are mostly drag and wind
FIRST_GUESS = 0.05  # s of flight at the acceleration limit, which is what the guess is worth
LONGEST = 0.8  # s


class LagEstimate:
    """A loop accelerates by its error over its `lag`, so that is the slope of one on the other.

    Both are the vehicle's own, so the estimate cannot feed on itself. Noise makes it too short,
    which is safe: a lag that is taken for too long shakes a quick vehicle.
    """

    def __init__(self, guess: float, max_accel: float) -> None:
        self.lag, self._longest = guess, max(LONGEST, guess)
        self._evidence = FIRST_GUESS * max_accel**2
        self.restart()

    def restart(self) -> None:
        """Forget the last moments, and keep the estimate."""
        self._velocity: Array | None = None
        self._filters = np.zeros((3, 2, 2))  # by stage, then the error and the acceleration

    def add(self, period: float, setpoint: Array, velocity: Array) -> None:
        """Take the planar velocity that `setpoint` has led to, `period` after the last."""
        before, self._velocity = self._velocity, velocity
        if before is None or period <= 0.0:
            return
        signals = np.array([setpoint - velocity, (velocity - before) / period])
        for stage, time in zip(self._filters, (SMOOTHING, SMOOTHING, WASHOUT), strict=True):
            stage -= math.expm1(-period / time) * (signals - stage)
            signals = stage
        error, acceleration = self._filters[1] - self._filters[2]
        self._evidence += period * float(acceleration @ acceleration)
        if self._evidence:
            surprise = float((error - self.lag * acceleration) @ acceleration)
            self.lag = min(max(self.lag + period * surprise / self._evidence, 0.0), self._longest)
