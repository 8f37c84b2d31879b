"""Opens a table of any known kind, and reads the times and positions of its bodies."""

import math
from array import array
from collections.abc import Sequence
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tadef_ros.errors import InputError
from tadef_ros.results.trajectory import Array
from tadef_ros.tables.formats import READERS, SECONDS, UNNAMED, TableLayout
from tadef_ros.tables.text import (
    NEITHER,
    SPACES,
    Row,
    TextTable,
    is_empty,
    is_number,
    seconds_on_a_clock,
)

MOST_SAMPLES = 3_000_000  # of one body: 100 minutes at 500 Hz
_TODAY = (1e9, 4e9)  # s since 1970
_SLOWEST = 1.0  # s between rows; times with longer steps and no unit may well be milliseconds
_HEADER = (
    "no row is a header with a time (t, time or timestamp) and either NAME_x and NAME_y for each "
    "body, or name, x and y"
)


class Positions(NamedTuple):
    """One body's rows, in the file's order, unit and axes. An empty cell is NaN."""

    seconds: Array
    position: Array  # x, y and z


def _layout(text: TextTable) -> TableLayout:
    try:
        layout = next(filter(None, (read(text.head) for read in READERS)), None)
    except ValueError as problem:
        raise InputError(f"{text.path}: {problem}") from None
    if layout is None:
        first = next((row for row in text.head if any(row)), None)
        cause = f"{_HEADER}; it begins with {', '.join(first)[:80]!r}" if first else "it is empty"
        raise InputError(f"{text.path}: {NEITHER}: {cause}")
    if not layout.bodies:
        raise InputError(f"{text.path}: holds no positions; export those of the rigid bodies")
    return layout


class PositionTable:
    """A table whose first rows have been understood."""

    def __init__(self, path: Path) -> None:
        self.path, self._text = path, TextTable(path)
        self.layout = _layout(self._text)
        self._owners: dict[str, tuple[int, str]] = {}  # each name's number and first spelling
        self._on_a_clock = False

    @property
    def names(self) -> list[str]:
        """Its bodies. A lone one with no name is called after the file."""
        if self.layout.name is None:
            return [name or self.path.stem for name in self.layout.bodies]
        return list(self._long)

    def read(self, names: Sequence[str]) -> list[Positions]:
        """Return some of the `names`. In a wide table, no other column is looked at."""
        if self.layout.name is not None:
            return [self._long[name] for name in names]
        axes = dict(zip(self.names, self.layout.bodies.values(), strict=True))
        columns = [column for name in names for column in axes[name]]
        seconds, values = self.numbers(columns)
        ends = np.cumsum([len(axes[name]) for name in names])[:-1]
        return [self._positions(seconds, own) for own in np.hsplit(values, ends)]

    @cached_property
    def _long(self) -> dict[str, Positions]:
        seconds, values = self.numbers(self.layout.bodies[UNNAMED])
        order = np.argsort(values[:, -1], kind="stable")
        owned = np.split(order, np.flatnonzero(np.diff(values[order, -1])) + 1)
        return {
            name: self._positions(seconds[rows], values[rows, :-1])
            for (_, name), rows in zip(self._owners.values(), owned, strict=True)
        }

    @staticmethod
    def _positions(seconds: Array, values: Array) -> Positions:
        heights = np.full((len(values), 3 - values.shape[1]), np.nan)
        return Positions(seconds, np.hstack([values, heights]))

    def numbers(self, columns: Sequence[int]) -> tuple[Array, Array]:
        """Return the seconds and some columns. In a long table, each row's body is added last."""
        layout, text, values, count = self.layout, self._text, array("d"), 0
        wanted, width, remark = [layout.time, *columns], len(layout.header), 0
        pick = itemgetter(*wanted)
        for line, row in text.rows(layout.first):
            try:
                if text.decimal_comma or len(row) != width:
                    raise ValueError
                found = [*map(float, pick(row))]
            except ValueError:
                if all(map(is_empty, row)) or row[0].startswith("#") or row == layout.header:
                    continue
                if not any(map(is_number, row)) and not self._is_lost(row):
                    remark = remark or line  # harmless if no data follow
                    continue
                found = self._awkward(line, row, wanted)
            if remark:
                raise InputError(f"{self.path}: line {remark} is text among the numbers; delete it")
            if layout.name is not None:
                found.append(self._owner(line, row[layout.name : layout.name + 1]))
            values.extend(found)
            if (count := count + 1) > MOST_SAMPLES * max(len(self._owners), 1):
                raise InputError(
                    f"{self.path}: has more than {MOST_SAMPLES:,} rows for a body, which is the "
                    "limit; cut it down to the engagement"
                )
        if not count:
            raise InputError(f"{self.path}: has a header, but no rows of numbers")
        table = np.frombuffer(values).reshape(count, -1)
        return table[:, 0] * self._tick(table), table[:, 1:]

    def _is_lost(self, row: Row) -> bool:
        """Tell whether a row without numbers is a sample that was lost, and not a remark."""
        time = "".join(row[self.layout.time : self.layout.time + 1])
        return len(row) == len(self.layout.header) and (
            seconds_on_a_clock(time) is not None or time.strip().lower() == "nan"
        )

    def _awkward(self, line: int, row: Row, wanted: Sequence[int]) -> list[float]:
        """Read a row that is not just plain numbers."""
        header, separator = self.layout.header, self._text.separator
        if separator == "," and any(row[len(header) :]):
            raise InputError(
                f"{self.path}: line {line} has {len(row)} cells, and the header {len(header)}; "
                "with decimal commas, separate the cells by semicolons or tabs"
            )
        if separator == SPACES and len(row) < len(header):  # which cell is missing cannot be told
            return [math.nan] * len(wanted)
        found = []
        for column in wanted:
            cell = row[column] if column < len(row) else ""
            if column == self.layout.time and (clock := seconds_on_a_clock(cell)) is not None:
                found.append(clock)
                self._on_a_clock = True
                continue
            try:
                found.append(self._text.number(cell))
            except ValueError as problem:
                place = f"line {line}, {header[column]}"
                raise InputError(f"{self.path}: {place}: {cell[:40]!r} {problem}") from None
        return found

    def _owner(self, line: int, cells: Row) -> int:
        if not (name := "".join(cells).strip()):
            raise InputError(f"{self.path}: line {line} has no name of a body")
        return self._owners.setdefault(name.casefold(), (len(self._owners), name))[0]

    def _tick(self, table: Array) -> float:
        """Return the seconds that 1 in the time column stands for, if that is sure."""
        label, timed = self.layout.header[self.layout.time], np.isfinite(table[:, 0])
        if not timed.any():
            raise InputError(f"{self.path}: no row has a time, and a cell for each column")
        if tick := 1.0 if self._on_a_clock else self.layout.tick:
            return tick
        size = np.median(np.abs(table[timed, 0]))
        steps = np.diff(np.unique(table[timed, 0]))
        for tick in SECONDS.values():  # a date has only one unit that fits
            if _TODAY[0] < size * tick < _TODAY[1] and (steps * tick <= _SLOWEST).any():
                return tick
        if len(steps) and np.median(steps) >= _SLOWEST:
            raise InputError(
                f"{self.path}: {label}: it goes up by {np.median(steps):g} from row to row, and "
                "has no unit; call the column time_s, time_ms, time_us or time_ns"
            )
        return 1.0
