"""Helpers of the analysis that it no longer needs."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tadef_ros.analysis.selection import find_sources
from tadef_ros.bags.bag import Bag
from tadef_ros.errors import ON_COMMAND_LINE, InputError, option
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.trajectory import Array
from tadef_ros.tables.formats import layout_of
from tadef_ros.tables.table import PositionTable

READERS = (layout_of,)


def call_to_copy(paths: Sequence[object], sources: Sequence[object] = ()) -> str:
    """Return the command, or the call in Python, that analyses these files and vehicles."""
    files, named = list(map(str, paths)), dict(zip(ROLES, map(str, sources), strict=False))
    if not ON_COMMAND_LINE.get():
        return f"  analyze({', '.join([repr(files), *map(option, named, named.values())])})"
    options = [word for role, source in named.items() for word in (option(role), source)]
    return "  " + shlex.join(["tadef", "analyze", *files, *options])


def advice_to_copy(paths: Sequence[object], sources: Sequence[object]) -> list[str]:
    """Return the lines that offer a guess at which vehicle is which."""
    advice = f"Check which is which, add your {option('scenario')}, and run:"
    return [advice, call_to_copy(paths, sources)]


def find_odometry(bag: Bag, named: Mapping[str, str]) -> list[str]:
    """Return the topic of each role, as the bag spells it."""
    return [source.topic for source in find_sources(bag, named)]


def decode(bag: Bag, topic: str, data: bytes) -> Any:
    """Deserialise one message."""
    deserialize = bag.decoder(topic)
    try:
        return deserialize(data)
    except Exception as error:
        raise InputError(f"{bag.path}: {topic}: not a valid {bag.topics[topic]}") from error


class Positions(NamedTuple):
    """One body's rows, in the file's order, unit and axes. An empty cell is NaN."""

    seconds: Array
    position: Array  # x, y and z


def read_positions(table: PositionTable, names: Sequence[str]) -> list[Positions]:
    """Return the times and positions of some of a table's `names`."""
    return [Positions((one.stamp or one.time).seconds, one.position) for one in table.rows(names)]
