"""Joins a header of any number of rows into one label for each column.

A few tools say more above their header, or write none. Each of those has a short function here.
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tadef_ros.tables.labels import METRES, SECONDS, read_label, unit_of
from tadef_ros.tables.text import Row, is_number
from tadef_ros.tables.times import seconds_on_a_clock

_MOTIVE_KINDS = ("rigid body", "marker")  # its markers serve if it has no rigid bodies
_CORNER = re.compile("(?i)|frames?|t|time.*")  # what may stand first in an upper row
_POSE = [*(f"position.{axis}" for axis in "xyz"), *(f"orientation.{axis}" for axis in "xyzw")]
# What `ros2 topic echo --csv` writes after a header, by the number of cells: a pose, one with its
# covariance, a transform, and odometry.
_ECHOED = {7: _POSE, 43: _POSE, 8: ["child_frame_id", *_POSE], 86: ["child_frame_id", *_POSE]}


class Header(NamedTuple):
    """A label for each column, and what else the rows above the data say."""

    labels: Row
    first: int  # the row in which the data begin
    owners: Sequence[str] = ()  # the body of each position's column, where a tool names them
    unit: str = ""
    world: str = "enu"
    rate: float | None = None
    tool: str = ""


def _padded(row: Row, width: int) -> Row:
    return [*row, *[""] * width][:width]


def _spread(row: Row, width: int) -> Row:
    """Repeat a title over the empty cells to its right."""
    spread = _padded(row, width)
    for column in range(1, width):
        spread[column] = spread[column] or spread[column - 1]
    return spread


def is_data(row: Row) -> bool:
    """Tell whether a row is mostly numbers or times."""
    cells = [cell for cell in row if cell]
    numbers = sum(is_number(cell) or seconds_on_a_clock(cell) is not None for cell in cells)
    return numbers >= max(2, len(cells) / 2)


def _with_units(head: Sequence[Row], top: int, labels: Row) -> Header:
    """Add a row of units below the header, if there is one."""
    below = next((row for row in range(top + 1, len(head)) if any(head[row])), top)
    units = [cell.strip("[]()") for cell in _padded(head[below], len(labels))]
    if (
        below == top
        or any(map(is_number, units))
        or not {*map(unit_of, units)} & {*METRES, *SECONDS}
    ):
        return Header(labels, top + 1)
    joined = [
        f"{label} [{unit}]" if unit and not read_label(label).unit else label
        for label, unit in zip(labels, units, strict=True)
    ]
    return Header(joined, below + 1)


def _joined(head: Sequence[Row], top: int, row: Row) -> Header:
    """Put before each bare axis the titles that stand over it."""
    read, width = [*map(read_label, row)], len(row)
    axes = [column for column, label in enumerate(read) if label.axis]
    labels = list(row)
    for upper in head[:top][::-1] if not any(read[column].body for column in axes) else ():
        if not any(upper):
            continue
        titles, upper = _spread(upper, width), _padded(upper, width)
        pairs = [column for column in axes if read[column].axis == "y" and column - 1 in axes]
        is_repeated = all(upper[column] == upper[column - 1] != "" for column in pairs)
        spans = all(titles[column] == titles[column - 1] for column in pairs)
        if not (
            pairs and spans and any(upper[1:]) and (is_repeated or _CORNER.fullmatch(upper[0]))
        ):
            break
        labels = [
            f"{title} {label}".strip() if column in axes else label or upper[column]
            for column, (title, label) in enumerate(zip(titles, labels, strict=True))
        ]
    return _with_units(head, top, labels)


def _find(head: Sequence[Row], *starts: str) -> int | None:
    """Return the first row whose first cells begin with these words."""
    for number, row in enumerate(head):
        if len(row) >= len(starts) and all(map(str.startswith, map(str.lower, row), starts)):
            return number
    return None


def _motive(head: Sequence[Row]) -> Header | None:
    """OptiTrack's Motive: rows of kinds, names and quantities stand above the axes, and y is up."""
    top = _find(head, "frame", "time")
    above = [row for row in head[: top or 0] if any(row)]
    at = next(
        (
            number
            for number, row in enumerate(above[:-2])
            if not row[0] and {*map(str.lower, row)} & {"type", *_MOTIVE_KINDS}
        ),
        None,
    )
    if top is None or at is None:
        return None
    axes = head[top]
    kinds, names, quantities = (_padded(above[row], len(axes)) for row in (at, at + 1, -1))
    kinds = [kind.lower() for kind in kinds]
    wanted = next((kind for kind in _MOTIVE_KINDS if kind in kinds), None)
    owners = [
        name * (kind == wanted and quantity.lower() == "position")
        for kind, name, quantity in zip(kinds, names, quantities, strict=True)
    ]
    labels = [" ".join(parts).strip() for parts in zip(names, quantities, axes, strict=True)]
    facts = dict(pairwise(cell.lower() for row in above[:at] for cell in row))
    unit = unit_of(facts.get("length units", ""))
    return Header([axes[0], "Time [s]", *labels[2:]], top + 1, owners, unit, "y_up", tool="Motive")


def _vicon(head: Sequence[Row]) -> Header | None:
    """Vicon Tracker: the rate and the objects stand above the axes. Its graphs have neither."""
    top = _find(head, "frame", "sub")
    if top is None or not any(read_label(cell).axis for cell in head[top]):
        return None
    axes, above = head[top], [row for row in head[:top] if any(row[2:]) and not any(row[:2])]
    rates = [row[0].replace(",", ".") for row in head[:top] if row and not any(row[1:])]
    rate = next((float(one) for one in rates[::-1] if re.fullmatch(r"[1-9]\d*(\.\d*)?", one)), None)
    owners = []
    for title in _spread(above[-1] if above else [], len(axes)):
        subject, _, part = re.sub(r"(?i)^global angle( \(\w+\))? ", "", title).partition(":")
        owners.append(subject if part in ("", subject) else f"{subject}:{part}")
    labels = [f"{owner} {axis}".strip() for owner, axis in zip(owners, axes, strict=True)]
    return _with_units(head, top, labels)._replace(owners=owners * bool(above), rate=rate)


def _qualisys(head: Sequence[Row]) -> Header | None:
    """Qualisys Track Manager: a list of names, and then a block of columns for each, in mm."""
    facts = {row[0].upper(): [*filter(None, row[1:])] for row in head if row}
    names = facts.get("BODY_NAMES") or facts.get("MARKER_NAMES")
    first = next((n for n, row in enumerate(head) if is_data(row) and is_number(row[0])), None)
    if not names or first is None or "FREQUENCY" not in facts:
        return None
    block = ["X", "Y", "Z", *["Rotation"] * 13 * ("BODY_NAMES" in facts)]
    row = head[first]
    titles = next((one for one in head[:first] if one and one[0].lower() == "frame"), [])
    axes = [column for column, title in enumerate(titles) if read_label(title).axis]
    # The frame and the time are optional, and so is the row of labels.
    leading = axes[0] if axes else 2 * (sum(map(bool, row)) == 2 + len(block) * len(names))
    block += [""] * (row[leading + len(block) :][:1] == [""] and len(block) > 3)
    before = titles[:leading] or ["Frame", "Time"][:leading]
    labels = [*before, *(label and f"{name} {label}" for name in names for label in block)]
    owners = [*[""] * leading, *(name for name in names for _ in block)]
    rate = "".join(facts["FREQUENCY"][:1]).replace(",", ".")
    width = max(len(labels), len(row))
    return Header(
        _padded(labels, width),
        first,
        _padded(owners, width),
        "mm",
        rate=float(rate) if re.fullmatch(r"[1-9]\d*(\.\d*)?", rate) else None,
        tool="Qualisys",
    )


def _known_shape(row: Row) -> Row | None:
    """Return the labels of a row of `ros2 topic echo --csv`, or of a TUM trajectory."""
    if len(row) - 3 in _ECHOED and all(map(str.isdigit, row[:2])) and not is_number(row[2]):
        labels = ["stamp.sec", "stamp.nanosec", "frame_id", *_ECHOED[len(row) - 3]]
        is_text = [not is_number(cell) and cell.lower() != "nan" for cell in row]
        return _padded(labels, len(row)) if sum(is_text) == len(labels) - len(_POSE) - 2 else None
    cells = [cell.replace(",", ".") for cell in row if cell]
    if len(cells) == 8 and all(re.fullmatch(r"(?i)[-+]?\d*\.?\d+(e[-+]?\d+)?", c) for c in cells):
        is_unit = abs(math.hypot(*map(float, cells[4:])) - 1.0) < 0.05
        return ["timestamp", "tx", "ty", "tz", "qx", "qy", "qz", "qw"] if is_unit else None
    return None


def headers_in(head: Sequence[Row]) -> Iterator[Header]:
    """Yield each way to read the first rows as a header, from the likeliest on."""
    if header := _motive(head) or _qualisys(head) or _vicon(head):
        yield header
        return
    for top, row in enumerate(head):
        if "".join(row).startswith("#"):  # a comment is the header only if it fits the data
            width = max(map(len, head[top + 1 :]), default=0)
            row = row[1:] if row[0] == "#" and len(row) > width else row
            if len(row) > width > 0:
                continue
        if not is_data(row) and {*"xy"} <= {read_label(cell).axis for cell in row}:
            yield _joined(head, top, row)
    rows = [number for number, row in enumerate(head) if is_data(row)]
    width = max((len(head[number]) for number in rows[-3:]), default=0)
    first = next((number for number in rows if len(head[number]) >= width - 1), None)
    if first is None:
        return
    shaped = ((number, _known_shape(head[number])) for number in rows)
    yield from [Header(labels, number) for number, labels in shaped if labels][:1]
    for top in [number for number in range(first) if abs(len(head[number]) - width) < 2][-2:]:
        if (header := _with_units(head, top, _padded(head[top], width))).first > top + 1:
            break
    yield header or Header([""] * width, first)
