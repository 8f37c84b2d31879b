"""Opens a bag in any of its forms, without changing it, and yields its messages undecoded."""

import re
import shutil
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml
from rosbags.rosbag2 import Reader

from tadef_ros.errors import InputError
from tadef_ros.recording.salvage import Record, salvage_mcap, salvage_sqlite

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_STORAGE = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # no CDR message begins so
_JOURNALS = ("-wal", "-journal")


def _in_recorded_order(path: Path) -> list[str | int]:
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", path.name)]


def _read(reader: Reader, topics: Collection[str]) -> Iterator[Record]:
    for connection in reader.connections:
        yield connection.topic, connection.msgtype, 0, None
    if wanted := [connection for connection in reader.connections if connection.topic in topics]:
        for connection, time, data in reader.messages(wanted):
            yield connection.topic, connection.msgtype, time, data


class Bag:
    """An open bag. `damage` says why it may be partial."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.path, self._stack = path, stack
        self.damage: list[str] = []
        self._scratch = Path(stack.enter_context(TemporaryDirectory()))
        self._parts = [self._open(file) for file in self._files()]
        self.topics = {topic: kind for part in self._parts for topic, kind, _, _ in part(())}
        if not self.topics and self.damage:
            raise InputError(f"{path}: nothing in it can be read: {'; '.join(self.damage)}")

    def _files(self) -> list[Path]:
        if not self.path.exists():
            raise InputError(f"{self.path}: no such file or folder")
        found = sorted(self.path.iterdir() if self.path.is_dir() else [self.path])
        files = [file for file in found if file.name.endswith(_STORAGE)]
        if not files:
            raise InputError(f"{self.path}: not a bag; expected .mcap or .db3 storage")
        if self.path.is_dir():
            self._check_metadata({file.name for file in files})
        # A recorder killed while compressing leaves a file both ways.
        whole = [file for file in files if file.with_suffix("") not in files]
        return sorted(whole, key=_in_recorded_order)

    def _check_metadata(self, present: set[str]) -> None:
        try:
            metadata = yaml.safe_load((self.path / "metadata.yaml").read_bytes())
            listed = metadata["rosbag2_bagfile_information"]["relative_file_paths"]
            missing = [name for name in (Path(file).name for file in listed) if name not in present]
        except (OSError, yaml.YAMLError, KeyError, TypeError, RecursionError):
            self.damage.append("metadata.yaml is missing or unreadable")
        else:
            self.damage += [f"{name} is missing" for name in missing]

    def _decompressed(self, file: Path) -> Path:
        plain = self._scratch / file.stem
        cut_short = suppress(EOFError, zstd.ZstdError)  # opening the result reports it
        with zstd.open(file) as source, plain.open("wb") as target, cut_short:
            while block := source.read1(1 << 20):
                target.write(block)
        return plain

    def _open(self, file: Path) -> Callable[[Collection[str]], Iterator[Record]]:
        if file.suffix == ".zstd":
            file = self._decompressed(file)
        journals = [file.with_name(file.name + suffix) for suffix in _JOURNALS]
        journals = [journal for journal in journals if journal.exists() and journal.stat().st_size]
        if not journals:
            with suppress(Exception):  # a damaged file raises errors of many kinds
                return partial(_read, self._stack.enter_context(Reader(file)))
        self.damage.append(f"{file.name} is cut short or damaged")
        if file.suffix == ".mcap":
            return partial(salvage_mcap, file)
        for original in (file, *journals):
            if original.parent != self._scratch:
                shutil.copyfile(original, self._scratch / original.name)
        return partial(salvage_sqlite, self._scratch / file.name)

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, bytes]]:
        """Yield the topic, the time of recording in ns, and the CDR data of each message."""
        for part in self._parts:
            try:
                for topic, _, time, data in part(topics):
                    if data is not None:
                        yield (
                            topic,
                            time,
                            zstd.decompress(data) if data[:4] == _ZSTD_MAGIC else data,
                        )
            except Exception as error:
                self.damage.append(f"a storage file is damaged part-way ({error})")


@contextmanager
def open_bag(path: str | Path) -> Iterator[Bag]:
    """Open a bag's folder, its `metadata.yaml`, one storage file, or a run's results folder."""
    path = Path(path)
    if path.name == "metadata.yaml":
        path = path.parent
    elif (path / "bag").is_dir():
        path /= "bag"
    with ExitStack() as stack:
        yield Bag(path, stack)
