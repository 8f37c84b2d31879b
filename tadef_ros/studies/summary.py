"""A finished study, and its rates."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TextIO

import numpy as np

from tadef_ros.errors import InputError, suggest
from tadef_ros.results.columns import dataframe, unknown_column
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.law_copy import stored_laws
from tadef_ros.results.paper_table import IntervalEstimate
from tadef_ros.results.result import RESULT_FORMAT, Run
from tadef_ros.results.trajectory import Array
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.failures import classify, tally
from tadef_ros.studies.findings.point_table import PointTable
from tadef_ros.studies.rates import Flags, interval, paired, paired_means, rate_difference
from tadef_ros.studies.runs_csv import columns_of, margin_asked, write_runs
from tadef_ros.studies.study import Study
from tadef_ros.studies.wording import brief_description, study_text

BLOCK = 10_000  # runs at a time, so that nothing but the rows grows with their number


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """A finished study. `result["miss_distance"]` is a column, in SI units.

    Attributes:
        study: What was flown.
        rows: A row of numbers for each run. `to_dataframe` gives them with their names.

    """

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
        """Fly one run again, alone, and return it with its trajectory.

        Args:
            run: Its number, from 0, as in the column `run`.

        """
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

    def _first_cell(self, case: str) -> int:
        design = self.study.design
        if case not in (names := list(design.cases) or [""]):
            hint = suggest(str(case), design.cases) if design.cases else "this study has none"
            raise InputError(f"no case '{case}'; {hint}")
        return names.index(case) * design.points

    def select(self, case: str = "", point: Mapping[str, Any] | None = None) -> "StudyResult":
        """Return the result of one case at one point of the grid, as a study of it alone.

        Args:
            case: Its name, if the study has cases.
            point: A value for each key of the grid, such as `{"margin": 4}`.

        """
        design, runs, first = self.study.design, self.study.runs, self._first_cell(case)
        for cell in range(first, first + design.points):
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

    def kinds_of_failure(self) -> Any:
        """Return each run's place in `FAILURES`, which is zero if it was won on time."""
        return self._failures.copy()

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

    def _efforts(self, cells: Any, others: Any) -> dict[str, Any]:
        """Pair the efforts where both win: a lost run may be cut short, and would seem cheap."""
        efforts = [self._by_cell(self["defender_effort"], which) for which in (cells, others)]
        both = self._successes(cells)[0] & self._successes(others)[0]
        return paired_means(efforts[0], efforts[1], both)

    def differences(
        self, cells: Sequence[int], others: Sequence[int]
    ) -> dict[str, IntervalEstimate]:
        """Return some cells less as many others, by the measures' keys in `rates`."""
        found = {}
        successes = zip(self._successes([*cells]), self._successes([*others]), strict=True)
        for key, (ours, theirs) in zip(("win_rate", "on_margin_rate"), successes, strict=True):
            by_start = ours.mean(axis=0) - theirs.mean(axis=0)
            sums = float(by_start.sum()), float(by_start @ by_start)
            found[key] = IntervalEstimate(*rate_difference(*sums, len(by_start)))
        effort = self._efforts([*cells], [*others])
        mean, interval = effort["mean_difference"], effort["mean_difference_interval"]
        return found | {"mean_defender_effort": IntervalEstimate(mean, *interval)}

    def paired(self, a: str, b: str) -> Any:
        """Return case `a` less case `b`, from the same starts, with 95% intervals.

        Args:
            a: The name of a case.
            b: The name of the case to subtract.

        Returns:
            A pandas table with a row for each point of the grid: its keys, and the `_difference`,
            `_low` and `_high` of `win_rate` and `on_margin_rate` (shares, from -1 to 1) and of
            `defender_effort` (m^2/s^3). That is over the `both_won` of the `starts`.

        Example:
            result.paired("sampled", "paper")[["defender_effort_difference"]]

        """
        design, rows = self.study.design, []
        ours, theirs = self._first_cell(a), self._first_cell(b)
        for point in range(design.points):
            cells = [ours + point], [theirs + point]
            row = design.cell(point).point | {"starts": self.study.runs}
            for key, estimate in self.differences(*cells).items():
                ends = zip(("difference", "low", "high"), estimate, strict=True)
                row |= {f"{key.removeprefix('mean_')}_{end}": value for end, value in ends}
            rows.append(row | {"both_won": self._efforts(*cells)["starts"]})
        return dataframe({name: [row[name] for row in rows] for name in rows[0]})

    def _compared(self, start: int, count: int) -> dict[str, Any]:
        """Return the rates of consecutive cells, paired with the same points of the first case."""
        design = self.study.design
        cells, first = (slice(at, at + count) for at in (start, start % design.points))
        if cells == first:
            return self.rates(cells)
        wins, on_margin = map(paired, self._successes(cells), self._successes(first))
        against = {"against": next(iter(design.cases)), "wins": wins, "on_margin": on_margin}
        return self.rates(cells) | {"paired": against | {"effort": self._efforts(cells, first)}}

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

    def to_latex(self, columns: Sequence[str] | None = None) -> str:
        """Return a `tabular` with a row for each case and point. It needs the package booktabs.

        Args:
            columns: Of `runs`, `wins`, `on_margin` and `effort`; `wins_interval` and
                `on_margin_interval`, with their intervals; and each of the three measures with
                `_difference`, less the first case. By default, those of `summary.tex`.

        Example:
            print(result.to_latex(columns=["on_margin", "effort_difference"]))

        """
        return PointTable(self.summary()).for_a_paper(columns).to_latex()

    def write_csv(self, file: TextIO) -> None:
        """Write a row for each run."""
        write_runs(file, self.study, self.rows, self._on_margin, self.blocks())
