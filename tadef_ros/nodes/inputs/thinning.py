"""Leaves out poses that come quicker than they can be used, before the cost of decoding them."""

import struct
from typing import Any

from rclpy.serialization import deserialize_message

from tadef_ros.flight.clock import EARLINESS

_HEADER, _PX4_STAMP = struct.Struct("<4xiI"), struct.Struct("<4xQ")


class Thinner:
    """For a type that begins with its stamp. One that stands still or runs back is passed on."""

    def __init__(self, kind: Any, rate: float) -> None:
        self._kind, self._period, self._has_header = kind, EARLINESS / rate, hasattr(kind, "header")
        self._last, self.keeps_all = 0.0, False

    def _stamp(self, data: bytes) -> float:
        if self._has_header:
            seconds, nanoseconds = _HEADER.unpack_from(data)
            return float(seconds + nanoseconds / 1e9)
        return float(_PX4_STAMP.unpack_from(data)[0] / 1e6)

    def take(self, data: bytes) -> Any:
        """Return the message, or None if it follows too soon on the last that was returned."""
        if self._period and not self.keeps_all:
            if 0.0 < (stamp := self._stamp(data)) - self._last < self._period:
                return None
            self._last = stamp
        return deserialize_message(data, self._kind)
