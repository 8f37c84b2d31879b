"""Notices, in the test move, a vehicle that follows a setpoint's position and not its velocity."""

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.safety.limits import LONGEST_LAG, TEST_MOVE_TIME
from tadef_ros.sources.frames import Array

LEAST_SHARE = 0.3  # of the velocity asked; a vehicle that flies less of it has another fault
JUDGED_AT = TEST_MOVE_TIME - 0.4  # s; before the referee, which can only guess at the cause


class Trailing:
    """Fits the distance behind the setpoint to the vehicle's velocity, in the plane.

    The PID controller flies at twice that distance. Mellinger's trails only by the radio's delay.
    """

    def __init__(self, role: str) -> None:
        self._role, self.fault = role, NO_FAULT
        self._time = self._behind = self._flown = self._along = self._asked = 0.0

    def add(self, period: float, lead: Array, asked: Array, velocity: Array) -> None:
        """Take a moment at which the setpoint is `lead` ahead of the vehicle."""
        self._time += period
        self._behind += period * float(lead[:2] @ velocity[:2])
        self._flown += period * float(velocity[:2] @ velocity[:2])
        self._along += period * float(asked[:2] @ velocity[:2])
        self._asked += period * float(asked[:2] @ asked[:2])
        is_clear = self._time > JUDGED_AT and self._along > LEAST_SHARE * self._asked
        if is_clear and (lag := self._behind / self._flown) > LONGEST_LAG:
            self.fault = Fault(FaultKind.VELOCITY_IGNORED, self._role, seconds=lag)
