"""The recorder node: it writes the bag, and from it the trajectory and the result."""

import math
import struct
import time
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from builtin_interfaces.msg import Time
from rclpy.serialization import deserialize_message

from tadef_ros import topics
from tadef_ros.errors import INTERRUPTED, TadefError
from tadef_ros.msg import EngagementStatus
from tadef_ros.nodes.base import TadefNode
from tadef_ros.nodes.options import RecorderOptions
from tadef_ros.nodes.wire import LATCHED, RELIABLE, SENSOR, Outlet, set_time
from tadef_ros.recording import folder as results
from tadef_ros.recording.analysis import conclude
from tadef_ros.recording.bag_writer import BagWriter
from tadef_ros.recording.contents import engagement_topics
from tadef_ros.simulation.setup import NANOSECONDS

FLUSH_PERIOD = 0.5  # s
LAST_WORDS = 1.0  # s to wait for stragglers after the end
_STAMP = struct.Struct("<4xiI")  # every message of a simulated step begins with its time


def _message_class(name: str) -> Any:
    package, _, kind = name.rpartition("/")
    return getattr(import_module(package.replace("/", ".")), kind)


class RecorderNode(TadefNode[RecorderOptions]):
    """Stores messages undecoded, and tells the simulator how far it has got."""

    executable = "recorder"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        options = self.options
        self._folder = Path(options.out)
        if not options.claimed:
            out = self._folder if options.out else None
            self._folder = results.claim(out, options.scenario, self.scenario)
        types = engagement_topics(self.scenario, flight=options.flight)
        extra = dict(pair.split(":") for pair in options.extra_topics.split())
        names = {topic: self.resolve_topic_name(topic) for topic in types | extra}
        self._bag = BagWriter(
            self._folder / results.BAG, {names[t]: kind for t, kind in (types | extra).items()}
        )
        self._reached = {topic: -1 for topic in types if topic != topics.SCENARIO}
        self._last: dict[str, bytes] = {}
        self._status_at = self._flushed_at = self._close_at = math.inf
        self._reason = ""
        self._progress = Outlet(self, Time, topics.RECORDED)
        for topic, kind in (types | extra).items():
            qos = LATCHED if topic == topics.SCENARIO else SENSOR if topic in extra else RELIABLE
            store = partial(self._store, topic, names[topic])
            self.create_subscription(_message_class(kind), topic, store, qos, raw=True)

    def _store(self, topic: str, name: str, data: bytes) -> None:
        stamp = time.time_ns() if self.options.flight else 0
        if topic in self._reached and not self.options.flight:
            seconds, fraction = _STAMP.unpack_from(data)
            stamp = seconds * NANOSECONDS + fraction
            # The first step is repeated while nodes join; only a status can change within one.
            if stamp == self._reached[topic] and (
                topic != topics.STATUS or self._same_status(data)
            ):
                return
        if topic in self._reached:
            self._reached[topic] = stamp
        if topic == topics.STATUS:
            self._status_at = time.monotonic()
        self._last[topic] = data
        try:
            self._bag.write(name, stamp, data)
        except TadefError as error:
            self.spinner.stop(error)

    def _same_status(self, data: bytes) -> bool:
        self._status_at = time.monotonic()
        return bool(deserialize_message(data, EngagementStatus).phase != "finished")

    def _has_everything(self, end: int) -> bool:
        """Tell whether the last states are in, and the commands of the step before."""
        period = math.ceil(NANOSECONDS / self.scenario.rate_hz)
        return all(
            stamp >= (end - period if topic.endswith(("command", "acceleration")) else end)
            for topic, stamp in self._reached.items()
        )

    def _end_soon(self, reason: str) -> None:
        self._reason = self._reason or reason
        self._close_at = min(self._close_at, time.monotonic() + LAST_WORDS)

    def heartbeat(self) -> None:
        """Report progress, flush, and notice the end."""
        now = time.monotonic()
        reached = (
            self._reached[topics.STATUS] if self.options.flight else min(self._reached.values())
        )
        if reached >= 0 and topics.SCENARIO in self._last:
            set_time(self._progress.message, reached)
            self._progress.send()
        if abs(now - self._flushed_at) > FLUSH_PERIOD:
            self._bag.flush()
            self._flushed_at = now
        if topics.STATUS in self._last:
            status = deserialize_message(self._last[topics.STATUS], EngagementStatus)
            if self.options.print_progress:
                with suppress(BrokenPipeError):
                    print(status.phase, status.time, status.tgo_dp, status.reason, flush=True)
            if status.phase == "finished":
                self._end_soon("")
                if self._has_everything(self._reached[topics.STATUS]):
                    self.spinner.stop()
        if now - self._status_at > self.options.silence_timeout:
            referee = "referee" if self.options.flight else "simulator"
            self._end_soon(f"the {referee} node has been silent for {now - self._status_at:.0f} s")
        if now > self._close_at:
            self.spinner.stop()

    def interrupt(self) -> None:
        """Keep listening for a moment, to catch the others' last messages."""
        self._end_soon(INTERRUPTED)

    def close(self) -> None:
        """Finish the bag, and write the tables from it."""
        self._bag.close()
        with suppress(TadefError):  # the launcher tries again, and reports
            results.save_tables(conclude(self._folder, self.scenario, self._reason), self._folder)
        self.get_logger().info(f"results in {self._folder}")
