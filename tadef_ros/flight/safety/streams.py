"""Asks an autopilot, through MAVROS, for the messages that we need and it does not send."""

import math
from typing import NamedTuple

from tadef_ros.flight.safety.readiness import Readiness

LOOK_TIME = 2.0  # s over which the poses are counted
PAUSE = 0.125  # s between requests, since MAVROS carries one at a time
LEAST_RATE = 20.0  # Hz; a quicker stream is left as its owner set it


class StreamRequest(NamedTuple):
    """How many times a second to send a MAVLink message. A negative rate turns it off."""

    message_id: int
    rate: float


POSES = StreamRequest(32, 30.0), StreamRequest(31, 30.0)  # the body's twist needs the attitude
LANDED_STATE, BATTERY = StreamRequest(245, 2.0), StreamRequest(147, 2.0)
ORIGIN = StreamRequest(49, -1.0), StreamRequest(49, 2.0)  # PX4 says it only as the stream begins


class Streams:
    """Goes by what is missing, so it also mends a reboot that was too quick to be noticed."""

    def __init__(self) -> None:
        self._waiting: list[StreamRequest] = []
        self._counted_from, self._asked_at, self._poses = math.inf, -math.inf, 0

    def count_pose(self) -> None:
        """Note that the autopilot has sent its position."""
        self._poses += 1

    def due(self, now: float, said: Readiness) -> list[StreamRequest]:
        """Return the request to send now, if there is one."""
        if not said.connected or now < self._counted_from:
            self._waiting, self._counted_from, self._poses = [], now, 0
        elif (span := now - self._counted_from) >= LOOK_TIME:
            is_slow = self._poses < LEAST_RATE * span
            self._counted_from, self._poses = now, 0
            self._waiting = [*POSES] if is_slow else []
            for requests, is_missing in (
                ([LANDED_STATE], said.airborne is None),
                ([BATTERY], not said.battery),
                (ORIGIN, said.origin is None),
            ):
                self._waiting += requests if is_missing or is_slow else []
        if not self._waiting or now - self._asked_at < PAUSE:
            return []
        self._asked_at = now
        return [self._waiting.pop(0)]
