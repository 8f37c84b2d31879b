"""`runs.csv`."""

import csv
import json
import math
from collections.abc import Iterable
from typing import Any, TextIO

import numpy as np

from tadef_ros.results.trajectory import Array
from tadef_ros.results.user_text import as_text as as_text
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.engine.rows import FIRST_COLUMNS, ROW
from tadef_ros.studies.failures import FAILURES, classify
from tadef_ros.studies.rates import Flags
from tadef_ros.studies.study import Study

_OUTCOMES = np.array([outcome.name.lower() for outcome in Outcome], object)
_FAILURES = np.array([kind.word for kind in FAILURES], object)


def as_typed(value: Any) -> str:
    """Return a gridded value as a file gives it."""
    return value if isinstance(value, str) else json.dumps(value)


def value_text(value: Any) -> str:
    """Return a gridded value, briefly."""
    return f"{value:.10g}" if isinstance(value, float) else as_typed(value)


def margin_asked(study: Study, cell: int, draws: Array) -> Array:
    """Return the margin that each of these starts asks for in a cell."""
    if "margin" in study.vary:
        return draws[:, list(study.vary).index("margin")]
    return np.full(len(draws), study.alone(cell).scenario.margin)


def columns_of(study: Study, rows: Array, cell: int, span: slice, draws: Array) -> dict[str, Any]:
    """Return some runs of one cell as arrays, by the names and in the order of `runs.csv`."""
    (case, point), runs = study.design.cell(cell), np.arange(span.start, span.stop)
    asked = margin_asked(study, cell, draws)
    kinds = classify(rows[span], asked)

    def same(value: Any) -> Any:
        if isinstance(value, tuple | str):
            return np.full(len(runs), str(as_typed(value)), object)
        return np.full(len(runs), value)

    columns: dict[str, Any] = {"run": runs}
    columns |= {"case": same(case)} if study.design.cases else {}
    columns |= {"start": runs % study.runs} if study.compares else {}
    inputs = {key: same(value) for key, value in point.items()}
    inputs |= zip(study.vary, draws.T, strict=False)
    columns |= {"margin_asked" if key == "margin" else key: one for key, one in inputs.items()}
    results = list(zip(ROW, rows[span].T, strict=True))
    columns |= results[:FIRST_COLUMNS]
    columns["outcome"] = _OUTCOMES[columns["outcome"].astype(np.int64)]
    columns["steps"] = columns["steps"].astype(np.int64)
    columns |= {
        "on_margin": kinds == 0,
        "seed": draws[:, -1].astype(np.int64),
        "margin_asked": asked,
    }
    return columns | dict(results[FIRST_COLUMNS:]) | {"failure": _FAILURES[kinds]}


def write_runs(
    file: TextIO,
    study: Study,
    rows: Array,
    on_margin: Flags,
    blocks: Iterable[tuple[int, slice, Array]],
) -> None:
    """Write a row for each run. The key `margin` is `margin_asked`, as in a run's result."""
    writer = csv.writer(file, lineterminator="\n")
    for cell, span, draws in blocks:
        arrays = columns_of(study, rows, cell, span, draws)
        columns = {name: array.tolist() for name, array in arrays.items()}
        columns["on_margin"] = on_margin[span].astype(np.int64).tolist()
        (case, point), count = study.design.cell(cell), len(draws)
        columns |= {"case": [as_text(case)] * count} if case else {}
        columns |= {key: [as_typed(one)] * count for key, one in point.items() if key != "margin"}
        if span.start == 0:
            writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def _number(cell: Any) -> float:
    return math.nan if cell == "" else float(cell)


def read_runs(file: TextIO, count: int) -> Array:
    """Return the rows of `count` runs, or raise `ValueError`. Columns that are newer stay NaN."""
    reader, rows = csv.DictReader(file), np.full((count, len(ROW)), np.nan)
    header, outcomes = reader.fieldnames or (), _OUTCOMES.tolist()
    if any(";" in name for name in header[:1]):
        raise ValueError("was saved with semicolons; save it with commas")
    if missing := [name for name in ("run", *ROW[:FIRST_COLUMNS]) if name not in header]:
        raise ValueError(f"has no column '{missing[0]}'")
    for line in reader:
        try:
            if not 0 <= (run := int(line["run"])) < count:
                raise ValueError(f"the study has no run {run}")
            if line["outcome"] not in outcomes:
                raise ValueError(f"'{line['outcome']}' is not an outcome")
            line["outcome"] = outcomes.index(line["outcome"])
            rows[run] = [_number(line.get(name, "")) for name in ROW]
        except TypeError:
            raise ValueError(f"line {reader.line_num}: the row is cut short") from None
        except ValueError as error:
            raise ValueError(f"line {reader.line_num}: {error}") from None
    if len(absent := np.flatnonzero(np.isnan(rows[:, 0]))):
        raise ValueError(f"has no row for run {absent[0]}, of the study's {count:,}")
    return rows
