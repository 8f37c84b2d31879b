"""Decides which of a live stream's stamps to believe."""

from collections import deque
from statistics import median

from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.clocks import StampFault, stamp_fault

LEAP_NS = 100_000_000  # by which a stamp must outrun its arrival to be from the future
MEMORY = 30  # messages


class StampFilter:
    """`latest` is the last stamp that was kept. Arrivals are in ns of the flight's clock."""

    def __init__(self, *, receive_time: bool) -> None:
        self._always_arrival = receive_time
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

    def doubt(self, stamp: int, arrival: int) -> str:
        """Say what is wrong with a chosen stamp, as the end of a sentence about its vehicle."""
        fault = stamp_fault(stamp, self.latest)
        if fault == StampFault.ZERO:
            return "stamps have become zero"
        if fault == StampFault.REPEATED:
            return "odometry is stale: its stamps stand still"
        if fault:
            return f"clock jumped back by {(self.latest - stamp) / NANOSECONDS:.3g} s"
        if len(self._leads) > 1 and stamp - arrival > max(self._leads) + LEAP_NS:
            leap = (stamp - arrival - median(self._leads)) / NANOSECONDS
            return f"clock jumped ahead of the flight's by {leap:.3g} s"
        return ""

    def keep(self, stamp: int, arrival: int) -> None:
        """Judge later stamps by this one."""
        self.latest = stamp
        self._leads.append(stamp - arrival)

    def forget(self) -> None:
        """Believe the next stamp, whatever it is."""
        self.latest = 0
        self._leads.clear()
