"""A reader for each kind of table. From the first rows, it says which column holds what."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from tadef_ros.results.trajectory import COLUMNS
from tadef_ros.tables.text import Row, is_number

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
UNNAMED = ""  # the body of a table that has only one, or that names one in each row

_PREFIXES = {"milli": "m", "centi": "c", "micro": "u", "µ": "u", "μ": "u", "nano": "n"}
_TIMES = ("t", "time", "timestamp", "time stamp", "time_stamp", "stamp", "seconds", "sec", "secs")
_NAMES = ("name", "body", "vehicle", "agent", "role", "id")
_EUROC = ("p_rs_r_x", "p_rs_r_y", "p_rs_r_z")
_POSITION = re.compile(r"(^|[\s_./:-]+)(pose[_./])?(pos|position|translation)$", re.IGNORECASE)
_AXIS = re.compile(r"(?:(.+?)[\s_./:-]+)?t?([xyz])", re.IGNORECASE)


class TableLayout(NamedTuple):
    """Where a table keeps its times and positions, and what it says of them."""

    header: Row
    first: int  # the row in which the data begin
    time: int
    bodies: dict[str, list[int]]  # the columns of x, y and perhaps z
    tick: float | None = None  # the seconds that 1 in the time column stands for
    unit: str | None = None
    world: str = "enu"
    name: int | None = None  # the column that names each row's body, in a long table
    is_ours: bool = False


def _unit(word: str) -> str:
    """Return `mm` for `Millimeters`, and `s` for `sec`."""
    word = word.lower()
    for prefix, letter in _PREFIXES.items():
        word = word.replace(prefix, letter)
    return re.sub("sec(ond)?s?$", "s", re.sub("met(er|re)s?$", "m", word))


def _label(cell: str) -> tuple[str, str]:
    """Return the words and the unit of a label such as `x [mm]` or `time_ms`."""
    cell = cell.strip("#%_ ")
    if bracketed := re.fullmatch(r"(.*?)[\s_]*[\[(]\s*(.*?)\s*[\])]", cell):
        return bracketed[1], _unit(bracketed[2])
    suffixed = re.fullmatch(r"(.+?)[\s_/]+([^\s_/]+)", cell)
    if suffixed and _unit(suffixed[2]) in METRES | SECONDS:
        return suffixed[1], _unit(suffixed[2])
    return cell, ""


def _bodies(labels: Sequence[str]) -> dict[str, list[int]]:
    """Return the columns of each NAME that has a NAME_x and a NAME_y, in any letter case."""
    spelt: dict[str, str] = {}
    axes: dict[str, dict[str, int]] = {}
    for column, label in enumerate(labels):
        if match := _AXIS.fullmatch(label):
            name = _POSITION.sub("", match[1] or UNNAMED)
            own = axes.setdefault(spelt.setdefault(name.casefold(), name), {})
            if own.setdefault(match[2].lower(), column) != column:
                raise ValueError(f"two columns are called '{label}'")
    return {n: [own[a] for a in "xyz" if a in own] for n, own in axes.items() if {*"xy"} <= {*own}}


def _one_unit(units: Sequence[str], bodies: dict[str, list[int]]) -> str | None:
    said = {units[column] for columns in bodies.values() for column in columns} - {""}
    if len(said) > 1 or not said <= {*METRES}:
        raise ValueError(
            f"its positions are in {' and '.join(map(repr, sorted(said)))}; use one of m, cm and mm"
        )
    return next(iter(said), None)


def _padded(head: Sequence[Row], row: int, width: int) -> Row:
    return [*(head[row] if 0 <= row < len(head) else ()), *[""] * width][:width]


def _find(head: Sequence[Row], *starts: str) -> int | None:
    """Return the first row whose first cells begin with these words."""
    for number, row in enumerate(head):
        if len(row) > len(starts) and all(map(str.startswith, map(str.lower, row), starts)):
            return number
    return None


def motive(head: Sequence[Row]) -> TableLayout | None:
    """OptiTrack's Motive: rows of types and names stand above the header, and y is up."""
    top, types, names = (
        _find(head, "frame", "time"),
        _find(head, "", "type"),
        _find(head, "", "name"),
    )
    if top is None or types is None or names is None:
        return None
    header = head[top]
    kinds, called = (_padded(head, row, len(header)) for row in (types, names))
    above = next(row for row in range(top - 1, -1, -1) if any(head[row]))
    quantities = _padded(head, above, len(header))
    kind = "rigid body" if "rigid body" in map(str.lower, kinds) else "marker"
    labels = [
        f"{name}_{axis}" * (own.lower() == kind and quantity.lower() == "position")
        for own, name, quantity, axis in zip(kinds, called, quantities, header, strict=True)
    ]
    facts = [cell.lower() for row in head[:types] for cell in row]
    unit = _unit(dict(pairwise(facts)).get("length units", ""))
    bodies = _bodies(labels)
    unit_of_all = _one_unit([unit] * len(header), bodies)
    return TableLayout(
        [a or b for a, b in zip(labels, header, strict=True)],
        top + 1,
        1,
        bodies,
        1.0,
        unit_of_all,
        "y_up",
    )


def vicon(head: Sequence[Row]) -> TableLayout | None:
    """Vicon Tracker: the rate and the names stand above the header, and the units below it."""
    if (top := _find(head, "frame", "sub")) is None:
        return None
    rates = [row[0].replace(",", ".") for row in head[:top] if row and not any(row[1:])]
    rate = next((cell for cell in rates[::-1] if re.fullmatch(r"[1-9]\d*(\.\d*)?", cell)), None)
    above = [row for row in head[:top] if any(row[2:]) and not any(row[:2])]
    if not (rate and above):
        raise ValueError("a Vicon export needs its rate, and then its objects, above the header")
    header, name, labels = head[top], "", []
    for title, axis in zip(_padded(above, len(above) - 1, len(header)), header, strict=True):
        subject, _, part = re.sub("(?i)^global angle( \\(\\w+\\))? ", "", title).partition(":")
        name = (subject if part in ("", subject) else f"{subject}:{part}") or name
        labels.append(f"{name}_{axis}" if name else axis)
    below = next((row for row in range(top + 1, len(head)) if any(head[row])), -1)
    has_units, bodies = below > 0 and not any(map(is_number, head[below])), _bodies(labels)
    units = map(_unit, _padded(head, below if has_units else -1, len(header)))
    first = (below if has_units else top) + 1
    return TableLayout(labels, first, 0, bodies, 1.0 / float(rate), _one_unit([*units], bodies))


def plain(head: Sequence[Row]) -> TableLayout | None:
    """A header with a time, and `NAME_x` and `NAME_y` for each body, or `name`, `x` and `y`."""
    for top, row in enumerate(head):
        header = row
        if "".join(row).startswith("#"):  # a comment is the header only if it fits the data
            width = max(map(len, head[top + 1 :]), default=0)
            header = row[1:] if row[0] == "#" and len(row) > width else row
            if len(header) > width > 0:
                continue
        words, units = ([*part] for part in zip(*map(_label, header or [""]), strict=True))
        lower = [word.lower() for word in words]
        time = next((lower.index(word) for word in _TIMES if word in lower), None)
        if time is None or not (bodies := _bodies(words)):
            continue
        below = [_unit(cell.strip("[]()")) for cell in _padded(head, top + 1, len(header))]
        if has_units := not any(map(is_number, below)) and bool({*below} & {*METRES, *SECONDS}):
            units = [own or other for own, other in zip(units, below, strict=True)]
        if units[time] and units[time] not in SECONDS:
            raise ValueError(f"its times are in {units[time]}; use one of {', '.join(SECONDS)}")
        name = None
        if UNNAMED in bodies:
            bodies = {UNNAMED: bodies[UNNAMED]}
            name = next((lower.index(word) for word in _NAMES if word in lower), None)
        tick = SECONDS.get(units[time] or _unit(lower[time]))
        return TableLayout(
            header, top + 1 + has_units, time, bodies, tick, _one_unit(units, bodies), name=name
        )
    return None


def euroc(head: Sequence[Row]) -> TableLayout | None:
    """EuRoC's ground truth: nanoseconds, and one body's position among other vectors."""
    for top, row in enumerate(head):
        labels = [_label(cell) for cell in row]
        words = [word.lower().replace(" ", "_") for word, _ in labels]
        if {"timestamp", *_EUROC} <= {*words}:
            bodies = {UNNAMED: [words.index(word) for word in _EUROC]}
            unit = _one_unit([unit for _, unit in labels], bodies)
            return TableLayout(row, top + 1, words.index("timestamp"), bodies, SECONDS["ns"], unit)
    return None


def ours(head: Sequence[Row]) -> TableLayout | None:
    """Our own `trajectory.csv`, which is a plain table in metres and seconds."""
    layout = plain(head)
    if layout and {*COLUMNS} <= {label.lower() for label in layout.header}:
        return layout._replace(tick=1.0, unit="m", is_ours=True)
    return None


def tum(head: Sequence[Row]) -> TableLayout | None:
    """A TUM trajectory: no header, and a time, a position and a unit quaternion in each row."""
    header = ["timestamp", "tx", "ty", "tz", "qx", "qy", "qz", "qw"]
    for first, row in enumerate(head):
        cells = [cell.replace(",", ".") for cell in row if cell]
        if len(cells) == len(header) and all(map(is_number, cells)):
            with suppress(ValueError):
                if abs(math.hypot(*map(float, cells[4:])) - 1.0) < 0.05:
                    return TableLayout(header, first, 0, {UNNAMED: [1, 2, 3]})
    return None


READERS: Sequence[Callable[[Sequence[Row]], TableLayout | None]] = (
    motive,
    vicon,
    euroc,
    ours,
    plain,
    tum,
)
