"""What carries a vehicle on after a stop: its velocity, its acceleration, and what it owes."""

import math
from collections import deque
from collections.abc import Sequence

from tadef_ros.flight.safety.checks import ZERO, Setpoint, steady_velocity, stopping_point
from tadef_ros.flight.safety.limits import ACCEL_TIME, OVERSHOOT, OWED_TIME, SPIKE_POSES
from tadef_ros.scenario.model import Flight


class Momentum:
    """Measured from one vehicle's poses, and from the velocities that it was sent.

    An autopilot with an integrator flies, in the end, all the distance that its setpoints add up
    to. So what drag has cost it is owed, and is flown after a stop that holds no position.
    """

    def __init__(self, flight: Flight, max_accel: float) -> None:
        self._flight, self._most = flight, OVERSHOOT * max_accel
        self._latest: deque[Sequence[float]] = deque(maxlen=SPIKE_POSES)
        self._recent: deque[tuple[float, Sequence[float]]] = deque()
        self.velocity: Sequence[float] = ZERO
        self._acceleration = self._owed = self._owed_for_good = [0.0, 0.0]

    def add(self, time: float, velocity: Sequence[float], sent: Sequence[float] | None) -> None:
        """Take a pose's velocity, and the one that is in force, which is None outside a flight."""
        self._latest.append(velocity)
        self.velocity, recent = steady_velocity(self._latest), self._recent
        period = max(time - recent[-1][0], 0.0) if recent else 0.0
        if not period:  # a clock may be set back before the flight
            recent.clear()
        recent.append((time, self.velocity))
        while len(recent) > 1 and time - recent[1][0] >= ACCEL_TIME:
            recent.popleft()
        span, before = max(time - recent[0][0], ACCEL_TIME), recent[0][1]
        span = max(span, math.dist(self.velocity[:2], before[:2]) / (self._most or 1.0))
        self._acceleration = [(self.velocity[axis] - before[axis]) / span for axis in (0, 1)]
        if sent is not None:
            short = [(sent[axis] - self.velocity[axis]) * period for axis in (0, 1)]
            kept = math.exp(-period / OWED_TIME)
            self._owed = [kept * self._owed[axis] + short[axis] for axis in (0, 1)]
            self._owed_for_good = [self._owed_for_good[axis] + short[axis] for axis in (0, 1)]

    def ends(
        self, point: Sequence[float], wanted: Setpoint, *, coasts: bool
    ) -> list[Sequence[float]]:
        """Return the points at which a stop may end. A vehicle that `coasts` forgets no debt."""
        flight, (east, north, up) = self._flight, point
        paid = east + self._owed[0], north + self._owed[1], up
        ends: list[Sequence[float]] = [
            stopping_point(flight, point, self.velocity, self._acceleration),
            stopping_point(flight, paid, self.velocity, self._acceleration),
            stopping_point(flight, point, wanted.velocity, wanted.acceleration),
            stopping_point(flight, point, wanted.velocity),
            stopping_point(flight, wanted.position or point, wanted.velocity),
        ]
        if coasts:
            ends.append((east + self._owed_for_good[0], north + self._owed_for_good[1], up))
        return ends
