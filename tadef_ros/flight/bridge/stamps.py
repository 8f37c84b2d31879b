"""Decides which of a live stream's stamps to believe."""

from collections import deque
from statistics import median

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.safety.limits import CLOCK_LEAP
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.clocks import StampFault, stamp_fault

LEAP_NS = round(CLOCK_LEAP * NANOSECONDS)
MEMORY = 30  # messages


class StampFilter:
    """`latest` is the last stamp that was kept. Arrivals are in ns of the flight's clock."""

    def __init__(self, role: str = "", *, receive_time: bool) -> None:
        self._role, self._always_arrival = role, receive_time
        self._leads: deque[int] = deque(maxlen=MEMORY)
        self.are_missing = False
        self.latest = 0

    def choose(self, stamp: int, arrival: int) -> int:
        """Return the message's time: its arrival if that was asked for, or if it has no stamps."""
        if not self.latest:
            self.are_missing = not stamp and not self._always_arrival
        if self._always_arrival or (self.are_missing and not stamp):
            return arrival
        if self.are_missing:  # a simulator's very first stamp is rightly zero
            self.forget()
            self.are_missing = False
        return stamp

    def doubt(self, stamp: int, arrival: int) -> Fault:
        """Say what is wrong with a chosen stamp."""
        fault = stamp_fault(stamp, self.latest)
        if fault == StampFault.ZERO:
            return Fault(FaultKind.STAMPS_ZERO, self._role)
        if fault == StampFault.REPEATED:
            return Fault(FaultKind.STAMPS_STAND_STILL, self._role)
        if fault:
            leap = (self.latest - stamp) / NANOSECONDS
            return Fault(FaultKind.CLOCK_JUMPED_BACK, self._role, seconds=leap)
        if len(self._leads) > 1 and stamp - arrival > max(self._leads) + LEAP_NS:
            leap = (stamp - arrival - median(self._leads)) / NANOSECONDS
            return Fault(FaultKind.CLOCK_JUMPED_AHEAD, self._role, seconds=leap)
        return NO_FAULT

    def keep(self, stamp: int, arrival: int) -> None:
        """Judge later stamps by this one."""
        self.latest = stamp
        self._leads.append(stamp - arrival)

    def forget(self) -> None:
        """Believe the next stamp, whatever it is."""
        self.latest = 0
        self._leads.clear()
