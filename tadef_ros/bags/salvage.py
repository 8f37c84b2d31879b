"""Reads a storage file from its start, as far as it goes: a killed recorder leaves no index."""

import io
import os
import sqlite3
import struct
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from tadef_ros.errors import TadefError

Record = tuple[str, str, int, bytes | None]
"""Topic, type, time in ns and data. A record with no data only announces its topic."""

_CHUNK = 0x06
_CHUNK_HEAD = struct.Struct("<BQQQQII")  # opcode, length, two times, size, CRC, name length


@dataclass
class Found:
    """What reading a file shows, beside its records."""

    definitions: dict[str, str] = field(default_factory=dict)  # by type
    damaged: bool = False


def _cut_chunk(file: IO[bytes]) -> bytes:
    """Return the records of the chunk that the file ends in, as far as they decompress."""
    import lz4.frame
    import zstandard

    opcode, *_, name_length = _CHUNK_HEAD.unpack(file.read(_CHUNK_HEAD.size))
    if opcode != _CHUNK:
        return b""
    compression = file.read(name_length)
    (size,) = struct.unpack("<Q", file.read(8))
    data = file.read(size)
    if compression == b"zstd":
        return zstandard.ZstdDecompressor().decompressobj().decompress(data)
    if compression == b"lz4":
        return bytes(lz4.frame.LZ4FrameDecompressor().decompress(data))
    return data


class _WholeReads(io.BufferedReader):
    """Turns a short read into an error, so that half a message is never taken for one."""

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        if size and len(data) < size:
            raise EOFError
        return data


def _chunk_records(chunk: Any, found: Found) -> list[Any]:
    """Return the records of an MCAP chunk; none if it fails its checksum or cannot be parsed."""
    from mcap.stream_reader import breakup_chunk

    # Damage can surface as any error of the parser or of a decompressor.
    with suppress(Exception):
        return breakup_chunk(chunk, validate_crc=True)
    found.damaged = True
    return []


def _mcap_records(path: Path, found: Found) -> Iterator[Any]:
    from mcap.records import Chunk, Footer
    from mcap.stream_reader import StreamReader

    whole = 0
    with _WholeReads(io.FileIO(path)) as file, suppress(Exception):
        for record in StreamReader(file, emit_chunks=True).records:
            whole = file.tell()
            if isinstance(record, Footer):
                return
            yield from _chunk_records(record, found) if isinstance(record, Chunk) else [record]
    found.damaged = True
    with path.open("rb") as rest, suppress(Exception):
        rest.seek(whole)
        yield from StreamReader(_WholeReads(io.BytesIO(_cut_chunk(rest))), skip_magic=True).records


def salvage_mcap(
    path: Path, topics: Collection[str], found: Found | None = None
) -> Iterator[Record]:
    """Yield every topic, and every whole message on `topics`."""
    try:
        from mcap.records import Channel, Message, Schema
    except ImportError as error:
        cure = "reading it needs the mcap package: pip install mcap"
        raise TadefError(f"{path}: rosbags cannot open the file; {cure}") from error
    found = found or Found()
    types: dict[int, str] = {}
    channels: dict[int, tuple[str, str]] = {}
    for record in _mcap_records(path, found):
        if isinstance(record, Schema):
            types[record.id] = record.name
            found.definitions[record.name] = record.data.decode(errors="replace")
        elif isinstance(record, Channel):
            channels[record.id] = record.topic, types.get(record.schema_id, "")
            yield *channels[record.id], 0, None
        elif isinstance(record, Message) and record.channel_id in channels:
            topic, kind = channels[record.channel_id]
            if topic in topics:
                yield topic, kind, record.log_time, record.data


def sqlite_records(
    database: sqlite3.Connection, topics: Collection[str], found: Found
) -> Iterator[Record]:
    """Yield every topic, and the messages on `topics` in the order of writing."""
    rows = database.execute("SELECT id, name, type FROM topics")
    known = {key: (str(topic), str(kind)) for key, topic, kind in rows}
    with suppress(sqlite3.DatabaseError):  # Humble stores no definitions
        query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
        found.definitions |= {kind: str(text) for kind, text in database.execute(query)}
    for topic, kind in known.values():
        yield topic, kind, 0, None
    if keys := [key for key, (topic, _) in known.items() if topic in topics]:
        query = "SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({}) ORDER BY id"
        for key, time, data in database.execute(query.format(",".join("?" * len(keys))), keys):
            if isinstance(time, int) and isinstance(data, bytes):
                yield *known[key], time, data
            else:
                found.damaged = True


def bytes_past_the_last_page(database: Path) -> int:
    """Return how much of an SQLite file follows its last whole page."""
    with database.open("rb") as file:
        stated = int.from_bytes(file.read(18)[16:], "big")
    page_size = 65536 if stated == 1 else max(stated, 512)  # the largest does not fit its field
    return database.stat().st_size % page_size


def salvage_sqlite(
    copy: Path, topics: Collection[str], found: Found | None = None
) -> Iterator[Record]:
    """The same from a damaged file. It changes the file, so give it a copy."""
    # SQLite would pad half a page with zeros, and they would read as data.
    os.truncate(copy, copy.stat().st_size - bytes_past_the_last_page(copy))
    with closing(sqlite3.connect(copy)) as database, suppress(sqlite3.Error, ValueError):
        # This makes SQLite accept a file that is shorter than its header says.
        database.execute("PRAGMA writable_schema = ON")
        yield from sqlite_records(database, topics, found or Found())
