"""A node's reading of `flight.clock`."""

import struct
import time
from functools import partial
from typing import Any

from rosgraph_msgs.msg import Clock

from tadef_ros import topics
from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.clock import STANDSTILL, SimulatedClock
from tadef_ros.nodes.runtime.publishers import LATEST
from tadef_ros.scenario.model import Flight
from tadef_ros.simulation.setup import NANOSECONDS

_TIME = struct.Struct("<4xiI")  # undecoded, since a simulator sends one for each physics step


class FlightClock:
    """The wall clock, or a simulator's: that of the node's own namespace, or else `/clock`.

    While the simulator is paused, it slows the node's timers down.
    """

    def __init__(self, node: Any, flight: Flight) -> None:
        self._simulated = SimulatedClock() if flight.clock == "simulated" else None
        self._has_own, self._spinner = False, node.spinner
        if self._simulated:
            self._spinner.every(STANDSTILL, self._idle_if_paused)
            own = node.resolve_topic_name(topics.CLOCK)
            for topic in {own, f"/{topics.CLOCK}"}:
                take = partial(self._take, self._simulated, topic == own)
                node.create_subscription(Clock, topic, take, LATEST, raw=True)

    def _take(self, clock: SimulatedClock, is_own: bool, data: bytes) -> None:
        self._has_own |= is_own
        if is_own or not self._has_own:
            seconds, fraction = _TIME.unpack_from(data)
            if (stamp := seconds * NANOSECONDS + fraction) != clock.stamp:
                clock.take(time.monotonic(), stamp)
                self._spinner.set_idle(False)

    def _idle_if_paused(self) -> None:
        self._spinner.set_idle(self.standstill().kind == FaultKind.SIMULATOR_PAUSED)

    def now(self) -> float:
        """Return the seconds in which silence is measured."""
        return self._simulated.now if self._simulated else time.monotonic()

    def stamp(self) -> int:
        """Return the time as a header would give it."""
        return (self._simulated.stamp or 0) if self._simulated else time.time_ns()

    def standstill(self) -> Fault:
        """Say so if time is not passing."""
        return self._simulated.standstill(time.monotonic()) if self._simulated else NO_FAULT

    @property
    def is_simulated(self) -> bool:
        """Tell whether it is a simulator's."""
        return self._simulated is not None

    @property
    def is_absent(self) -> bool:
        """Tell whether a simulator's clock is awaited, and has never been heard."""
        return self._simulated is not None and self._simulated.stamp is None
