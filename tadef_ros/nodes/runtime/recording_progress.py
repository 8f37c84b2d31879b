"""How far each topic of a simulated run has been recorded."""

import struct
from collections.abc import Iterable

from tadef_ros import topics
from tadef_ros.guidance.state import ROLES
from tadef_ros.simulation.setup import NANOSECONDS

_STAMP = struct.Struct("<4xiI")  # each of these messages begins with its time
_ANSWERS = {topics.SHARED, *(topics.COMMAND.format(role) for role in ROLES)}


class RecordingProgress:
    """The newest stamp on each topic that has a message a step."""

    def __init__(self, recorded: Iterable[str], period_ns: int) -> None:
        self._period = period_ns
        self._newest = {topic: -1 for topic in recorded if topic not in topics.LATCHED}

    def enter(self, topic: str, data: bytes) -> int | None:
        """Return an undecoded message's time, or None if it only repeats the last.

        The first step is repeated while nodes join. Any other topic gets the run's time.
        """
        if topic not in self._newest:
            return max(self._newest[topics.STATUS], 0)
        seconds, fraction = _STAMP.unpack_from(data)
        previous, self._newest[topic] = self._newest[topic], seconds * NANOSECONDS + fraction
        return None if previous == self._newest[topic] else self._newest[topic]

    @property
    def reached(self) -> int:
        """The time up to which every topic is in; negative until each has been heard."""
        return min(self._newest.values())

    def is_complete(self) -> bool:
        """Tell whether the last status has its states, and the commands of the step before."""
        end = self._newest[topics.STATUS]
        return all(
            stamp >= end - self._period * (topic in _ANSWERS)
            for topic, stamp in self._newest.items()
        )
