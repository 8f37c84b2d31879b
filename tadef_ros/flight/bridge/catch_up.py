"""What to add to the course's velocity, so that a vehicle with drag and a slow integrator keeps up.

PX4 leans against drag only as far as it is short of its setpoint, until its integrator has taken
that over. So it needs a lead that is in proportion to each change of velocity, and then fades.
A position setpoint would help too, but the gate could not see the speed that PX4 adds for it.
"""

import math

import numpy as np

from tadef_ros.flight.bridge.setpoint import SetpointMaker, limited
from tadef_ros.sources.following import FORGETTING
from tadef_ros.sources.frames import Array

LEVEL = np.array([1.0, 1.0, 0.0])
MOST_SHARE = 0.8  # of a change of velocity; PX4's simulator needs 0.5
FIRST_GUESS = 0.5  # m^2/s; what the guess that there is no drag is worth
GENTLE = 0.3  # m/s^2; in a harder manoeuvre, lag would be taken for drag
MEMORY = 1.5  # s over which the shortfall that is left is averaged
GAIN = 0.7  # on that average; with twice this, a vehicle that has no drag swings
ANSWER_TIME = (
    0.2  # s of acceleration by which the velocity leads too, since PX4 takes so long to tilt
)
MOST_SHORTFALL = 1.0  # m/s


class CatchUp:
    """It measures the drag in flight, so a vehicle that has none is given no lead."""

    def __init__(self) -> None:
        self._needed, self._evidence = 0.0, FIRST_GUESS
        self.restart()

    def restart(self) -> None:
        """Begin from rest, and keep what was measured."""
        self.velocity: Array = np.zeros(3)
        self.shortfall: Array = np.zeros(3)  # of the vehicle's velocity, on average
        self._settled: Array = np.zeros(3)  # the velocity whose drag the integrator holds

    def add(self, period: float, course: SetpointMaker, flown: Array, *, is_acting: bool) -> None:
        """Take the vehicle's velocity, `period` after the last. Until it acts, it only learns."""
        error, change = (LEVEL * (course.velocity - one) for one in (flown, self._settled))
        self._settled = self._settled - math.expm1(-period / FORGETTING) * change
        weight = period / (1.0 + float(course.acceleration @ course.acceleration) / GENTLE**2)
        self._needed += weight * float((self.velocity + error) @ change)
        self._evidence += weight * float(change @ change)
        self.shortfall = self.shortfall - math.expm1(-period / MEMORY) * (error - self.shortfall)
        if is_acting:
            share = min(max(self._needed / self._evidence, 0.0), MOST_SHARE)
            self.velocity = share * change + GAIN * limited(self.shortfall, MOST_SHORTFALL)
