"""One storage file of any kind. A topic that is not asked for is neither parsed nor checked."""

import shutil
import sqlite3
import struct
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tadef_ros.bags import salvage
from tadef_ros.bags.libraries import check_rosbags, zstd
from tadef_ros.bags.salvage import Found, Record
from tadef_ros.errors import InputError, TadefError

_Read = Callable[[Path, Collection[str], Found], Iterator[Record]]

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # no CDR message begins so
_LFS_MAGIC = b"version https://git-lfs"
_JOURNALS = ("-wal", "-journal")
_RECORD_HEAD = 9  # bytes of an MCAP record's opcode and length
_MESSAGE = 0x05
_MESSAGE_HEAD = struct.Struct("<BQH4xQ8x")  # opcode, length, channel and time of recording


def _read_with_rosbags(path: Path, topics: Collection[str], found: Found) -> Iterator[Record]:
    from rosbags import rosbag1, rosbag2

    reader: Any = (rosbag1 if path.suffix == ".bag" else rosbag2).Reader(path)
    with reader:
        for connection in reader.connections:
            found.definitions[connection.msgtype] = connection.msgdef.data
            yield connection.topic, connection.msgtype, 0, None
        if wanted := [one for one in reader.connections if one.topic in topics]:
            for connection, time, data in reader.messages(wanted):
                yield connection.topic, connection.msgtype, time, data


def _chunk_messages(chunk: Any, wanted: dict[int, tuple[str, str]], found: Found) -> list[Record]:
    """Pick out the wanted messages. The library would parse every one, at four times the cost."""
    from mcap.stream_reader import get_chunk_data_stream

    records: list[Record] = []
    try:
        stream, size = get_chunk_data_stream(chunk, validate_crc=True)
        data, end = stream.read(size), 0
        while end + _MESSAGE_HEAD.size <= size:
            opcode, length, channel, time = _MESSAGE_HEAD.unpack_from(data, end)
            start, end = end + _MESSAGE_HEAD.size, end + _RECORD_HEAD + length
            if opcode == _MESSAGE and channel in wanted and end <= size:
                records.append((*wanted[channel], time, data[start:end]))
        found.damaged |= end > size
    except Exception:  # of the checksum, or of any decompressor
        found.damaged = True
    return records


def _read_mcap(path: Path, topics: Collection[str], found: Found) -> Iterator[Record]:
    """Unlike rosbags, this takes any schema encoding, and keeps the order of writing."""
    from mcap.data_stream import ReadDataStream
    from mcap.reader import SeekingReader
    from mcap.records import Chunk

    with path.open("rb") as file:
        summary = SeekingReader(file).get_summary()
        if not (summary and summary.chunk_indexes and summary.channels):
            yield from salvage.salvage_mcap(path, topics, found)
            return
        wanted = {}
        for key, channel in summary.channels.items():
            kind = ""
            if schema := summary.schemas.get(channel.schema_id):
                kind = schema.name
                found.definitions[kind] = schema.data.decode(errors="replace")
            yield channel.topic, kind, 0, None
            if channel.topic in topics:
                wanted[key] = channel.topic, kind
        for index in sorted(summary.chunk_indexes, key=lambda index: index.chunk_start_offset):
            if wanted.keys() & (index.message_index_offsets or wanted):
                file.seek(index.chunk_start_offset + _RECORD_HEAD)
                yield from _chunk_messages(Chunk.read(ReadDataStream(file)), wanted, found)


def _read_sqlite(path: Path, topics: Collection[str], found: Found) -> Iterator[Record]:
    if salvage.bytes_past_the_last_page(path) or _journals(path):
        raise sqlite3.DatabaseError
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
        yield from salvage.sqlite_records(database, topics, found)


def _journals(path: Path) -> list[Path]:
    beside = (path.with_name(path.name + suffix) for suffix in _JOURNALS)
    return [journal for journal in beside if journal.exists() and journal.stat().st_size]


def _decompressed(file: Path, scratch: Path) -> Path:
    plain, library = scratch / file.stem, zstd()
    cut_short = suppress(EOFError, library.ZstdError)  # opening the result reports it
    with library.open(file) as source, plain.open("wb") as target, cut_short:
        while block := source.read1(1 << 20):
            target.write(block)
    return plain


class Storage:
    """An `.mcap`, `.db3` or ROS 1 `.bag` file, which is never changed."""

    def __init__(self, path: Path, scratch: Path) -> None:
        check_rosbags()
        with path.open("rb") as file:
            if file.read(len(_LFS_MAGIC)) == _LFS_MAGIC:
                raise InputError(f"{path}: is a Git LFS pointer, not the data; run 'git lfs pull'")
        self.name, self.found, self.ros1 = path.name, Found(), path.suffix == ".bag"
        self._path = _decompressed(path, scratch) if path.suffix == ".zstd" else path
        self._read: _Read = _read_with_rosbags
        if self._path.suffix == ".db3":
            self._read = _read_sqlite
        elif self._path.suffix == ".mcap" and find_spec("mcap"):  # rosdep has no key for it
            self._read = _read_mcap
        try:
            self.topics = self._list()
        except Exception as error:  # a damaged file raises errors of many kinds
            if self.ros1:
                cure = "if its recorder was killed, run 'rosbag reindex'"
                raise InputError(
                    f"{path}: cannot be read as a ROS 1 bag ({error}); {cure}"
                ) from None
            self._turn_to_salvage(scratch)
            self.topics = self._list()

    def _list(self) -> dict[str, str]:
        return {topic: kind for topic, kind, _, _ in self._read(self._path, (), self.found)}

    def _turn_to_salvage(self, scratch: Path) -> None:
        self._read = salvage.salvage_mcap
        if self._path.suffix == ".db3":
            for original in (self._path, *_journals(self._path)):
                if original.parent != scratch:
                    shutil.copyfile(original, scratch / original.name)
            self._path, self._read = scratch / self._path.name, salvage.salvage_sqlite
            self.found.damaged = True

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, bytes]]:
        """Yield the topic, the time of recording in ns, and the data of each message."""
        if self.topics.keys().isdisjoint(topics):
            return
        try:
            for topic, _, time, data in self._read(self._path, topics, self.found):
                if data is not None:
                    packed = data[:4] == _ZSTD_MAGIC and not self.ros1
                    yield topic, time, zstd().decompress(data) if packed else data
        except TadefError:
            raise
        except Exception:
            self.found.damaged = True
