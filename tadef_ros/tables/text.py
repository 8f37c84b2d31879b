"""A text file as rows of cells, whatever its encoding, separator and decimal mark."""

import codecs
import csv
import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from tadef_ros.errors import InputError
from tadef_ros.tables.foreign import refuse_if_foreign

Row = list[str]

SPACES = " "
NEITHER = "is neither a bag (.mcap, .db3 or .bag) nor a table of positions"
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_HEAD_BYTES, _HEAD_LINES = 2**20, 200
_NUMBER = re.compile(r"[-+\u2212]?(\d[\d.,]*|[.,]\d+)(?<![.,])(e[-+]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+")  # or a decimal mark
_EMPTY = ("", "-", "--", "na", "n/a", "#n/a", "null", "none", "-nan(ind)")
_DATE_AND_TIME = re.compile(r"(?<=\d[-/.]\d\d) (?=\d\d?:)|(?<=[-/.]\d{4}) (?=\d\d?:)")


def is_number(cell: str) -> bool:
    """Tell whether a cell looks like a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(cell.strip()))


def is_empty(cell: str) -> bool:
    """Tell whether a cell is blank, or says that it has no value."""
    return cell.strip().lower() in _EMPTY


def _encoding(path: Path, start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:4096]:
        raise InputError(f"{path}: {NEITHER}: it is not text, or is UTF-16 with no byte-order mark")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == SPACES:  # a unit in brackets stays with its label, and a time with its date
        joined = (_DATE_AND_TIME.sub("T", line) if ":" in line else line for line in lines)
        return (re.sub(r"\s+(?=[\[(])", "", line).split() for line in joined)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _fit(separator: str, head: list[Row]) -> tuple[float, float]:
    """The right separator gives the most numbers, or else cells. Spaces may part words as well."""
    share = 0.55 if separator == SPACES else 1.0
    numbers = sum(is_number(cell) for row in head for cell in row)
    return share * numbers, share * sum(map(len, head))


class TextTable:
    """A file with its first rows, from which its separator and decimal mark are known."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as file:
                start = file.read(_HEAD_BYTES)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        refuse_if_foreign(path, start)
        self._encoding = _encoding(path, start)
        lines = re.split(r"\r\n|\r|\n", start.decode(self._encoding, "replace"))[:_HEAD_LINES]
        self.lines = lines
        try:
            heads = {s: [next(_split([line], s)) for line in lines] for s in _SEPARATORS}
        except csv.Error as error:
            raise InputError(f"{path}: {NEITHER}: {error}") from error
        self.separator = max(heads, key=lambda separator: _fit(separator, heads[separator]))
        self.head = [[cell.strip() for cell in row] for row in heads[self.separator]]
        numbers = [cell for row in self.head for cell in row if is_number(cell)]
        # The last mark of a number is its decimal mark.
        commas = sum(cell.rfind(",") > cell.rfind(".") for cell in numbers)
        self.decimal_comma = commas > sum(cell.rfind(".") > cell.rfind(",") for cell in numbers)

    def rows(self, first: int) -> Iterator[tuple[int, Row]]:
        """Yield the line's number and the cells, from a row of the `head` on."""
        line = first
        with self.path.open(encoding=self._encoding, errors="replace", newline="") as file:
            try:
                for line, row in enumerate(
                    _split(islice(file, first, None), self.separator), first + 1
                ):
                    yield line, row
            except csv.Error as error:
                raise InputError(f"{self.path}: after line {line}: {error}") from error

    def number(self, cell: str) -> float:
        """Return a cell's value, which is NaN if it is empty. Raises `ValueError`."""
        text = cell.strip().replace("\u2212", "-")
        if is_empty(text):
            return math.nan
        mark, other = ",." if self.decimal_comma else ".,"
        if other in text and is_number(text) and (mark in text or _THOUSANDS.fullmatch(text)):
            raise ValueError(
                f"has a '{other}', and the decimal mark of this file is '{mark}'; use one mark, "
                "and none between thousands"
            )
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise ValueError("is not a number") from None
