"""A finished study: its rates, and `runs.csv`."""

import csv
import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from tadef_ros.recording.result import RESULT_FORMAT
from tadef_ros.recording.trajectory import Array, rows_of
from tadef_ros.simulation.referee import Outcome, is_on_margin
from tadef_ros.studies.rows import ROW
from tadef_ros.studies.study import Study


def wilson_interval(wins: int, runs: int) -> tuple[float, float]:
    """Return Wilson's 95% interval for a rate."""
    z = NormalDist().inv_cdf(0.975)
    centre = wins + z * z / 2.0
    spread = z * math.sqrt(wins * (runs - wins) / runs + z * z / 4.0)
    low, high = ((centre + side * spread) / (runs + z * z) for side in (-1.0, 1.0))
    return 0.0 if wins == 0 else low, 1.0 if wins == runs else high


@dataclass(frozen=True, eq=False)
class StudyResult:
    """A study and a row for each of its runs; `result["miss_distance"]` is a column."""

    study: Study
    rows: Array

    def __getitem__(self, column: str) -> Array:
        return self.rows[:, ROW.index(column)]

    def varied(self) -> dict[str, Array]:
        """Return the drawn values of each varied key."""
        return dict(zip(self.study.vary, self.study.draws(0, self.study.runs).T, strict=False))

    def on_margin(self) -> NDArray[np.bool_]:
        """Tell for each run whether it was won within the tolerance of its own margin."""
        asked = self.varied().get("margin", self.study.scenario.margin)
        with np.errstate(invalid="ignore"):
            return np.asarray(np.vectorize(is_on_margin)(self["margin"], asked))

    def summary(self) -> dict[str, Any]:
        """Return the contents of `result.json`."""
        runs = self.study.runs
        outcomes = {
            outcome.name.lower(): int((self["outcome"] == outcome).sum())
            for outcome in Outcome
            if outcome != Outcome.UNDECIDED
        }
        wins = outcomes["intercepted"]
        return {
            "runs": runs,
            "wins": wins,
            "win_rate": wins / runs,
            "on_margin_rate": float(self.on_margin().mean()),
            "win_rate_interval": wilson_interval(wins, runs),
            "steps": int(self["steps"].sum()),
            "outcomes": outcomes,
            "mean_defender_effort": float(self["defender_effort"].mean()),
            "mean_defender_variation": float(self["defender_variation"].mean()),
            "seed": self.study.seed,
            "format": RESULT_FORMAT,
        }

    def write_csv(self, file: TextIO) -> None:
        """Write a row for each run. A varied `margin` is `margin_asked`, as in a run's result."""
        varied = ["margin_asked" if key == "margin" else key for key in self.study.vary]
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["run", *varied, *ROW, "on_margin", "seed"])
        draws, steps = rows_of(self.study.draws(0, self.study.runs)), ROW.index("steps")
        table = zip(draws, rows_of(self.rows), self.on_margin(), strict=True)
        for run, ((*values, seed), row, on_margin) in enumerate(table):
            row[steps] = int(row[steps])
            outcome = Outcome(int(row[0])).name.lower()
            writer.writerow([run, *values, outcome, *row[1:], int(on_margin), int(seed)])
