"""Models of a vehicle's own velocity loop, for flights in one process.

A planar vector is a complex number here, which is several times faster than an array.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from tadef_ros.flight.preflight.estimator_model import Wander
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


@dataclass
class Px4Loop(AutopilotLoop):
    """PX4's default gains, with the limit of its 45 degrees of tilt."""

    proportional: float = 1.8
    integral: float = 0.4
    derivative: float = 0.2
    max_accel: float = 9.8
    attitude_lag: float = 0.2


def _capped(vector: complex, limit: float) -> complex:
    return vector * (limit / abs(vector)) if abs(vector) > limit else vector


def _root_gain(error: complex, gain: float, limit: float) -> complex:
    """Return a rate that closes `error`: `gain` times it, or less if that could not be braked."""
    if abs(error) <= limit / gain**2:
        return gain * error
    return error / abs(error) * math.sqrt(2.0 * limit * abs(error) - (limit / gain) ** 2)


class GuidedLoop:
    """ArduCopter's Guided mode, with its default gains.

    It makes a path of its own from the setpoints, within `max_jerk` and `max_accel`, and holds
    the vehicle to that path's position. So it must be told the vehicle's `velocity`.
    """

    POSITION_GAIN, PROPORTIONAL, INTEGRAL, DERIVATIVE = 1.0, 2.0, 1.0, 0.25
    FILTER_LAG = 1.0 / (math.tau * 5.0)  # s, on the error and again on its derivative
    LEAN_ACCEL = 5.66  # m/s², at 30 degrees of tilt
    MAX_SNAP = 188.0  # m/s⁴, at 1100 degrees/s² of roll or pitch

    def __init__(self, max_jerk: float = 5.0, max_accel: float = 2.5) -> None:
        self.velocity = 0j
        self._max_jerk = min(max_jerk, 0.5 * math.sqrt(max_accel * self.MAX_SNAP))
        self._max_accel, self._attitude = max_accel, LagLoop(AutopilotLoop.attitude_lag)
        self._path_lead = self._path_velocity = self._path_accel = 0j
        self._error = self._error_rate = self._stored = self._accel = 0j

    def _within_limit(self, accel: complex) -> complex:
        """Braking has the first claim on the acceleration, and turning the next."""
        limit = self._max_accel
        if not self._path_velocity:
            return _capped(accel, limit)
        forward = self._path_velocity / abs(self._path_velocity)
        turned = _capped(accel, 2.0 * limit) / forward
        is_braking = turned.real <= 0.0
        along, across = complex(turned.real), 1j * turned.imag
        first = _capped(along if is_braking else across, limit)
        spare = math.sqrt(max(limit**2 - abs(first) ** 2, 0.0))
        return forward * (first + _capped(across if is_braking else along, spare))

    def _extend_path(self, setpoint: complex, feed_forward: complex, period: float) -> None:
        self._path_lead += period * (self._path_velocity - self.velocity)
        self._path_velocity += period * self._path_accel
        gain = self._max_jerk / self._max_accel
        closing = _root_gain(setpoint - self._path_velocity, gain, self._max_jerk)
        wanted = self._within_limit(closing) + feed_forward  # which `max_accel` does not limit
        self._path_accel += _capped(wanted - self._path_accel, self._max_jerk * period)

    def accelerate(self, error: complex, feed_forward: complex, period: float) -> complex:
        """Return the acceleration over `period`."""
        self._extend_path(self.velocity + error, feed_forward, period)
        catching_up = _root_gain(self._path_lead, self.POSITION_GAIN, self._max_accel)
        share = period / (period + self.FILTER_LAG)
        change = share * (self._path_velocity + catching_up - self.velocity - self._error)
        self._error += change
        self._error_rate += share * (change / period - self._error_rate)
        demand = self._path_accel + self._stored
        demand += self.PROPORTIONAL * self._error + self.DERIVATIVE * self._error_rate
        if abs(demand) <= self.LEAN_ACCEL:
            self._stored += self.INTEGRAL * self._error * period
        tilting = _capped(demand, self.LEAN_ACCEL) - self._accel
        self._accel += period * self._attitude.accelerate(tilting, 0j, period)
        return self._accel


# ArduCopter is as it comes, and with the jerk and the acceleration that docs/flights.md asks for.
AUTOPILOTS: dict[str, Callable[[], Loop]] = {
    "px4": Px4Loop,
    "arducopter": GuidedLoop,
    "arducopter_tuned": lambda: GuidedLoop(max_jerk=20.0, max_accel=5.0),
}
# The drag in 1/s, and the delay of a setpoint in s, of each one's stock simulator
DRAG_AND_DELAY = {"px4": (0.9, 0.08), "arducopter": (0.3, 0.02), "arducopter_tuned": (0.3, 0.02)}
CLIMB_LAG = 0.25  # s
POSITION_GAIN = 0.95  # 1/s, as PX4 has it
HUMMINGBIRD_DRAG = 0.5  # 1/s
HUMMINGBIRD_DELAY = 0.02  # s of its motors; with that, a law swings it as it does RotorPy's


def hummingbird_loop() -> Loop:
    """Return a loop as stiff as that of RotorPy's vehicle."""
    return AutopilotLoop(10.0, 0.0, 0.0, max_accel=30.0, attitude_lag=0.1)


class ModelVehicle:
    """A point that starts in a hover, and holds its last setpoint.

    `drag` is in 1/s, and pulls it toward the velocity of the `wind`. A setpoint takes `delay`
    seconds to act. Its loops go by its `estimate`, which is off by any `wander`.
    """

    _height_gain = 1.0  # 1/s

    def __init__(
        self,
        loop: Loop,
        place: Sequence[float],
        drag: float = 0.0,
        delay: float = 0.0,
        wander: Wander | None = None,
    ) -> None:
        self.wind, self.wander = 0j, wander
        self._delay, self._time, self._on_the_way = (
            delay,
            0.0,
            deque[tuple[float, complex, complex]](),
        )
        self._loop, self._vertical, self._drag = loop, LagLoop(CLIMB_LAG), drag
        self._place, self._height = complex(place[0], place[1]), float(place[2])
        self._velocity, self._climb = 0j, 0.0
        self.acceleration = 0j
        self.command((0.0, 0.0, 0.0))

    def command(self, velocity: Sequence[float], acceleration: Sequence[float] = (0, 0)) -> None:
        """Take a setpoint, and the acceleration to feed forward."""
        self._setpoint, self._wanted_climb = complex(*velocity[:2]), velocity[2]
        self._feed_forward = complex(*acceleration[:2])
        self._held: tuple[Sequence[float], ...] | None = None

    def hold(
        self,
        position: Sequence[float],
        velocity: Sequence[float] = (0, 0, 0),
        acceleration: Sequence[float] = (0, 0, 0),
    ) -> None:
        """Take a setpoint that has a position too."""
        self._held = position, velocity, acceleration

    @property
    def is_px4(self) -> bool:
        """Whether its loop is PX4's."""
        return isinstance(self._loop, Px4Loop)

    def _toward(self, error: complex, velocity: complex, period: float) -> complex:
        """Return the velocity that its position loop asks for."""
        return velocity + POSITION_GAIN * error

    def _delayed(self, period: float) -> tuple[complex, complex]:
        """Return the velocity and the feed-forward that act now."""
        waiting = self._on_the_way
        waiting.append((self._time + self._delay, self._setpoint, self._feed_forward))
        while len(waiting) > 1 and waiting[1][0] < self._time + period / 2:
            waiting.popleft()
        self._time += period
        return waiting[0][1:]

    def step(self, period: float) -> None:
        """Fly on."""
        place, own_velocity, tilt = self._place, self._velocity, 0j
        if wander := self.wander:
            wander.step(period)
            place, own_velocity = place + wander.position, own_velocity + wander.velocity
            tilt = wander.acceleration
        if self._held:
            position, velocity, acceleration = self._held
            away = complex(*position[:2]) - place
            self._setpoint = self._toward(away, complex(*velocity[:2]), period)
            self._wanted_climb = velocity[2] + self._height_gain * (position[2] - self._height)
            self._feed_forward = complex(*acceleration[:2])
        if isinstance(self._loop, GuidedLoop):
            self._loop.velocity = own_velocity
        setpoint, feed_forward = self._delayed(period)
        self.acceleration = (
            self._loop.accelerate(setpoint - own_velocity, feed_forward, period) - tilt
        )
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

    @property
    def estimate(self) -> tuple[Vector, Vector]:
        """The position and the velocity that it takes itself to have."""
        place, velocity = self._place, self._velocity
        if self.wander:
            place, velocity = place + self.wander.position, velocity + self.wander.velocity
        return (place.real, place.imag, self._height), (velocity.real, velocity.imag, self._climb)


def stock_vehicle(
    autopilot: str, place: Sequence[float], wander: Wander | None = None
) -> ModelVehicle:
    """Return the quadrotor of the simulator of one of the `AUTOPILOTS`, in a hover."""
    return ModelVehicle(AUTOPILOTS[autopilot](), place, *DRAG_AND_DELAY[autopilot], wander)
