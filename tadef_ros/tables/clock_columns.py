"""Finds the columns that say when each row was measured."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from tadef_ros.errors import CurableError, Cure, option
from tadef_ros.tables.labels import SECONDS, Label, unit_of
from tadef_ros.tables.text import Row
from tadef_ros.tables.times import seconds_on_a_clock

_TIME = re.compile(r"t|time|time ?stamp|stamp|date ?time")
_FRAME = re.compile(r"frames?( (number|no|nr|index))?")
_FILLERS = ("field", "header")


class ClockColumns(NamedTuple):
    """A column of times or of frames; with neither, the rows are counted."""

    column: int | None
    tick: float | None = None  # the seconds that 1 in it stands for
    nanosec: int | None = None  # a column with the nanoseconds within each second


def _values(rows: Sequence[Row], column: int) -> list[float]:
    """Return the numbers or times in a column of the first rows."""
    found = []
    for cell in (row[column] for row in rows if column < len(row)):
        with suppress(ValueError):
            clock = seconds_on_a_clock(cell)
            found.append(float(cell.replace(",", ".")) if clock is None else clock)
    return [value for value in found if math.isfinite(value)]


def counts_frames(rows: Sequence[Row], clock: ClockColumns) -> bool:
    """Tell whether a column holds whole numbers of no known unit."""
    values = [] if clock.column is None else _values(rows, clock.column)
    return not clock.tick and all(map(float.is_integer, values))


def with_unit(label: Label, column: int) -> ClockColumns:
    """Return a column of times in the unit of its label. Raises `ValueError`."""
    unit = label.unit
    if re.search("[:]|utc|local|iso", unit):  # the form of a time that is text
        unit = ""
    if unit and unit not in SECONDS:
        raise ValueError(f"its times are in {unit}; use one of {', '.join(SECONDS)}")
    return ClockColumns(column, SECONDS.get(unit))


def _are_one(rows: Sequence[Row], one: ClockColumns, other: ClockColumns, *, alone: bool) -> bool:
    """Tell whether two columns keep pace and, unless the table stands `alone`, agree."""
    first, second = (_values(rows, clock.column or 0) for clock in (one, other))
    spans = [values[-1] - values[0] if values else 0.0 for values in (first, second)]
    if min(spans) <= 0.0:
        return spans[1] <= 0.0
    scale = 1000.0 ** round(math.log(spans[0] / spans[1], 1000.0))
    apart = [first[row] - scale * second[row] for row in (0, -1)]
    return max(abs(apart[1] - apart[0]), abs(apart[0]) * (not alone)) < 0.02 * spans[0]


class ClockFinder:
    """Sorts a header's times into a table's own, and the stamps of its bodies."""

    def __init__(self, header: Row, labels: Sequence[Label], rows: Sequence[Row]) -> None:
        self._header, self._rows = header, rows
        self._labels = {
            column: Label("time", unit_of(label.stem))
            if "sec" in label.stem.lower() and unit_of(label.stem) in SECONDS
            else label
            for column, label in enumerate(labels)
            if not label.axis
        }
        seconds = {label.words: n for n, label in self._labels.items() if label.unit == "s"}
        self._nanosec = {
            seconds[label.words]: column
            for column, label in self._labels.items()
            if label.unit == "ns" and self._is_a_pair(seconds.get(label.words), column)
        }
        for column in self._nanosec.values():
            del self._labels[column]

    def _is_a_pair(self, seconds: int | None, nanosec: int) -> bool:
        if seconds is None or not all(map(float.is_integer, _values(self._rows, seconds))):
            return False
        return max(_values(self._rows, nanosec), default=0.0) < 1e9

    def clock(self, column: int) -> ClockColumns:
        """Return a column as a clock, with the column of its nanoseconds if it has one."""
        label = self._labels.get(column, Label(""))
        return with_unit(label, column)._replace(nanosec=self._nanosec.get(column))

    def _owner(self, column: int) -> tuple[str, ...] | None:
        """Return the words before `stamp` or `time`, if the label ends so."""
        words = self._labels[column].words
        if words and _TIME.fullmatch(words[-1]) and not _TIME.fullmatch(" ".join(words)):
            return tuple(word for word in words[:-1] if word not in _FILLERS)
        return () if column in self._nanosec else None

    def stamp(self, words: Sequence[str]) -> ClockColumns | None:
        """Return the clock of a body's own, or of the message that holds it."""
        own = [word for word in words if word not in _FILLERS]
        owners = ((self._owner(column), column) for column in self._labels)
        found = [(len(o), -n) for o, n in owners if o is not None and [*o] == own[: len(o)]]
        return self.clock(-max(found)[1]) if found else None

    def frame(self) -> int | None:
        """Return the column that counts the frames."""
        frames = (n for n, label in self._labels.items() if _FRAME.fullmatch(" ".join(label.words)))
        return next(frames, None)

    def time(self, *, has_stamps: bool, alone: bool) -> ClockColumns | None:
        """Return the table's own time. If it has two that differ, ask."""
        said = {n: " ".join(label.words) for n, label in self._labels.items()}
        found = [
            n for n, words in said.items() if _TIME.fullmatch(words) and n not in self._nanosec
        ]
        if not (found or has_stamps):
            found = [n for n, words in said.items() if "time" in words]
        clocks = [self.clock(n) for n in found if len(found) == 1 or _values(self._rows, n)]
        if all(_are_one(self._rows, clocks[0], other, alone=alone) for other in clocks[1:]):
            return next(iter(clocks), None)
        labels = [self._header[clock.column or 0] for clock in clocks]
        raise CurableError(
            f"{' and '.join(map(repr, labels))} could each be its time, and they differ; say "
            f"which with {option('columns')}",
            [Cure({"columns": {"time": label}}, "\nRun one of these") for label in labels],
            is_question=True,
        )
