"""What to say of a table that is not understood: its first lines, and how it might be read."""

import re
from collections.abc import Iterator
from itertools import pairwise

from tadef_ros.errors import CurableError, Cure, InputError, option
from tadef_ros.guidance.state import ROLES
from tadef_ros.tables.formats import TableLayout
from tadef_ros.tables.header import is_data
from tadef_ros.tables.labels import read_label
from tadef_ros.tables.text import NEITHER, TextTable, is_number
from tadef_ros.tables.times import seconds_on_a_clock

_SHOWN, _WIDEST = 5, 160  # lines, and characters of each
_DEGREES = re.compile(r"(?i)\b(lat|lon|lng|latitude|longitude)\b|\[deg")


def _first_lines(text: TextTable) -> str:
    lines = [line for line in text.lines if line.strip()][:_SHOWN]
    cut = (line[:_WIDEST].replace("\t", "  ") + "..." * (len(line) > _WIDEST) for line in lines)
    return "It begins:\n" + "\n".join(f"  | {line}" for line in cut)


def _guesses(text: TextTable, layout: TableLayout) -> Iterator[dict[str, int]]:
    """Yield readings in which the first rising column is the time, and positions follow it."""
    rows = [row for row in text.head[layout.first : -1] if is_data(row)]
    cells = dict(enumerate(zip(*rows, strict=False), 1))
    numeric = [n for n, own in cells.items() if all(map(is_number, own))]
    clocks = [n for n, own in cells.items() if seconds_on_a_clock(own[0]) is not None]
    rising = (
        n
        for n in numeric
        if all(a <= b for a, b in pairwise(float(c.replace(",", ".")) for c in cells[n]))
    )
    if (time := next(iter(clocks), None) or next(rising, None)) is None:
        return
    names = [n for n in cells if n not in numeric + clocks and len({*cells[n]}) == len(ROLES)]
    rest = [n for n in numeric if n != time]
    for axes in ("xyz", "xy"):
        keys = [f"{role}_{axis}" for role in ROLES for axis in axes]
        if layout.bodies:
            yield {"time": time}
        elif len(rest) == len(keys):
            yield {"time": time} | dict(zip(keys, rest, strict=True))
        elif len(rest) == len(axes):
            named = {"name": names[0]} if names else {}
            yield {"time": time} | named | dict(zip(axes, rest, strict=True))


def not_understood(text: TextTable, layout: TableLayout | None) -> InputError:
    """Return the error for a table in which no positions, or no times, were found."""
    if not any(map(any, text.head)):
        return InputError(f"{text.path}: {NEITHER}: it is empty")
    if layout is None:
        return InputError(
            f"{text.path}: {NEITHER}: it has no rows of numbers. {_first_lines(text)}"
        )
    if layout.tool and not layout.bodies:
        return InputError(
            f"{text.path}: is an export of {layout.tool} that holds no bodies; export it again, "
            "with the positions of the rigid bodies"
        )
    if not layout.bodies and _DEGREES.search(" ".join(layout.header).replace("_", " ")):
        return InputError(
            f"{text.path}: has latitudes and longitudes, and no position in metres; convert them "
            f"to metres east and north of one point. {_first_lines(text)}"
        )
    cells = (cell for row in text.head[layout.first :] if is_data(row) for cell in row)
    if not layout.bodies and any(read_label(cell).axis and read_label(cell).stem for cell in cells):
        return InputError(
            f"{text.path}: has a row for each series, as Foxglove's plots do, and no column for "
            f"each; give the bag that it was made from. {_first_lines(text)}"
        )
    rate = option("rate", "HZ")
    if layout.bodies and layout.time is not None:
        return InputError(
            f"{text.path}: counts frames in '{layout.header[layout.time]}', and does not say how "
            f"many there are in a second; give that with {rate}"
        )
    if layout.bodies:
        problem = (
            f"no column is labelled as the time; name it with {option('columns', 'time=A')} or, "
            f"if the rows come at a steady rate, give that with {rate}"
        )
    else:
        problem = (
            "no row is a header with a time and a position, such as time, x and y; say which "
            f"column holds what with {option('columns', 'time=A,x=B,y=C')}, by labels or by "
            "numbers from 1"
        )
    guess = "\nHere is a guess that reads it. Check the columns, and run"
    try:
        cures = [Cure({"columns": one}, guess) for one in _guesses(text, layout)]
    except ValueError:  # a number with marks between its thousands
        cures = []
    return CurableError(f"{text.path}: {problem}. {_first_lines(text)}", cures)
