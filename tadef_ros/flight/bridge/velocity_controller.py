"""Makes a vehicle that takes a velocity follow a course, whatever its own loop is like."""

import numpy as np

from tadef_ros.flight.bridge.lag_estimate import LagEstimate
from tadef_ros.flight.bridge.setpoint import limited
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.frames import Array

ERROR_GAIN = 4.0  # 1/s, from the error of velocity to an acceleration
MOST_CORRECTION = 0.3  # m/s^2; enough for a breeze, and more would swing a loop that limits jerk
TILTING = 0.25  # s that a multirotor needs to take up an acceleration
LONGEST_STEP = 0.05  # s; a stall of ours must not end in a leap of the setpoint


class VelocityController:
    """A velocity loop accelerates by its error over its lag, so the setpoint leads by that.

    Feedback goes through the lag too, so a vehicle that answers at once gets none, and is stable.
    """

    def __init__(self, scenario: Scenario, role: str) -> None:
        self._max_accel = scenario.agent(role).accel_limit
        self._max_speed = scenario.flight.max_speed
        self._estimate = LagEstimate(scenario.flight.response_time, self._max_accel)
        self._has_steered = False  # a vehicle that gets no setpoint from here shows no lag
        self.halt()

    def halt(self) -> None:
        """Go to zero at once."""
        self._setpoint: Array = np.zeros(3)
        self._error: Array = np.zeros(3)
        self._estimate.restart()

    def observe(self, period: float, wanted: Array, measured: Array) -> None:
        """Take the course's velocity and the vehicle's, `period` after the last."""
        self._error = (wanted - measured) * (1.0, 1.0, 0.0)
        if self._has_steered:
            self._estimate.add(period, self._setpoint[:2], measured[:2])

    def push(self, acceleration: Array) -> Array:
        """Return the acceleration to feed forward: the course's alone.

        The autopilot corrects its own error. A second correction would come late through
        ArduCopter's jerk limit, and swing the vehicle by metres.
        """
        return limited(acceleration, self._max_accel)

    def steer(self, period: float, velocity: Array, acceleration: Array) -> Array:
        """Return the setpoint for a vehicle that takes no acceleration, `period` after the last."""
        self._has_steered = True
        lag = self._estimate.lag
        correction = limited(ERROR_GAIN * self._error, MOST_CORRECTION)
        push = self.push(acceleration + correction)
        change = limited(velocity + lag * push, self._max_speed) - self._setpoint
        # A slow loop needs its lead at once. A quick one needs little, and would ring if hurried.
        haste = (lag / TILTING) ** 2 * min(period, LONGEST_STEP)
        change[:2] = limited(change[:2], self._max_accel * (period + haste))
        self._setpoint = limited(self._setpoint + change, self._max_speed)
        return self._setpoint
