"""Subscribes to a few fields of a message, since making the whole of one costs more than a law."""

import struct
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter, itemgetter
from typing import Any

from rclpy.serialization import deserialize_message

from tadef_ros import topics
from tadef_ros.nodes.runtime.publishers import RELIABLE
from tadef_ros.simulation.setup import NANOSECONDS

_LITTLE_ENDIAN_CDR = b"\0\1"
_CODES = {"boolean": "?", "int32": "i", "uint32": "I", "double": "d"}


def _leaves(message: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, kind in message.get_fields_and_field_types().items():
        if "/" in kind:
            yield from _leaves(getattr(message, name), f"{prefix}{name}.")
        else:
            yield prefix + name, kind


def decoder(kind: Any, names: Sequence[str]) -> Callable[[bytes], tuple[Any, ...]]:
    """Return a function from a serialised message to the fields with these dotted names.

    In our usual message, which is in the field frame and has no other text, every number has a
    fixed place. Any other is left to rclpy.
    """
    number_codes, text_codes, usual = "<4x", "<2s2x", [_LITTLE_ENDIAN_CDR]
    numbers, texts, offset = [], {}, 0
    for name, field_type in _leaves(kind()):
        is_text = field_type == "string"
        gap = -offset % (4 if is_text else struct.calcsize(_CODES[field_type]))
        if is_text:
            texts[name] = topics.FIELD_FRAME if name == "header.frame_id" else ""
            content = texts[name].encode() + b"\0"
            usual.append(struct.pack("<I", len(content)) + content)
            size = len(usual[-1])
            number_codes += f"{gap + size}x"
            text_codes += f"{gap}x{size}s"
        else:
            numbers.append(name)
            size = struct.calcsize(_CODES[field_type])
            number_codes += f"{gap}x{_CODES[field_type]}"
            text_codes += f"{gap + size}x"
        offset += gap + size

    read_numbers, read_texts = (struct.Struct(c).unpack_from for c in (number_codes, text_codes))
    length, expected, usual_texts = 4 + offset, tuple(usual), tuple(texts.values())
    pick: Any = itemgetter(*map([*numbers, *texts].index, names))
    pick_slowly: Any = attrgetter(*names)

    def decode(data: bytes) -> Any:
        if len(data) >= length and read_texts(data) == expected:
            return pick(read_numbers(data) + usual_texts)
        return pick_slowly(deserialize_message(data, kind))

    return decode


def listen(
    node: Any, kind: Any, topic: str, names: Sequence[str], callback: Callable[..., None]
) -> None:
    """Call `callback` with the stamp, in nanoseconds, and the named fields of each message."""
    decode = decoder(kind, ["header.stamp.sec", "header.stamp.nanosec", *names])

    def take(data: bytes) -> None:
        try:
            seconds, fraction, *values = decode(data)
        except (RuntimeError, UnicodeError):
            node.get_logger().warning(f"cannot read a message on {topic}", throttle_duration_sec=5)
        else:
            callback(seconds * NANOSECONDS + fraction, *values)

    node.create_subscription(kind, topic, take, RELIABLE, raw=True)
