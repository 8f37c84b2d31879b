"""The message definitions that rosbags needs: Jazzy's, ours, a bag's own, and installed ones."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tadef_ros.bags.libraries import check_rosbags
from tadef_ros.errors import InputError
from tadef_ros.resources import share_folder

if TYPE_CHECKING:
    from rosbags.typesys.store import Typestore

_STANDARD = ("geometry_msgs/", "nav_msgs/", "std_msgs/", "tf2_msgs/")
_IDL_HEADING = re.compile(r"^=+\nIDL: .*\n", re.MULTILINE)


@cache
def typestore() -> "Typestore":
    """Return the store. The standard types that we read are the same in Humble and later."""
    check_rosbags()
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.ROS2_JAZZY)
    for path in sorted(share_folder().glob("msg/*.msg")):
        store.register(_parsed(f"tadef_ros/msg/{path.stem}", path.read_text()))
    return store


def _parsed(kind: str, text: str) -> dict[str, Any]:
    """Return the types in a `.msg` or `.idl` text."""
    from rosbags.typesys import get_types_from_idl, get_types_from_msg

    if _IDL_HEADING.match(text) or re.search(r"^module \w+ \{", text, re.MULTILINE):
        parts = [get_types_from_idl(part) for part in _IDL_HEADING.split(text) if part.strip()]
        return {name: tree for part in parts for name, tree in part.items()}
    return dict(get_types_from_msg(text, kind))


def _prefixes(package: str) -> Iterator[Path]:
    yield from map(Path, filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)))
    if (spec := find_spec(package)) and spec.origin:  # finding it imports nothing
        yield from Path(spec.origin).parents


def _installed_text(kind: str) -> str:
    if named := re.fullmatch(r"(\w+)/msg/(\w+)", kind):
        for prefix in _prefixes(named[1]):
            for suffix in (".msg", ".idl"):
                with suppress(OSError):
                    path = prefix / "share" / named[1] / "msg" / (named[2] + suffix)
                    return path.read_text(encoding="utf-8", errors="replace")
    raise InputError(
        f"no definition of {kind} was found; source the workspace that holds its package"
    )


def _types_within(field: Any) -> Iterator[str]:
    if isinstance(field, tuple | list):
        for part in field:
            yield from _types_within(part)
    elif isinstance(field, str) and "/" in field:
        yield field


def learn_type(kind: str, text: str | None = None) -> None:
    """Add a type to `typestore()`, from its `.msg` text or else from its installed package."""
    store = typestore()
    if kind in store.types:
        return
    types = _parsed(kind, _installed_text(kind) if text is None else text)
    for _, fields in types.values():
        for needed in set(_types_within(fields)) - set(types):
            learn_type(needed)
    store.register({name: tree for name, tree in types.items() if name not in store.types})


@cache
def _store_of(kind: str, definition: str) -> "Typestore":
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.EMPTY)
    # rosbags turns definitions into code, so a stranger's constants are left out.
    store.register({name: ([], tree[1]) for name, tree in _parsed(kind, definition).items()})
    store.get_msgdef(kind)
    return store


def decoder(kind: str, definition: str = "", *, ros1: bool = False) -> Callable[[bytes], Any]:
    """Return what decodes a type. But for standard types, the bag's own definition goes first."""
    store = typestore()
    if definition and (ros1 or not kind.startswith(_STANDARD)):
        with suppress(Exception):  # a damaged definition raises errors of many kinds
            store = _store_of(kind, definition)
    if store is typestore():
        learn_type(kind)
    deserialize = store.deserialize_ros1 if ros1 else store.deserialize_cdr
    return lambda data: deserialize(data, kind)
