"""The clock on which a flight is timed, and its silences are measured."""

import math

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.simulation.setup import NANOSECONDS

LONGEST_STEP = 0.1  # s
EARLINESS = 0.75  # of a period; what comes so early is due, or jitter would halve the rate
STANDSTILL = 0.5  # s on the wall


class Throttle:
    """While a flight only holds, its nodes speak just often enough not to be missed.

    In the flight they speak about `rate` times a second, or whenever they can if that is less.
    """

    def __init__(self, timeout: float, rate: float = math.inf) -> None:
        self._period, self._last = min(timeout / 4, LONGEST_STEP), -math.inf
        self._period_in_flight = min(EARLINESS / rate, self._period)

    def is_due(self, time: float, *, is_holding: bool) -> bool:
        """Tell whether to speak at this time, of any clock."""
        if 0.0 <= time - self._last < (self._period if is_holding else self._period_in_flight):
            return False
        self._last = time
        return True


class SimulatedClock:
    """Follows a simulator's clock. `wall` is always a steady wall clock.

    `now` never runs back, nor ahead of the wall, on which the nodes send their heartbeats. Nor
    does it leap when this node has itself been held up, and has yet to read what the others said.
    """

    def __init__(self) -> None:
        self.now = 0.0
        self.stamp: int | None = None
        self._moved_at, self._allowance = -math.inf, 0.0

    def take(self, wall: float, stamp: int) -> None:
        """Take a message of the clock."""
        previous, self.stamp = self.stamp, stamp
        if previous is not None and stamp > previous:
            self._allowance = min(self._allowance + wall - self._moved_at, LONGEST_STEP)
            step = min((stamp - previous) / NANOSECONDS, self._allowance)
            self.now, self._allowance = self.now + step, self._allowance - step
            self._moved_at = wall

    def standstill(self, wall: float) -> Fault:
        """Say so if time is not passing."""
        if self.stamp is None:
            return Fault(FaultKind.NO_CLOCK)
        if wall - self._moved_at > STANDSTILL:
            return Fault(FaultKind.SIMULATOR_PAUSED)
        return NO_FAULT
