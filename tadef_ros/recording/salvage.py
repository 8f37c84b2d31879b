"""Reads what is left of a storage file that rosbags refuses, as after a killed recorder."""

import io
import sqlite3
import struct
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import IO, Any

from tadef_ros.errors import TadefError

Record = tuple[str, str, int, bytes | None]
"""Topic, type, time in ns and data. A record with no data only announces its topic."""

_CHUNK = 0x06
_CHUNK_HEAD = struct.Struct("<BQQQQII")  # opcode, length, two times, size, CRC, name length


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


def _mcap_records(path: Path) -> Iterator[Any]:
    from mcap.records import Footer
    from mcap.stream_reader import StreamReader

    # Damage can surface as any error of the parser or of a decompressor; it ends the reading.
    whole = 0
    with _WholeReads(io.FileIO(path)) as file, suppress(Exception):
        for record in StreamReader(file).records:
            whole = file.tell()
            yield record
            if isinstance(record, Footer):
                return
    with path.open("rb") as rest, suppress(Exception):
        rest.seek(whole)
        yield from StreamReader(_WholeReads(io.BytesIO(_cut_chunk(rest))), skip_magic=True).records


def salvage_mcap(path: Path, topics: Collection[str]) -> Iterator[Record]:
    """Yield every topic, and every whole message on `topics`."""
    try:
        from mcap.records import Channel, Message, Schema
    except ImportError as error:
        cure = "reading it needs the mcap package: pip install mcap"
        raise TadefError(f"{path}: the file is cut short; {cure}") from error
    types: dict[int, str] = {}
    channels: dict[int, tuple[str, str]] = {}
    for record in _mcap_records(path):
        if isinstance(record, Schema):
            types[record.id] = record.name
        elif isinstance(record, Channel):
            channels[record.id] = record.topic, types.get(record.schema_id, "")
            yield *channels[record.id], 0, None
        elif isinstance(record, Message) and record.channel_id in channels:
            topic, kind = channels[record.channel_id]
            if topic in topics:
                yield topic, kind, record.log_time, record.data


def salvage_sqlite(copy: Path, topics: Collection[str]) -> Iterator[Record]:
    """The same for sqlite3. It changes the file, so give it a copy."""
    with copy.open("r+b") as file:
        # SQLite would pad half a page with zeros, and they would read as data.
        page_size = int.from_bytes(file.read(18)[16:], "big") or 1
        file.truncate(copy.stat().st_size // page_size * page_size)
    with closing(sqlite3.connect(copy)) as database, suppress(sqlite3.DatabaseError):
        # This makes SQLite accept a file that is shorter than its header says.
        database.execute("PRAGMA writable_schema = ON")
        known = {row[0]: row[1:] for row in database.execute("SELECT id, name, type FROM topics")}
        for topic, kind in known.values():
            yield topic, kind, 0, None
        if not topics:
            return
        for key, time, data in database.execute("SELECT topic_id, timestamp, data FROM messages"):
            if key in known and known[key][0] in topics:
                yield known[key][0], known[key][1], time, data
