"""Measures how far the vehicles' clocks are apart, by when their states arrive."""

import math
from collections import deque
from collections.abc import Sequence

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.clocks import clock_offset

WINDOW = 1.0  # s
PERIOD = 0.25  # s between measurements
LASTING = 3  # measurements; the referee's own stall can spoil one or two


class ClockOffsets:
    """A late clock looks like a slow connection, so an offset is reported and not corrected."""

    def __init__(self, roles: Sequence[str]) -> None:
        self._heard: dict[str, deque[tuple[int, int]]] = {role: deque() for role in roles}
        self._spreads: deque[float] = deque([0.0] * LASTING, maxlen=LASTING)
        self._measured_at = -math.inf
        self._ahead: dict[str, float] = {}

    def add(self, role: str, now: float, stamp: int) -> None:
        """Take the stamp of a state that has just arrived."""
        heard, arrival = self._heard[role], round(now * NANOSECONDS)
        heard.append((stamp, arrival))
        if now - self._measured_at >= PERIOD:
            self._measured_at = now
            for one in self._heard.values():
                while one and arrival - one[0][1] > WINDOW * NANOSECONDS:
                    one.popleft()
            streams = ((name, zip(*one, strict=True)) for name, one in self._heard.items() if one)
            self._ahead = {name: clock_offset(*columns) for name, columns in streams}
            self._spreads.append(max(self._ahead.values()) - min(self._ahead.values()))

    @property
    def latest(self) -> float:
        """The seconds between the two clocks that differ most."""
        return self._spreads[-1]

    @property
    def lasting(self) -> float:
        """The same, as far as it has held for a while."""
        return min(self._spreads)

    def fault(self, kind: FaultKind, **figures: float) -> Fault:
        """Return a fault that names the clock that stands farthest from the others."""
        order = sorted(self._ahead, key=self._ahead.__getitem__)
        last, middle, first = (self._ahead[order[i]] for i in (0, len(order) // 2, -1))
        is_ahead = first - middle > middle - last
        role, other = (order[-1], order[0]) if is_ahead else (order[0], order[-1])
        relation = "ahead of" if is_ahead else "behind"
        return Fault(kind, role, seconds=self.latest, relation=relation, other=other, **figures)
