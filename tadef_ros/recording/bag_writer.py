"""Writes a rosbag2 MCAP bag through rosbags."""

from pathlib import Path

from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.rosbag2.storage_mcap import McapWriter

from tadef_ros.errors import TadefError
from tadef_ros.recording.typestore import typestore


class BagWriter:
    """Takes serialised messages, and keeps most of them even if it is killed."""

    def __init__(self, path: Path, types: dict[str, str]) -> None:
        self._path = path
        try:
            self._writer = Writer(path, version=9, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except (OSError, WriterError) as error:
            raise self._failure(error) from error
        self._connections = {
            topic: self._writer.add_connection(topic, kind, typestore=typestore())
            for topic, kind in types.items()
        }

    def _failure(self, error: Exception) -> TadefError:
        return TadefError(f"{self._path}: cannot write the bag: {error}")

    def write(self, topic: str, time_ns: int, data: bytes) -> None:
        """Add one message."""
        try:
            self._writer.write(self._connections[topic], time_ns, data)
        except OSError as error:
            raise self._failure(error) from error

    def flush(self) -> None:
        """Hand the open chunk to the operating system; rosbags would hold a megabyte back."""
        storage = self._writer.storage
        if isinstance(storage, McapWriter) and storage.chunk.msgs:
            try:
                storage.close_chunk()
                storage.bio.flush()
            except OSError as error:
                raise self._failure(error) from error

    def close(self) -> None:
        """Write the index and `metadata.yaml`."""
        try:
            self._writer.close()
        except OSError as error:
            raise self._failure(error) from error
