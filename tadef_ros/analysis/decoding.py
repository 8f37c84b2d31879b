"""Decodes the three vehicles' messages into tracks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from tadef_ros.analysis.repair.track import RepairLog, Track, TrackBuilder
from tadef_ros.bags.bag import Bag
from tadef_ros.errors import InputError
from tadef_ros.sources.frames import Convention
from tadef_ros.sources.readers import TF_TYPES, Source, reader_for
from tadef_ros.sources.tf import FrameReader

UNREADABLE = "left out {} that could not be decoded"


class DecodedTracks(NamedTuple):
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
    """Keeps what one reader finds."""

    def __init__(self, bag: Bag, source: Source, convention: Convention) -> None:
        self._read = reader_for(bag.topics[source.topic], source.name, convention)
        self._rows, self._frames = TrackBuilder(), dict[str, None]()
        if isinstance(self._read, FrameReader):
            for _, _, message in decoded(bag, static_topics(bag, source.topic)[:1], Counter()):
                self._read.take_static(message)

    def hear(self, arrival: int, message: Any) -> None:
        if reading := self._read(message):
            stamp, position, velocity, _, resets, frame = reading
            self._rows.add(stamp, arrival, position + velocity, resets)
            self._frames[frame] = None

    def is_misrooted(self) -> bool:
        """Tell whether a link of its chain of frames came after its first poses."""
        return isinstance(self._read, FrameReader) and len(self._frames) > 1

    def rewind(self) -> None:
        self._rows, self._frames = TrackBuilder(), {}
        if isinstance(self._read, FrameReader):
            self._read.rewind()

    def heard(self) -> DecodedTracks:
        return DecodedTracks(self._rows.track(), next(iter(self._frames), ""))


def _listen(bag: Bag, by_topic: dict[str, list[_Listener]], member: int | None) -> Counter[str]:
    failures: Counter[str] = Counter()
    for topic, arrival, message in decoded(bag, list(by_topic), failures, member):
        try:
            for listener in by_topic[topic]:
                listener.hear(arrival, message)
        except (AttributeError, IndexError, OverflowError, TypeError, ValueError) as error:
            problem = f"this layout of {bag.topics[topic]} is not known ({error})"
            raise InputError(f"{bag.path}: {topic}: {problem}") from error
    return failures


def read_tracks(
    bag: Bag,
    sources: Sequence[Source],
    conventions: Sequence[Convention],
    logs: Sequence[RepairLog],
    member: int | None = None,
) -> list[DecodedTracks]:
    """Read the sources together, from all of the bag's members or from one."""
    listeners = [_Listener(bag, *pair) for pair in zip(sources, conventions, strict=True)]
    by_topic: dict[str, list[_Listener]] = {}
    for source, listener in zip(sources, listeners, strict=True):
        by_topic.setdefault(source.topic, []).append(listener)
    failures = _listen(bag, by_topic, member)
    if any(listener.is_misrooted() for listener in listeners):
        for listener in listeners:
            listener.rewind()
        _listen(bag, by_topic, member)
    for source, log in zip(sources, logs, strict=True):
        log.count(UNREADABLE, failures[source.topic])
    return [listener.heard() for listener in listeners]
