"""A finished study, and its rates."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TextIO

import numpy as np

from tadef_ros.errors import InputError, suggest
from tadef_ros.results.columns import dataframe, unknown_column
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.provenance import stored_laws
from tadef_ros.results.result import RESULT_FORMAT, Run
from tadef_ros.results.trajectory import Array
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.failures import classify, tally
from tadef_ros.studies.rates import Flags, interval, paired, paired_means
from tadef_ros.studies.runs_csv import columns_of, margin_asked, write_runs
from tadef_ros.studies.study import Study
from tadef_ros.studies.wording import brief_description, study_text

BLOCK = 10_000  # runs at a time, so that nothing but the rows grows with their number


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """A study and a row for each of its runs; `result["miss_distance"]` is a column."""

    study: Study
    rows: Array

    def __getitem__(self, column: str) -> Array:
        if column in ROW:
            return self.rows[:, ROW.index(column)]
        if column not in (known := self.columns()):
            raise unknown_column(column, known)
        return np.concatenate([part[column] for part in self._parts()])

    def _parts(self) -> Iterator[dict[str, Any]]:
        return (columns_of(self.study, self.rows, *block) for block in self.blocks())

    def columns(self) -> list[str]:
        """Return the names of the columns, which are those of `runs.csv`."""
        return list(next(self._parts()))

    def to_dataframe(self) -> Any:
        """Return `runs.csv` as a pandas table, with outcomes as words."""
        parts = list(self._parts())
        return dataframe({name: np.concatenate([one[name] for one in parts]) for name in parts[0]})

    def __repr__(self) -> str:
        return study_text(self.summary(), None)

    def _repr_html_(self) -> str:
        return "".join(part.html() for part in brief_description(self.summary(), None))

    def rerun(self, run: int) -> Run:
        """Fly one run again, alone, and return it with its trajectory."""
        with stored_laws(self.study.stored_in, logging.getLogger("tadef_ros").warning):
            return run_scenario(self.study.scenario_of(run), self.study.law_folder)

    def blocks(self) -> Iterator[tuple[int, slice, Array]]:
        """Yield a cell's number, some of its runs and their draws, until all have been."""
        runs = self.study.runs
        for cell in range(self.study.design.size):
            for first in range(0, runs, BLOCK):
                last = min(first + BLOCK, runs)
                span = slice(cell * runs + first, cell * runs + last)
                yield cell, span, self.study.draws(first, last)

    def varied(self) -> dict[str, Array]:
        """Return the drawn values of each varied key, for each run."""
        draws = np.tile(self.study.draws(0, self.study.runs), (self.study.design.size, 1))
        return dict(zip(self.study.vary, draws.T, strict=False))

    def select(self, case: str = "", point: Mapping[str, Any] | None = None) -> "StudyResult":
        """Return the result of one case at one point of the grid, as a study of it alone."""
        design, runs = self.study.design, self.study.runs
        if case not in (design.cases or [""]):
            hint = suggest(case, design.cases) if design.cases else "this study has none"
            raise InputError(f"no case '{case}'; {hint}")
        for cell in range(design.size):
            if design.cell(cell) == (case, dict(point or {})):
                return StudyResult(self.study.alone(cell), self.rows[cell * runs :][:runs])
        raise InputError(f"no point {dict(point or {})}; the grid is {design.grid}")

    @cached_property
    def _failures(self) -> Any:
        kinds = np.empty(len(self.rows), np.int8)
        for cell, span, draws in self.blocks():
            kinds[span] = classify(self.rows[span], margin_asked(self.study, cell, draws))
        return kinds

    @cached_property
    def _on_margin(self) -> Flags:
        return np.asarray(self._failures == 0)

    def _tally(self, first_cell: int, cells: int) -> dict[str, Any]:
        span = slice(first_cell * self.study.runs, (first_cell + cells) * self.study.runs)
        return {"failures": tally(self.rows[span], self._failures[span], span.start)}

    def on_margin(self) -> Flags:
        """Tell for each run whether it was won within the tolerance of its own margin."""
        return self._on_margin.copy()

    def _by_cell(self, column: Any, cells: Any) -> Any:
        return column.reshape(-1, self.study.runs)[cells]

    def _successes(self, cells: Any) -> tuple[Flags, Flags]:
        won = self._by_cell(self["outcome"], cells) == Outcome.INTERCEPTED
        return won, self._by_cell(self._on_margin, cells)

    def rates(self, cells: slice | list[int] = slice(None)) -> dict[str, Any]:
        """Return the counts, rates and means over some cells."""
        outcome, (won, on_margin) = self._by_cell(self["outcome"], cells), self._successes(cells)
        outcomes = {
            kind.name.lower(): int((outcome == kind).sum())
            for kind in Outcome
            if kind != Outcome.UNDECIDED
        }
        return {
            "runs": won.size,
            "wins": outcomes["intercepted"],
            "win_rate": float(won.mean()),
            "on_margin_rate": float(on_margin.mean()),
            "win_rate_interval": interval(won),
            "on_margin_rate_interval": interval(on_margin),
            "steps": int(self._by_cell(self["steps"], cells).sum()),
            "outcomes": outcomes,
            **{
                f"mean_{name}": float(self._by_cell(self[name], cells).ravel().mean())
                for name in ("defender_effort", "defender_variation")
            },
        }

    def _compared(self, start: int, count: int) -> dict[str, Any]:
        """Return the rates of consecutive cells, paired with the same points of the first case."""
        design = self.study.design
        cells, first = (slice(at, at + count) for at in (start, start % design.points))
        if cells == first:
            return self.rates(cells)
        ours, theirs = self._successes(cells), self._successes(first)
        wins, on_margin = map(paired, ours, theirs)
        # A lost run may be cut short, and would seem cheap.
        efforts = (self._by_cell(self["defender_effort"], which) for which in (cells, first))
        effort = paired_means(next(efforts), next(efforts), ours[0] & theirs[0])
        against = {"against": next(iter(design.cases)), "wins": wins, "on_margin": on_margin}
        return self.rates(cells) | {"paired": against | {"effort": effort}}

    def summary(self) -> dict[str, Any]:
        """Return the contents of `result.json`."""
        design = self.study.design
        summary = self.rates() | {"seed": self.study.seed, "format": RESULT_FORMAT}
        summary |= self._tally(0, design.size)
        if self.study.compares:
            summary["starts"] = self.study.runs
        if design.cases:
            summary["cases"] = {
                name: self._compared(number * design.points, design.points)
                | self._tally(number * design.points, design.points)
                for number, name in enumerate(design.cases)
            }
        if design.grid:
            summary["grid"] = dict(design.grid)
            summary["points"] = [
                design.cell(cell)._asdict() | self._compared(cell, 1) for cell in range(design.size)
            ]
        return summary

    def write_csv(self, file: TextIO) -> None:
        """Write a row for each run."""
        write_runs(file, self.study, self.rows, self._on_margin, self.blocks())
