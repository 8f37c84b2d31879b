"""Decodes the three vehicles' messages into tracks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from tadef_ros.analysis.repair.track import RepairLog, Track, TrackBuilder
from tadef_ros.bags.bag import Bag
from tadef_ros.errors import InputError
from tadef_ros.sources.frames import Convention
from tadef_ros.sources.placement import FrameTree, Placement, is_a_world, world_frames
from tadef_ros.sources.readers import TF_TYPES, Source, reader_for
from tadef_ros.sources.tf import FrameReader

UNREADABLE = "left out {} that could not be decoded"


class DecodedTracks(NamedTuple):
    """One vehicle's messages in the order of recording, and the world that they name."""

    track: Track
    frame: str
    placement: Placement = Placement()  # of that frame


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


def tf_topics(bag: Bag, topic: str, name: str = "tf") -> list[str]:
    """Return the tf topics in a topic's namespace and above it, from the top down."""
    spaces = [topic[:end] for end in range(len(topic)) if topic[end] == "/"]
    names = dict.fromkeys([name, f"/{name}", *(f"{space}/{name}" for space in spaces)])
    return [one for one in names if bag.topics.get(one) in TF_TYPES]


def static_topics(bag: Bag, topic: str) -> list[str]:
    """Return the topics that hold the fixed links of a topic's tree, from the nearest on."""
    own = [f"{topic}_static"] if bag.topics.get(f"{topic}_static") in TF_TYPES else []
    found = dict.fromkeys([*own, *reversed(tf_topics(bag, topic, "tf_static"))])
    return [name for name in found if name != topic]


def _worlds_on_tf(bag: Bag, topics: list[str], member: int | None) -> tuple[list[Any], list[str]]:
    """Return the first link of each frame that is no body, and the tf topics if one moves."""
    first, moving = dict[str, Any](), set[str]()
    for _, _, message in decoded(bag, topics, Counter(), member):
        for link in message.transforms:
            if first.setdefault(link.child_frame_id, link).transform != link.transform:
                moving.add(link.child_frame_id)
    links = [link for child, link in first.items() if child not in moving or is_a_world(child)]
    return links, topics if any(map(is_a_world, moving)) else []


class _Listener:
    """Keeps what one reader finds, carried to the root of its frames."""

    def __init__(
        self, bag: Bag, source: Source, convention: Convention, ends: Sequence[str]
    ) -> None:
        self._read = reader_for(bag.topics[source.topic], source.name, convention)
        self._rows, self._frames = TrackBuilder(), dict[str, None]()
        self.tree = FrameTree(source.topic, convention, ends)
        self.live_topics: list[str] = []  # on which the frames above its own move

    def take_static(self, message: Any) -> None:
        if isinstance(self._read, FrameReader):
            self._read.take_static(message)
        else:
            self.tree.take(message.transforms)

    def take_worlds(self, links: Sequence[Any]) -> None:
        if not isinstance(self._read, FrameReader):  # which follows all of /tf by itself
            self.tree.take(links)

    def hear(self, arrival: int, message: Any) -> None:
        if reading := self._read(message):
            placement = self.tree.placement(reading.frame)
            stamp, position, velocity, _, resets, frame = placement.carry(reading)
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
        frame = next(iter(self._frames), "")
        return DecodedTracks(self._rows.track(), frame, self.tree.placement(frame))


def _listen(bag: Bag, by_topic: dict[str, list[_Listener]], member: int | None) -> Counter[str]:
    failures, listeners = Counter[str](), [*chain(*by_topic.values())]
    worlds = {topic for listener in listeners for topic in listener.live_topics}
    for topic, arrival, message in decoded(bag, [*by_topic, *worlds], failures, member):
        try:
            if topic in worlds:
                links = [link for link in message.transforms if is_a_world(link.child_frame_id)]
                for listener in (one for one in listeners if topic in one.live_topics):
                    listener.take_worlds(links)
            for listener in by_topic.get(topic, ()):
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
    *,
    whole_tree: bool = False,
) -> list[DecodedTracks]:
    """Read the sources together, from all of the bag's members or from one.

    Poses are carried through `/tf_static` up to a world frame; with `whole_tree`, through `/tf`
    as well, and up to the very root.
    """
    ends = () if whole_tree else world_frames([one.origin for one in conventions])
    listeners = [_Listener(bag, *pair, ends) for pair in zip(sources, conventions, strict=True)]
    by_topic: dict[str, list[_Listener]] = {}
    worlds_on = cache(lambda *topics: _worlds_on_tf(bag, [*topics], member))  # vehicles share trees
    for source, listener in zip(sources, listeners, strict=True):
        by_topic.setdefault(source.topic, []).append(listener)
        if whole_tree:
            links, listener.live_topics = worlds_on(*tf_topics(bag, source.topic))
            listener.take_worlds(links)
        for topic in reversed(static_topics(bag, source.topic)):  # so that the nearest wins
            for _, _, message in decoded(bag, [topic], Counter(), member):
                listener.take_static(message)
    failures = _listen(bag, by_topic, member)
    if any(listener.is_misrooted() for listener in listeners):
        for listener in listeners:
            listener.rewind()
        _listen(bag, by_topic, member)
    for source, log in zip(sources, logs, strict=True):
        log.count(UNREADABLE, failures[source.topic])
    return [listener.heard() for listener in listeners]
