"""Compares a stored file with the same file, made again."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

from tadef_ros.results.user_text import with_greek

TOLERANCE = 1e-6  # another processor or library rounds otherwise, and the laws amplify that
_MOST_LISTED = 100  # of one table
_HUNDREDTHS, _FIVE_DIGITS = 0.005, 1e-5  # the coarsest rounding that is put down to a spreadsheet


def _shown(value: Any) -> str:
    return f"{value:.8g}" if isinstance(value, float) else str(value)[:60]


def _agree(one: Any, other: Any) -> bool:
    if {type(one), type(other)} <= {int, float}:
        are_nan = math.isnan(one) and math.isnan(other)
        return are_nan or math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return bool(one == other)


def value_differences(
    stored: Any, made: Any, key: str = "", *, whole: bool = True
) -> Iterator[str]:
    """Yield how two values of JSON differ. Unless it must be `whole`, the stored may lack keys."""
    if isinstance(stored, dict) and isinstance(made, dict):
        for name in stored | made:
            path = f"{key}.{name}" if key else name
            if name in stored and name in made:
                yield from value_differences(stored[name], made[name], path, whole=whole)
            elif name in stored:
                yield f"{path} is no figure of this result"
            elif whole:
                yield f"{path} is missing"
    elif isinstance(stored, list) and isinstance(made, list) and len(stored) == len(made):
        for number, pair in enumerate(zip(stored, made, strict=True)):
            yield from value_differences(*pair, f"{key}.{number}", whole=whole)
    elif not _agree(stored, made):
        yield f"{key} was {_shown(stored)}, and is now {_shown(made)}"


def _cell(text: str) -> float | str:
    """Read a cell, whichever way a spreadsheet has written its truth values and its gaps."""
    try:
        return float(text or "nan")
    except ValueError:
        return text.lower() if text.lower() in ("true", "false") else text.removeprefix("'")


def _is_rounded(text: str, exact: float | str) -> bool:
    if not (isinstance(value := _cell(text), float) and isinstance(exact, float)):
        return False
    if not math.isfinite(error := abs(value - exact) * (1 - TOLERANCE)):
        return False
    last_place = 10.0 ** int(Decimal(text).as_tuple().exponent)
    is_fine = error <= max(_HUNDREDTHS, _FIVE_DIGITS * abs(exact)) or "E" in text
    return error <= last_place / 2 and is_fine


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        yield from (row for row in csv.reader(file) if any(row))


def _in_order(path: Path, column: int) -> Iterable[list[str]]:
    """Return the rows below the header by a column of whole numbers, however they were sorted."""

    def body() -> Iterator[list[str]]:
        next(rows := _rows(path))
        return rows

    is_sorted = all(int(a[column]) <= int(b[column]) for a, b in pairwise(body()))
    return body() if is_sorted else sorted(body(), key=lambda row: int(row[column]))


@dataclass
class TableDifferences:
    """How a CSV file differs from the one that was made again."""

    differences: list[str] = field(default_factory=list)
    is_rounded: bool = False  # some numbers have only lost digits

    def _of_row(self, label: str, cells: Iterable[tuple[str, str, str]]) -> None:
        for name, text, exact in cells:
            if text == exact or _agree(_cell(text), _cell(exact)):
                continue
            if _is_rounded(text, _cell(exact)):
                self.is_rounded = True
            elif len(self.differences) < _MOST_LISTED:
                was, now = (_shown(_cell(one)) for one in (text, exact))
                self.differences.append(f"{label}: {name} was {was}, and is now {now}")

    @classmethod
    def between(cls, stored: Path, made: Path, *, whole: bool = True) -> "TableDifferences":
        """Compare two tables cell by cell. If not `whole`, the stored one may lack columns."""
        found, rows, made_rows = cls(), _rows(stored), _rows(made)
        header, titles = next(rows, []), next(made_rows)
        if any(";" in title for title in header[:1]):
            return cls([f"{stored.name} was saved with semicolons; save it with commas"])
        if odd := [one for one in header if one not in titles]:
            return cls([f"{stored.name} has a column '{_shown(odd[0])}' that it was not given"])
        if lacking := [one for one in (titles if whole else titles[:1]) if one not in header]:
            return cls([f"{stored.name} has no column '{lacking[0]}'"])
        is_of_runs, places = titles[0] == "run", [titles.index(one) for one in header]
        body = _in_order(stored, header.index("run")) if is_of_runs else rows
        counts = [0, 0]
        for row, exact in zip_longest(body, made_rows):
            counts = [counts[0] + bool(row), counts[1] + bool(exact)]
            if row and exact and row != exact:
                label = f"{titles[0]} {_shown(_cell(exact[0]))}"
                cells = zip(header, _padded(row, header), (exact[at] for at in places), strict=True)
                found._of_row(label if is_of_runs else f"in {stored.name}, {label}", cells)
        if counts[0] != counts[1]:
            found.differences.insert(
                0, f"in {stored.name} are {counts[0]:,} rows, and not {counts[1]:,}"
            )
        return found


def _padded(row: Sequence[str], header: Sequence[str]) -> list[str]:
    return [*row, *[""] * len(header)][: len(header)]


def text_differences(stored: Path, made: Path, *, with_comments: bool = True) -> list[str]:
    """Return the first line in which two LaTeX or Markdown files differ, if there is one."""

    def lines(path: Path) -> list[str]:
        text = with_greek(path.read_text(encoding="utf-8-sig", errors="replace"))  # as it now is
        kept = (line.strip() for line in text.splitlines() if line.strip())
        return [line for line in kept if with_comments or not line.startswith("%")]

    for was, now in zip_longest(lines(stored), lines(made), fillvalue=""):
        if was != now:
            return [f"{stored.name} has the line '{was}', where it should have '{now}'"]
    return []
