"""`runs.csv`."""

import csv
import json
import re
from collections.abc import Iterable
from typing import Any, TextIO

from tadef_ros.results.trajectory import Array
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.rates import Flags
from tadef_ros.studies.study import Study

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
_NOT_TEXT = re.compile(
    rf"true|false|(?=.*\d)([\d\s.,:/%$()+-]|(?<=\d)e(?=[-+\d])|{_MONTH})+", re.IGNORECASE
)
# After a semicolon too, where that is the separator that a spreadsheet expects.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")


def as_text(name: str) -> str:
    """Put an apostrophe before what a spreadsheet would take for a formula, number or date."""
    guarded = _FORMULA.sub(r"\1'", name)
    return f"'{name}" if name.startswith("'") or _NOT_TEXT.fullmatch(guarded) else guarded


def as_typed(value: Any) -> str:
    """Return a gridded value as a file gives it."""
    return value if isinstance(value, str) else json.dumps(value)


def write_runs(
    file: TextIO,
    study: Study,
    rows: Array,
    on_margin: Flags,
    blocks: Iterable[tuple[int, slice, Array]],
) -> None:
    """Write a row for each run. A `margin` that changes is `margin_asked`, as in a run's result."""
    design, steps = study.design, ROW.index("steps")
    changing = ["margin_asked" if key == "margin" else key for key in (*design.grid, *study.vary)]
    labels = ["case"] * bool(design.cases) + ["start"] * study.compares
    outcomes = {float(outcome): outcome.name.lower() for outcome in Outcome}
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["run", *labels, *changing, *ROW, "on_margin", "seed"])
    for cell, span, draws in blocks:
        name, point = design.cell(cell)
        case, place = [as_text(name)] * bool(design.cases), list(map(as_typed, point.values()))
        table = zip(draws.tolist(), rows[span].tolist(), on_margin[span].tolist(), strict=True)
        for run, ((*values, seed), row, timely) in enumerate(table, span.start):
            row[0], row[steps] = outcomes[row[0]], int(row[steps])
            start = [run % study.runs] * study.compares
            writer.writerow([run, *case, *start, *place, *values, *row, int(timely), int(seed)])
