"""Decodes the three vehicles' messages into tracks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tadef_ros.errors import InputError
from tadef_ros.recording.bag import Bag
from tadef_ros.recording.tracks.track import Log, Track, TrackBuilder
from tadef_ros.sources.frames import Convention
from tadef_ros.sources.readers import TF_TYPES, Source, reader_for
from tadef_ros.sources.tf import FrameReader

UNREADABLE = "left out {} that could not be decoded"


class Heard(NamedTuple):
    """One vehicle's messages in the order of recording, and the world that they name."""

    track: Track
    frame: str


def decoded(
    bag: Bag, topics: Sequence[str], failures: Counter[str], member: int | None = None
) -> Iterator[tuple[str, int, Any]]:
    """Yield the topic, time of recording and message. Count by topic those that are damaged."""
    decoders = {topic: bag.decoder(topic) for topic in topics}
    for topic, arrival, data in bag.messages(decoders, member):
        try:
            message = decoders[topic](data)
        except Exception:  # of many kinds
            failures[topic] += 1
        else:
            yield topic, arrival, message


def static_topics(bag: Bag, topic: str) -> list[str]:
    """Return the topics that hold the fixed links of a tf topic's tree."""
    names = dict.fromkeys([f"{topic}_static", "/tf_static", "tf_static"])
    return [name for name in names if bag.topics.get(name) in TF_TYPES and name != topic]


class _Listener:
    """Keeps what one reader finds, by the world frame in which it is given."""

    def __init__(self, bag: Bag, source: Source, convention: Convention) -> None:
        self._read = reader_for(bag.topics[source.topic], source.name, convention)
        self._rows = TrackBuilder()
        self._frames: list[tuple[int, str]] = [(0, "")]  # from which row
        self._count = 0
        if isinstance(self._read, FrameReader):
            for _, _, message in decoded(bag, static_topics(bag, source.topic)[:1], Counter()):
                self._read.take_static(message)

    def hear(self, arrival: int, message: Any) -> None:
        if reading := self._read(message):
            stamp, position, velocity, _, resets, frame = reading
            self._rows.add(stamp, arrival, position + velocity, resets)
            if frame != self._frames[-1][1]:
                self._frames.append((self._count, frame))
            self._count += 1

    def heard(self, log: Log) -> Heard:
        track, (since, frame) = self._rows.track(), self._frames[-1]
        if isinstance(self._read, FrameReader) and since < self._count / 2:
            early = np.arange(self._count) < since
            track = log.without(track, early, "from before its chain of frames was whole")
        return Heard(track, frame)


def read_tracks(
    bag: Bag,
    sources: Sequence[Source],
    conventions: Sequence[Convention],
    logs: Sequence[Log],
    member: int | None = None,
) -> list[Heard]:
    """Read each source in one pass, from all of the bag's members or from one."""
    listeners = [_Listener(bag, *pair) for pair in zip(sources, conventions, strict=True)]
    by_topic: dict[str, list[_Listener]] = {}
    for source, listener in zip(sources, listeners, strict=True):
        by_topic.setdefault(source.topic, []).append(listener)
    failures: Counter[str] = Counter()
    for topic, arrival, message in decoded(bag, list(by_topic), failures, member):
        try:
            for listener in by_topic[topic]:
                listener.hear(arrival, message)
        except (AttributeError, TypeError, ValueError) as error:
            problem = f"this layout of {bag.topics[topic]} is not known ({error})"
            raise InputError(f"{bag.path}: {topic}: {problem}") from error
    for source, log in zip(sources, logs, strict=True):
        log.count(UNREADABLE, failures[source.topic])
    return [listener.heard(log) for listener, log in zip(listeners, logs, strict=True)]
