"""The errors of an autopilot's own estimate, fitted to PX4's simulator with its stock GPS and IMU.

An error of tilt makes the velocity drift. The fixes pull it back, and pull the position back much
harder. So the position is the better of the two, and does not follow the twist.
"""

import math
import random

SWAY, DAMPING = 0.33, 0.25  # rad/s and 1/s, of the velocity's error
VELOCITY_NOISE, TILT_NOISE, POSITION_NOISE = 0.085, 0.06, 0.015  # for each root of a second
SHARE_PASSED_ON, POSITION_PULL = 0.55, 0.67  # of the velocity's error, and 1/s
WARM_UP, WARM_UP_STEP = 30.0, 0.1  # s


class Wander:
    """The estimate less the truth, in the plane. A `scale` of 1 is that of a satellite fix."""

    def __init__(self, scale: float, seed: object) -> None:
        self.scale, self._chance = scale, random.Random(str(seed))
        self.position = self.velocity = self.acceleration = 0j
        for _ in range(round(WARM_UP / WARM_UP_STEP)):
            self.step(WARM_UP_STEP)

    def _noise(self, period: float) -> complex:
        east, north = self._chance.gauss(0.0, 1.0), self._chance.gauss(0.0, 1.0)
        return self.scale * math.sqrt(period) * complex(east, north)

    def step(self, period: float) -> None:
        """Let the errors wander on."""
        self.acceleration += TILT_NOISE * self._noise(period) - period * SWAY**2 * self.velocity
        self.velocity += period * (self.acceleration - DAMPING * self.velocity)
        self.velocity += VELOCITY_NOISE * self._noise(period)
        self.position += period * (SHARE_PASSED_ON * self.velocity - POSITION_PULL * self.position)
        self.position += POSITION_NOISE * self._noise(period)
