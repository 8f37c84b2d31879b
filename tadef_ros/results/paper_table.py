"""A table to paste into a paper: the same figures as text, as CSV and as LaTeX."""

import csv
import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tadef_ros.results.folder import Files
from tadef_ros.results.user_text import as_latex, as_text
from tadef_ros.results.wording import Table

EFFORT_UNIT = "m^2/s^3"
AS_GIVEN = 99  # decimals, for a setting that is not to be rounded
COLUMN_WIDTH = 252  # points, of a two-column paper such as IEEEtran
_LETTER, _GAP = 4.1, 8  # points, in such a paper's tables, and between two columns of a tight one


class IntervalEstimate(NamedTuple):
    """A figure with its 95% interval."""

    value: float
    low: float
    high: float


Entry = str | int | float | IntervalEstimate


class Column(NamedTuple):
    """A title, and how its numbers are written."""

    title: str
    unit: str = ""
    decimals: int = 0
    letters: int = 0  # after which LaTeX breaks a line of text, if ever


def decimals_for(values: Iterable[float]) -> int:
    """Return the decimals that give the largest value three digits, or four from 1,000 on."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    return min(2 + (largest >= 1000) - math.floor(math.log10(largest)), 4) if largest else 0


def _number(value: float, column: Column, missing: str = "") -> str:
    if isinstance(value, int):
        return str(value)
    if column.decimals == AS_GIVEN:
        return np.format_float_positional(value, 6, fractional=False, trim="-")
    rounded = round(value, column.decimals) + 0.0  # which has no minus before a zero
    return f"{rounded:.{max(column.decimals, 0)}f}" if math.isfinite(value) else missing


def _written(entry: Entry, column: Column, missing: str) -> str:
    if isinstance(entry, str):
        return entry
    if not isinstance(entry, IntervalEstimate):
        return _number(entry, column, missing)
    value, low, high = (_number(one, column, missing) for one in entry)
    return f"{value} ({low} to {high})" if math.isfinite(entry.low) else value


def _stacked(lines: Sequence[str], side: str, align: str) -> str:
    """Set some lines in one cell, since a paper's columns are narrow."""
    stacked = r" \\ ".join(lines)
    tabular = rf"\begin{{tabular}}[{align}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"
    return tabular if lines[1:] else stacked


def _latex_cell(entry: Entry, column: Column) -> str:
    if isinstance(entry, str):
        lines = textwrap.wrap(entry, column.letters) if column.letters else [entry]
        return _stacked([*map(as_latex, lines)], "l", "t")
    return _written(entry, column, "").replace("-", "$-$") or "--"


def _latex_title(column: Column, side: str) -> str:
    unit = "m$^2$/s$^3$" if column.unit == EFFORT_UNIT else as_latex(column.unit)
    lines = [*map(as_latex, column.title.split("\n")), *([f"({unit})"] if unit else [])]
    return _stacked(lines, side, "b")


class PaperTable(NamedTuple):
    """Rows, then totals under a rule, and notes. A line break in a title is kept only in LaTeX."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Entry]]
    totals: Sequence[Sequence[Entry]] = ()
    notes: Sequence[str] = ()
    is_tight: bool = False  # in LaTeX, its columns stand close

    def tight_width(self) -> float:
        """Return about how many points wide it is in LaTeX, if it is tight."""
        cells = zip(*self.text().rows, strict=True)
        letters = (
            max(
                min(max(map(len, own)), column.letters or 999),
                len(column.unit) + 2,
                *map(len, column.title.split("\n")),
            )
            for column, own in zip(self.columns, cells, strict=True)
        )
        return _LETTER * sum(letters) + _GAP * (len(self.columns) - 1)

    def _titles(self) -> list[str]:
        return [
            column.title.replace("\n", " ") + f" ({column.unit})" * bool(column.unit)
            for column in self.columns
        ]

    def text(self) -> Table:
        """Return it for a terminal or a page."""
        rows = [
            [_written(*pair, "-") for pair in zip(row, self.columns, strict=True)]
            for row in (*self.rows, *self.totals)
        ]
        return Table(self.title, self._titles(), rows, self.notes)

    def to_csv(self) -> str:
        """Return it with one number in each cell, so an interval takes two more columns."""
        has_intervals = [
            any(isinstance(entry, IntervalEstimate) for entry in own)
            for own in zip(*self.rows, strict=True)
        ]
        writer = csv.writer(file := io.StringIO(), lineterminator="\n")
        writer.writerow(
            as_text(title + end)
            for title, is_wide in zip(self._titles(), has_intervals, strict=True)
            for end in ("", *[", low", ", high"] * is_wide)
        )
        for row in (*self.rows, *self.totals):
            writer.writerow(
                as_text(part) if isinstance(part, str) else _number(part, column)
                for entry, column, is_wide in zip(row, self.columns, has_intervals, strict=True)
                for part in (
                    entry if isinstance(entry, IntervalEstimate) else (entry, *["", ""] * is_wide)
                )
            )
        return file.getvalue()

    def to_latex(self) -> str:
        """Return a `tabular` for the package booktabs, with the notes as comments for a caption."""

        def line(cells: Iterable[str]) -> str:
            return f"  {' & '.join(cells)} \\\\"

        sides = ["l" if isinstance(entry, str) else "r" for entry in self.rows[0]]
        tight = "@{}" + rf"@{{\hspace{{{_GAP}pt}}}}".join(sides) + "@{}"
        layout = tight if self.is_tight else "".join(sides)
        rows, totals = (
            [line(map(_latex_cell, row, self.columns)) for row in part]
            for part in (self.rows, self.totals)
        )
        lines = [
            r"% This needs \usepackage{booktabs}.",
            *(f"% {' '.join(note.split())}" for note in self.notes),
            rf"\begin{{tabular}}{{{layout}}}",
            r"  \toprule",
            line(map(_latex_title, self.columns, sides)),
            r"  \midrule",
            *rows,
            *[r"  \midrule"] * bool(totals),
            *totals,
            r"  \bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"

    def files(self, name: str) -> Files:
        """Return `NAME.csv` and `NAME.tex`."""
        texts = {f"{name}.csv": self.to_csv(), f"{name}.tex": self.to_latex()}
        return {file: text.encode(errors="replace") for file, text in texts.items()}
