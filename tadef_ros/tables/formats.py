"""From a header's labels, and from the columns that a user names, to which column holds what."""

import re
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from tadef_ros.errors import option, suggest
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.trajectory import COLUMNS
from tadef_ros.sources.placement import is_a_world
from tadef_ros.tables.clock_columns import ClockColumns, ClockFinder, counts_frames
from tadef_ros.tables.header import Header, headers_in, is_data
from tadef_ros.tables.labels import METRES, SECONDS, Label, read_label, words_of
from tadef_ros.tables.text import Row, is_number

UNNAMED = ""  # the body of a table that has only one, or that names one in each row
TIME_KEYS = ("time", *(f"time_{unit}" for unit in SECONDS))
COLUMN_KEYS = (
    *(*TIME_KEYS, "nanosec", "frame", "name", "x", "y", "z"),
    *(f"{role}_{axis}" for role in ROLES for axis in "xyz"),
)

_NAMES = ("name", "body", "vehicle", "agent", "role", "id")
_SYMBOLS = {"v", "a", "w", "b"}  # velocity, acceleration, angular velocity and bias
_PX4 = {"xy_valid", "pose_frame"}  # ulog2csv writes microseconds, and north, east and down
AUTOPILOT = {*_PX4, "TimeUS", "time_boot_ms"}  # labels of a log whose clock begins at boot

Columns = Mapping[str, str | int]


class BodyAxes(NamedTuple):
    """What a table says of one body's positions."""

    unit: str | None = None
    world: str = "enu"
    frame_id: str = ""
    is_compass: bool = False  # its labels name the directions, so no option may turn them


class TableLayout(NamedTuple):
    """Where a table keeps its times and positions, and what it says of them.

    `unit`, `world` and `frame_id` are the first body's; `axes` has each one's own.
    """

    header: Row
    first: int  # the row in which the data begin
    time: int | None  # with no such column, the rows are counted
    bodies: dict[str, list[int]]  # the columns of x, y and perhaps z
    tick: float | None = None  # the seconds that 1 in the time column stands for
    unit: str | None = None
    world: str = "enu"
    name: int | None = None  # the column that names each row's body, in a long table
    is_ours: bool = False
    nanosec: int | None = None
    stamps: Mapping[str, ClockColumns] = {}  # with these, `time` is when a row was recorded
    counts: bool = False  # the time is a count of frames or rows
    frame_id: str = ""  # as in the first row
    tool: str = ""
    axes: Mapping[str, BodyAxes] = {}

    @property
    def clock(self) -> ClockColumns:
        """The table's own time."""
        return ClockColumns(self.time, self.tick, self.nanosec)


def _vectors(
    header: Header, labels: Sequence[Label], named: Set[str]
) -> dict[tuple[str, str], dict[str, int]]:
    """Return the columns of each position. A word that the user `named` is no other quantity."""
    found: dict[tuple[str, str], dict[str, int]] = {}
    for column, label in enumerate(labels):
        rest = label._replace(stem=" ".join({*label.words} - named))
        if label.axis and (header.owners[column] if header.owners else rest.may_be_a_position):
            own = found.setdefault((label.stem.casefold(), label.short), {})
            if own.setdefault(label.axis, column) != column:
                raise ValueError(f"two columns are called '{header.labels[column]}'")
    found = {key: own for key, own in found.items() if {*"xy"} <= {*own}}
    # A lone letter may well be a body. Beside a position and a `v`, it is a symbol.
    words = {key: {*words_of(key[0])} for key in found}
    has_symbols = any(
        "v" in own
        and any(own - {"v"} == other - {"p", "pos", "position"} for other in words.values())
        for own in words.values()
    )
    return {
        key: own
        for key, own in found.items()
        if not (
            (has_symbols and words[key] & _SYMBOLS - named) or ("q" in words[key] and "w" in own)
        )
    }


def _bodies(header: Header, labels: Sequence[Label], named: Set[str]) -> dict[str, list[int]]:
    """Return the columns of each position, by the shortest name that tells it from the others."""
    vectors = _vectors(header, labels, named).values()
    found = [[own[axis] for axis in "xyz" if axis in own] for own in vectors]
    names = [header.owners[x] if header.owners else labels[x].body for x, *_ in found]
    return {
        name if names.count(name) == 1 else labels[own[0]].stem + labels[own[0]].short: own
        for name, own in zip(names, found, strict=True)
    }


def _column(header: Row, key: str, wanted: str | int) -> int:
    """Return the column that a label or a number from 1 stands for."""
    text, where = str(wanted).strip(), f"{option('columns')}: {key}"
    if text.isdecimal():
        if not 1 <= int(text) <= len(header):
            raise ValueError(f"{where}: its columns are 1 to {len(header)}, so not {text}")
        return int(text) - 1
    for spelt in (header, [label.partition("[")[0].partition("(")[0] for label in header]):
        found = [
            n
            for n, one in enumerate(spelt)
            if one.strip("#% ").casefold() == text.strip("#% ").casefold()
        ]
        if len(found) > 1:
            numbers = " or ".join(str(column + 1) for column in found)
            raise ValueError(
                f"{where}: two columns are called '{text}'; give its number, {numbers}"
            )
        if found:
            return found[0]
    hint = (
        suggest(text, filter(None, header)) if any(header) else "it has no labels, so give a number"
    )
    raise ValueError(f"{where}: no column is called '{text}'; {hint}")


def _given_bodies(given: Mapping[str, int]) -> dict[str, list[int]]:
    bodies = {}
    for name in (UNNAMED, *ROLES):
        keys = [f"{name}_{axis}".strip("_") for axis in "xyz"]
        if own := [given[key] for key in keys if key in given]:
            if missing := [key for key in keys[:2] if key not in given]:
                raise ValueError(f"{option('columns')}: {missing[0]} is missing")
            bodies[name] = own
    return bodies


def _frame_id(labels: Sequence[Label], rows: Sequence[Row], body: Label) -> str:
    """Return the parent in a label such as `/tf/map/cf1`, or else the body's first `frame_id`."""
    if link := re.search(r"(?:^|/)tf/([^/]+/.+)", body.body):
        parts = link[1].split("/")
        parents = ["/".join(parts[:end]) for end in range(1, len(parts))]
        return next(filter(is_a_world, parents), parents[0])
    for column, label in enumerate(labels):
        is_own = {*label.words} - {"header", "frame", "id"} <= {*body.words}
        if label.words[-2:] == ("frame", "id") and is_own:
            return next((row[column] for row in rows if any(row[column : column + 1])), "")
    return ""


def _axes(
    header: Header, labels: Sequence[Label], rows: Sequence[Row], columns: Sequence[int]
) -> BodyAxes:
    """Read a body's own labels. Their directions hold unless the user has put them otherwise."""
    own = [labels[column] for column in columns]
    units = {label.unit or header.unit for label in own} - {""}
    if len(units) > 1 or not units <= {*METRES}:
        said = " and ".join(map(repr, sorted(units)))
        raise ValueError(f"its positions are in {said}; use one of m, cm and mm")
    is_as_labelled = [label.axis for label in own[:2]] == ["x", "y"]
    is_compass = is_as_labelled and own[0].is_ned
    world = "ned" if is_compass or (is_as_labelled and _PX4 & {*header.labels}) else header.world
    return BodyAxes(next(iter(units), None), world, _frame_id(labels, rows, own[0]), is_compass)


def _name_column(header: Row, rows: Sequence[Row], bodies: Mapping[str, list[int]]) -> int | None:
    """Return the column that names each row's body. Beside a named position, it must be text."""
    lower = [label.lower() for label in header]
    for column in (lower.index(word) for word in _NAMES if word in lower):
        is_text = not any(is_number(row[column]) for row in rows if column < len(row))
        if UNNAMED in bodies or (is_text and len(bodies) < len(ROLES)):
            return column
    children = (n for n, label in enumerate(lower) if label.endswith("child_frame_id"))
    many = (n for n in children if len({row[n] for row in rows if n < len(row)}) > 1)
    return next(many, None) if len(bodies) == 1 else None


def _timed(
    layout: TableLayout,
    finder: ClockFinder,
    given: Mapping[str, int],
    rows: Sequence[Row],
    rates: tuple[float | None, float | None],
) -> TableLayout:
    """Add the clocks. `rates` are the user's and the table's own."""
    stamps: dict[str, ClockColumns] = {}
    if key := next((key for key in TIME_KEYS if key in given), None):
        tick = SECONDS.get(key.partition("_")[2])
        clock = ClockColumns(given[key], tick) if tick else finder.clock(given[key])
        if "nanosec" in given:
            clock = ClockColumns(given[key], 1.0, given["nanosec"])
    elif "frame" in given:
        clock = None
    else:
        words = {name: words_of(layout.header[own[0]]) for name, own in layout.bodies.items()}
        stamps = {name: stamp for name in words if (stamp := finder.stamp(words[name]))}
        alone = layout.name is not None or len(layout.bodies) >= len(ROLES)
        clock = finder.time(has_stamps=bool(stamps), alone=alone) or next(
            iter(stamps.values()), None
        )
    if clock and not (rates[0] and not stamps and counts_frames(rows, clock)):
        tick = clock.tick or (1e-6 if _PX4 & {*layout.header} else None)
        return layout._replace(time=clock.column, tick=tick, nanosec=clock.nanosec, stamps=stamps)
    column, rate = (
        clock.column if clock else given.get("frame", finder.frame()),
        rates[0] or rates[1],
    )
    return layout._replace(time=column, tick=rate and 1.0 / rate, counts=True)


def _layout(
    head: Sequence[Row], header: Header, columns: Columns, rate: float | None, named: Set[str]
) -> TableLayout:
    labels, rows = [*map(read_label, header.labels)], [*filter(is_data, head[header.first :])]
    given = {key: _column(header.labels, key, wanted) for key, wanted in columns.items()}
    bodies = _given_bodies(given)
    if UNNAMED not in bodies and len(bodies) < len(ROLES):
        found = _bodies(header, labels, named).items()
        bodies |= {name: own for name, own in found if not {*words_of(name)} & {*bodies}}
    axes = {name: _axes(header, labels, rows, own) for name, own in bodies.items()}
    first = next(iter(axes.values()), BodyAxes())
    layout = TableLayout(
        header.labels,
        header.first,
        None,
        bodies,
        unit=first.unit,
        world=first.world,
        name=given.get("name", _name_column(header.labels, rows, bodies)),
        frame_id=first.frame_id,
        tool=header.tool,
        axes=axes,
    )
    if not bodies:
        return layout
    layout = _timed(
        layout, ClockFinder(header.labels, labels, rows), given, rows, (rate, header.rate)
    )
    if {*COLUMNS} <= {label.lower() for label in header.labels} and not columns:
        return layout._replace(
            tick=1.0, unit="m", is_ours=True, axes=dict.fromkeys(axes, BodyAxes("m"))
        )
    return layout


def layout_of(
    head: Sequence[Row],
    columns: Columns | None = None,
    rate: float | None = None,
    names: Sequence[str] = (),
) -> TableLayout | None:
    """Return the first reading of a table that has positions and times, or else the nearest.

    Raises `ValueError` with the problem, or a `CurableError` with a question.
    """
    layouts, problems, named = [], [], {*words_of(" ".join(names))}
    for header in headers_in(head):
        try:
            layouts.append(layout := _layout(head, header, columns or {}, rate, named))
        except ValueError as problem:
            problems.append(problem)
            continue
        if layout.bodies and (layout.tick or not layout.counts):
            break
    else:
        layouts.sort(key=lambda layout: bool(layout.bodies))
    if problems and not (layouts and layouts[-1].bodies and (layouts[-1].tick or not columns)):
        raise problems[0]
    return layouts[-1] if layouts else None
