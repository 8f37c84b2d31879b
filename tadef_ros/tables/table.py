"""Opens a table of any known kind, and reads the times and positions of its bodies."""

import math
from array import array
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tadef_ros.errors import CurableError, Cure, InputError, option
from tadef_ros.results.trajectory import Array
from tadef_ros.tables.clock_columns import ClockColumns
from tadef_ros.tables.formats import Columns, TableLayout, layout_of
from tadef_ros.tables.labels import SECONDS
from tadef_ros.tables.text import SPACES, Row, TextTable, is_empty, is_number
from tadef_ros.tables.times import DAY, FORMS, HOUR, lacks_leading_zeros, read_clock, unwrapped
from tadef_ros.tables.unknown import not_understood

MOST_SAMPLES = 3_000_000  # of one body: 100 minutes at 500 Hz
_TODAY = (1e9, 4e9)  # s since 1970
_SLOWEST = 1.0  # s between rows; times with longer steps and no unit may well be milliseconds
_LOOKED_AT = 5000  # rows, for why their times are out of order
_COUNTED = ("s", "ms", "us", "ns")
_NOTICES = ("#", "A message was lost!!!", "total count")  # the last two are `ros2 topic echo`'s


class Timed(NamedTuple):
    """The seconds of each row by one clock, and how they were read."""

    seconds: Array
    said: str
    is_dated: bool = False  # so that other files can share it
    period: float = 0.0  # after which it starts again, as a time of day does


class BodyRows(NamedTuple):
    """One body's positions, with the time of each row and perhaps a stamp of its own."""

    position: Array
    time: Timed
    stamp: Timed | None


def _layout(
    text: TextTable, columns: Columns | None, rate: float | None, names: Sequence[str]
) -> TableLayout:
    try:
        layout = layout_of(text.head, columns, rate, names)
    except ValueError as problem:
        raise InputError(f"{text.path}: {problem}") from None
    except CurableError as question:
        raise CurableError(f"{text.path}: {question}", question.cures, is_question=True) from None
    if not (layout and layout.bodies and (layout.tick or not layout.counts)):
        raise not_understood(text, layout)
    return layout


class PositionTable:
    """A table whose first rows have been understood. The other arguments are the user's word."""

    def __init__(
        self,
        path: Path,
        columns: Columns | None = None,
        rate: float | None = None,
        names: Sequence[str] = (),
    ) -> None:
        self.path, self._text = path, TextTable(path)
        self.layout = layout = _layout(self._text, columns, rate, names)
        self._owners: dict[str, tuple[int, str]] = {}  # each name's number and first spelling
        self._times = {clock.column for clock in (layout.clock, *layout.stamps.values())}
        self._periods: dict[int | None, float] = {}  # of the columns whose times are text

    @property
    def names(self) -> list[str]:
        """Its bodies. A lone one with no name is called after the file."""
        if self.layout.name is None:
            return [name or self.path.stem for name in self.layout.bodies]
        return list(self._long)

    def label(self, column: int) -> str:
        """Return what a message calls a column."""
        return self.layout.header[column] or f"column {column + 1}"

    def key(self, name: str) -> str:
        """Return one of the `names` as the layout's `bodies` have it."""
        keys = list(self.layout.bodies)
        return keys[self.names.index(name) if self.layout.name is None else 0]

    def rows(self, names: Sequence[str]) -> list[BodyRows]:
        """Return some of the `names`. In a wide table, no other column is looked at."""
        if self.layout.name is not None:
            return [self._long[name] for name in names]
        keys = [self.key(name) for name in names]
        cells = self._cells([column for key in keys for column in self._columns(key)])
        return [self._body(key, cells) for key in keys]

    def numbers(self, columns: Sequence[int]) -> tuple[Array, Array]:
        """Return the seconds and some columns."""
        cells = self._cells([*self._clock_columns(self.layout.clock), *columns])
        values = np.column_stack([cells[column] for column in columns])
        return self._timed(self.layout.clock, cells).seconds, values

    @staticmethod
    def _clock_columns(*clocks: ClockColumns | None) -> list[int]:
        return [n for one in clocks if one for n in (one.column, one.nanosec) if n is not None]

    def _columns(self, key: str) -> list[int]:
        layout = self.layout
        return [*self._clock_columns(layout.clock, layout.stamps.get(key)), *layout.bodies[key]]

    def _body(self, key: str, cells: dict[int, Array]) -> BodyRows:
        axes, stamp = (
            [cells[column] for column in self.layout.bodies[key]],
            self.layout.stamps.get(key),
        )
        position = np.column_stack([*axes, np.full(len(axes[0]), np.nan)][:3])
        stamped = stamp and self._timed(stamp, cells)
        if stamp and stamped and self.layout.clock in self.layout.stamps.values():
            return BodyRows(position, stamped, None)  # the table has no time of its own
        return BodyRows(position, self._timed(self.layout.clock, cells), stamped)

    @cached_property
    def _long(self) -> dict[str, BodyRows]:
        key = next(iter(self.layout.bodies))
        cells = self._cells(self._columns(key))
        owners = cells[self.layout.name or 0]
        order = np.argsort(owners, kind="stable")
        owned = np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)
        return {
            name: self._body(key, {column: own[rows] for column, own in cells.items()})
            for (_, name), rows in zip(self._owners.values(), owned, strict=True)
        }

    def _cells(self, columns: Sequence[int]) -> dict[int, Array]:
        """Return some columns. That of a long table's names is added, with a number for each."""
        layout, text, values, count = self.layout, self._text, array("d"), 0
        wanted, width, remark = [*dict.fromkeys(columns)], len(layout.header), 0
        if len(wanted) < 2 or layout.name in wanted:
            raise InputError(f"{self.path}: {option('columns')}: one column is given twice")
        pick = itemgetter(*wanted)
        for line, row in text.rows(layout.first):
            try:
                if text.decimal_comma or len(row) != width:
                    raise ValueError
                found = [*map(float, pick(row))]
            except ValueError:
                is_a_frame = layout.time is None and len(row) > 1  # an empty row counts too
                if all(map(is_empty, row)) and not is_a_frame:
                    continue
                if " ".join(row).strip().startswith(_NOTICES):
                    continue
                if [*map(str.strip, row)] in text.head[: layout.first]:  # the header, again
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
        return dict(zip([*wanted, layout.name or 0], table.T, strict=False))

    def _is_lost(self, row: Row) -> bool:
        """Tell whether a row without numbers is a sample that was lost, and not a remark."""
        if (column := self.layout.time) is None:
            return all(is_empty(cell) or cell.strip().lower() == "nan" for cell in row)
        time = "".join(row[column : column + 1])
        return len(row) == len(self.layout.header) and (
            read_clock(time) is not None or time.strip().lower() == "nan"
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
            if column in self._times and (clock := read_clock(cell)):
                found.append(clock[0])
                self._periods[column] = clock[1]
                continue
            try:
                found.append(self._text.number(cell))
            except ValueError as problem:
                is_text = column in self._times and not is_number(cell)
                cause = f"is no time that can be read; {FORMS}" if is_text else problem
                place = f"line {line}, {self.label(column)}"
                raise InputError(f"{self.path}: {place}: {cell[:40]!r} {cause}") from None
        return found

    def _owner(self, line: int, cells: Row) -> int:
        if not (name := "".join(cells).strip()):
            raise InputError(f"{self.path}: line {line} has no name of a body")
        return self._owners.setdefault(name.casefold(), (len(self._owners), name))[0]

    def _timed(self, clock: ClockColumns, cells: dict[int, Array]) -> Timed:
        """Return the seconds of each row, if their unit is sure."""
        at = f"at {1.0 / (clock.tick or 1.0):g} Hz"
        if clock.column is None:
            count = len(next(iter(cells.values())))
            return Timed(
                np.arange(count, dtype=np.float64) * (clock.tick or 1.0), f"the rows, {at}"
            )
        label, values = self.label(clock.column), cells[clock.column]
        if not np.isfinite(values).any():
            raise InputError(f"{self.path}: no row has a time, and a cell for each column")
        if self.layout.counts:
            return Timed(values * (clock.tick or 1.0), f"{label}, {at}")
        if (period := self._periods.get(clock.column)) is not None:
            return Timed(
                unwrapped(values, period) if period else values,
                f"{label}, as text",
                period != HOUR,
                period,
            )
        if clock.nanosec is not None:
            seconds = values + cells[clock.nanosec] * SECONDS["ns"]
            said = f"{label} and {self.label(clock.nanosec)}"
        else:
            tick = clock.tick or self._tick(label, values)
            # A spreadsheet counts its days from 1900, and MATLAB from the year 0.
            seconds = values % 10_000 * tick if tick == DAY else unwrapped(values * tick, DAY)
            said = f"{label}, in {next(unit for unit in SECONDS if SECONDS[unit] == tick)}"
            if (np.diff(values) < 0.0).any():
                self._refuse_unpadded(clock.column)
        return Timed(seconds, said, clock.tick == DAY or bool(np.nanmedian(seconds) > _TODAY[0]))

    def _refuse_unpadded(self, column: int) -> None:
        rows = islice(self._text.rows(self.layout.first), _LOOKED_AT)
        cells = {
            line: row[column] for line, row in rows if column < len(row) and is_number(row[column])
        }
        if lacks_leading_zeros(list(cells.values())):
            line = min(cells, key=lambda line: len(cells[line].replace(",", ".").partition(".")[2]))
            raise InputError(
                f"{self.path}: {self.label(column)}: the times are out of order, and would be in "
                f"order if their fractions of a second lack their leading zeros, as in "
                f"'{cells[line].strip()}' on line {line}; write all the digits, or put the seconds "
                "and the nanoseconds in columns called sec and nanosec"
            )

    def _tick(self, label: str, values: Array) -> float:
        """Return the seconds that 1 in a column with no unit stands for, if that is sure."""
        values = values[np.isfinite(values)]
        size, steps = np.median(np.abs(values)), np.diff(np.unique(values))
        for tick in map(SECONDS.__getitem__, _COUNTED):  # a date has only one unit that fits
            if _TODAY[0] < size * tick < _TODAY[1] and (steps * tick <= _SLOWEST).any():
                return tick
        if len(steps) and (step := np.median(steps)) >= _SLOWEST:
            likely = [unit for unit in _COUNTED if 1e-3 <= step * SECONDS[unit] <= _SLOWEST]
            raise CurableError(
                f"{self.path}: {label}: it goes up by {step:g} from row to row, and has no unit; "
                f"call the column time_s, time_ms, time_us or time_ns or, if it counts frames, "
                f"give {option('rate', 'HZ')}",
                [
                    Cure({"columns": {f"time_{unit}": label}}, f"\nIf it is in {unit}, run")
                    for unit in likely * bool(step > 1)
                ],
            )
        return 1.0
