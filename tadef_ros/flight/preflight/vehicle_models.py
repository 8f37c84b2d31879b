"""Models of a vehicle's own velocity loop, for flights in one process.

A planar vector is a complex number here, which is several times faster than an array.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from tadef_ros.sources.rotation import Vector


class Loop(Protocol):
    """What stands between a setpoint and the vehicle's planar velocity."""

    def accelerate(self, error: complex, feed_forward: complex, period: float) -> complex:
        """Return the mean acceleration over `period`, given the setpoint less the velocity."""


@dataclass(frozen=True)
class LagLoop:
    """A first-order lag."""

    lag: float

    def accelerate(self, error: complex, feed_forward: complex, period: float) -> complex:
        """Return the mean acceleration over `period`."""
        reached = -math.expm1(-period / self.lag) if self.lag else 1.0
        return (error + self.lag * feed_forward) * reached / period


@dataclass
class AutopilotLoop:
    """A PID loop with its derivative on the measurement, ahead of the attitude's lag."""

    proportional: float
    integral: float
    derivative: float
    max_accel: float
    attitude_lag: float = 0.15
    _stored: complex = 0j
    _accel: complex = 0j

    def accelerate(self, error: complex, feed_forward: complex, period: float) -> complex:
        """Return the acceleration over `period`."""
        demand = self.proportional * error + self._stored - self.derivative * self._accel
        demand += feed_forward
        if abs(demand) > self.max_accel:
            demand *= self.max_accel / abs(demand)
        else:
            self._stored += self.integral * error * period
        self._accel -= (demand - self._accel) * math.expm1(-period / self.attitude_lag)
        return self._accel


# Their default gains. PX4's limit is that of its 45 degrees of tilt.
AUTOPILOTS: dict[str, Callable[[], Loop]] = {
    "px4": lambda: AutopilotLoop(1.8, 0.4, 0.2, max_accel=9.8),
    "arducopter": lambda: AutopilotLoop(2.0, 1.0, 0.5, max_accel=2.5),
}
CLIMB_LAG = 0.25  # s
HUMMINGBIRD_DRAG = 0.5  # 1/s


def hummingbird_loop() -> Loop:
    """Return a loop as stiff as that of RotorPy's vehicle."""
    return AutopilotLoop(10.0, 0.0, 0.0, max_accel=30.0, attitude_lag=0.1)


class ModelVehicle:
    """A point that starts in a hover, and holds its last setpoint.

    `drag` is in 1/s, and pulls it toward the velocity of the `wind`.
    """

    def __init__(self, loop: Loop, place: Sequence[float], drag: float = 0.0) -> None:
        self.wind = 0j
        self._loop, self._vertical, self._drag = loop, LagLoop(CLIMB_LAG), drag
        self._place, self._height = complex(place[0], place[1]), float(place[2])
        self._velocity, self._climb = 0j, 0.0
        self.acceleration = 0j
        self.command((0.0, 0.0, 0.0))

    def command(self, velocity: Sequence[float], acceleration: Sequence[float] = (0, 0)) -> None:
        """Take a setpoint, and the acceleration to feed forward."""
        self._setpoint, self._wanted_climb = complex(*velocity[:2]), velocity[2]
        self._feed_forward = complex(*acceleration[:2])

    def step(self, period: float) -> None:
        """Fly on."""
        error = self._setpoint - self._velocity
        self.acceleration = self._loop.accelerate(error, self._feed_forward, period)
        self.acceleration -= self._drag * (self._velocity - self.wind)
        self._place += period * (self._velocity + 0.5 * period * self.acceleration)
        self._velocity += period * self.acceleration
        lift = self._vertical.accelerate(self._wanted_climb - self._climb, 0j, period).real
        self._height += period * (self._climb + 0.5 * period * lift)
        self._climb += period * lift

    @property
    def position(self) -> Vector:
        """East, north and up."""
        return self._place.real, self._place.imag, self._height

    @property
    def velocity(self) -> Vector:
        """East, north and up."""
        return self._velocity.real, self._velocity.imag, self._climb
