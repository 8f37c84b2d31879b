"""Opens a bag in any of its forms, or several as one, and yields the messages undecoded."""

import heapq
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

from tadef_ros.bags.layout import bags_at, layout_of
from tadef_ros.bags.storage import Storage
from tadef_ros.bags.typestore import decoder
from tadef_ros.errors import InputError

Paths = str | Path | Sequence[str | Path]

_LATEST = 2**62  # ns; differences of earlier times fit in 64 bits


def listed(paths: Paths) -> list[Path]:
    """Return one path or several as a list."""
    return [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]


class Bag:
    """An open recording. `members` are the bags that make it, and `strays` the ignored files."""

    def __init__(self, path: Paths, stack: ExitStack) -> None:
        self.given = given = listed(path)
        self.path = given[0] if len(given) == 1 else ", ".join(map(str, given))
        self.members = list(dict.fromkeys(chain.from_iterable(map(bags_at, given))))
        layouts, scratch = (
            [*map(layout_of, self.members)],
            stack.enter_context(TemporaryDirectory()),
        )
        self.strays = [name for layout in layouts for name in layout.strays]
        self._lacks = [lack for layout in layouts for lack in layout.damage]
        self._files = [
            [Storage(file, Path(mkdtemp(dir=scratch))) for file in layout.files]
            for layout in layouts
        ]
        self.topics = {topic: kind for one in self._all() for topic, kind in one.topics.items()}
        self._decoders: dict[str, Callable[[bytes], Any]] = {}
        if not self.topics and self.damage:
            raise InputError(f"{self.path}: nothing in it can be read: {'; '.join(self.damage)}")

    def _all(self) -> Iterator[Storage]:
        return chain.from_iterable(self._files)

    @property
    def damage(self) -> list[str]:
        """Why it may be partial, as far as it has been read."""
        damaged = [one.name for one in self._all() if one.found.damaged]
        return [*self._lacks, *(f"{name} is cut short or damaged" for name in damaged)]

    def holders(self, topic: str) -> list[int]:
        """Return which of the members hold a topic."""
        return [n for n, files in enumerate(self._files) if any(topic in f.topics for f in files)]

    def decoder(self, topic: str) -> Callable[[bytes], Any]:
        """Return what decodes a topic's messages. On bad data, that raises errors of many kinds."""
        if topic not in self._decoders:
            files, kind = [one for one in self._all() if topic in one.topics], self.topics[topic]
            if len({(one.topics[topic], one.ros1) for one in files}) > 1:
                raise InputError(f"{self.path}: {topic}: its type differs between the files")
            definition = files[0].found.definitions.get(kind, "")
            try:
                self._decoders[topic] = decoder(kind, definition, ros1=files[0].ros1)
            except InputError as error:
                raise InputError(f"{self.path}: {topic}: {error}") from error
        return self._decoders[topic]

    def messages(
        self, topics: Collection[str], member: int | None = None
    ) -> Iterator[tuple[str, int, bytes]]:
        """Yield the topic, the time of recording in ns, and the data of each message."""
        members = self._files if member is None else [self._files[member]]
        streams = [chain.from_iterable([f.messages(topics) for f in files]) for files in members]
        merged = streams[0] if len(streams) == 1 else heapq.merge(*streams, key=itemgetter(1))
        for message in merged:
            yield message if 0 <= message[1] < _LATEST else (message[0], 0, message[2])


@contextmanager
def open_bag(path: Paths) -> Iterator[Bag]:
    """Open a bag's folder, `metadata.yaml` or storage file, a results folder, or several."""
    with ExitStack() as stack:
        yield Bag(path, stack)
