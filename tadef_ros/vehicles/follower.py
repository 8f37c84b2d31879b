"""Makes a vehicle that takes only a velocity follow a course, whatever its own loop is like."""

import math

import numpy as np

from tadef_ros.scenario.model import Scenario
from tadef_ros.vehicles.frames import Array
from tadef_ros.vehicles.setpoint import limited

ERROR_GAIN = 4.0  # 1/s, from the error of velocity to an acceleration
LEARNING_RATE = 1.5  # 1/s
LEAST_EXCITATION = 0.3  # of the acceleration limit; gentler flight says little of the lag
LONGEST_LAG = 0.8  # s
SLEW = 12.0  # 1/s: how fast the lead may be built up


class Follower:
    """A velocity loop accelerates by its error over its `lag`, so the setpoint leads by that.

    The lag starts as `flight.response_time`, and is learnt from how far the vehicle falls behind.
    Feedback goes through it too, so a vehicle that answers at once gets none, and stays stable.
    """

    def __init__(self, scenario: Scenario, role: str) -> None:
        self._max_accel, self._max_speed = (
            scenario.agent(role).accel_limit,
            scenario.flight.max_speed,
        )
        self.lag = scenario.flight.response_time
        self._longest_lag = max(LONGEST_LAG, self.lag)
        self.halt()

    def halt(self) -> None:
        """Go to zero at once."""
        self._setpoint: Array = np.zeros(3)
        self._error: Array = np.zeros(3)
        self._withheld: Array = np.zeros(3)  # the error that our own limits have caused

    def observe(self, period: float, error: Array, acceleration: Array) -> None:
        """Take the course's velocity less the vehicle's, after `period` at `acceleration`."""
        self._error = error * (1.0, 1.0, 0.0)
        excitation = acceleration @ acceleration + (LEAST_EXCITATION * self._max_accel) ** 2
        if excitation:
            behind = float((self._error - self._withheld) @ acceleration / excitation)
            self.lag = min(max(self.lag + LEARNING_RATE * period * behind, 0.0), self._longest_lag)

    def steer(self, period: float, velocity: Array, acceleration: Array) -> Array:
        """Return the setpoint for a course, `period` after the last."""
        push = limited(acceleration + ERROR_GAIN * self._error, self._max_accel)
        wanted = velocity + self.lag * push
        change = limited(wanted, self._max_speed) - self._setpoint
        change[:2] = limited(change[:2], (1.0 + SLEW * self.lag) * self._max_accel * period)
        self._setpoint = limited(self._setpoint + change, self._max_speed)
        blend = -math.expm1(-period / (self.lag + period)) if period else 0.0
        self._withheld = self._withheld + blend * (wanted - self._setpoint - self._withheld)
        return self._setpoint
