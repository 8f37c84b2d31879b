"""Writes a rosbag2 MCAP bag through rosbags."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

from tadef_ros import topics
from tadef_ros.bags.typestore import learn_type, typestore
from tadef_ros.errors import TadefError

VERSION: Final = 8  # of the metadata; Humble's rosbag2 cannot parse 9
_LATCHED = (*topics.LATCHED, "tf_static")


def _offer(topic: str, profile: Any) -> Any:
    """Return the QoS to store. A reliable publisher suits every subscriber."""
    from rosbags import interfaces as ros

    latched = topic.endswith(_LATCHED)
    depth, reliability = 1 if topic.endswith(topics.LATCHED) else 10, ros.QosReliability.RELIABLE
    durability = ros.QosDurability.TRANSIENT_LOCAL if latched else ros.QosDurability.VOLATILE
    if profile is not None:
        depth, reliability = profile.depth or depth, ros.QosReliability(int(profile.reliability))
        durability = ros.QosDurability(int(profile.durability))
    unset, history, alive = ros.QosTime(0, 0), ros.QosHistory.KEEP_LAST, ros.QosLiveliness.AUTOMATIC
    return ros.Qos(history, depth, reliability, durability, unset, unset, alive, unset, False)


class BagWriter:
    """Takes serialised messages, and keeps most of them even if it is killed.

    `qos` gives topics an rclpy `QoSProfile` to be played with. The others are reliable, and the
    scenario, the fault and `tf_static` are latched.
    """

    def __init__(
        self, path: Path, types: dict[str, str], qos: Mapping[str, Any] | None = None
    ) -> None:
        self._path = path
        for kind in types.values():
            learn_type(kind)
        from rosbags.rosbag2 import StoragePlugin, Writer, WriterError

        try:
            self._writer = Writer(path, version=VERSION, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except (OSError, WriterError) as error:
            raise self._failure(error) from error
        self._connections = {
            topic: self._writer.add_connection(
                topic,
                kind,
                typestore=typestore(),
                offered_qos_profiles=[_offer(topic, (qos or {}).get(topic))],
            )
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
        """Hand the open chunk to the operating system; rosbags would hold a megabyte back.

        It has no public way to do so. A version that lacks this one still writes a whole bag.
        """
        try:
            storage: Any = self._writer.storage
            if storage.chunk.msgs:
                storage.close_chunk()
                storage.bio.flush()
        except AttributeError:
            return
        except OSError as error:
            raise self._failure(error) from error

    def close(self) -> None:
        """Write the index and `metadata.yaml`."""
        try:
            self._writer.close()
        except OSError as error:
            raise self._failure(error) from error
