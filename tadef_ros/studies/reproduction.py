"""What the paper reports, and the runs that set our figures beside it."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from tadef_ros.results import wording
from tadef_ros.results.folder import load_run, read_json
from tadef_ros.results.result import Run
from tadef_ros.studies.store import load_study_result
from tadef_ros.studies.study import Study, load_study
from tadef_ros.studies.summary import StudyResult

LAWS: dict[str, dict[str, Any]] = {
    "paper": {"evader.law": "paper", "defender.law": "paper"},
    "sampled": {"evader.law": "sampled", "defender.law": "sampled"},
    "pn": {"evader.law": "sampled", "defender.law": "pn"},
}

# The paper's "approximately", in seconds, wherever its text gives one.
CASES: dict[str, dict[str, float]] = {
    "shared_pure_pn": {"s1": 15, "s2": 18},
    "shared_true_pn": {"s1": 15, "s2": 20},
    "shared_augmented_pn": {},
    "unshared_pure_pn": {"s1": 15, "s2": 20},
    "unshared_true_pn": {"time": 32},
    "unshared_augmented_pn": {"s1": 10, "s2": 15},
}
WIN_RATES = {"defender_geometry": 98.36, "pursuer_geometry": 94.45, "time_margin": 100.0}

SHARING_STUDY = "defender_geometry"
DELAYS = (0.0, 0.1, 0.3, 1.0, 3.0)
LOSSES = (0.0, 0.5, 0.8, 0.95, 1.0)  # losing everything is the same as not sharing

SENSITIVITY = {
    "defender.gains.paper.c": (500, 550, 600, 700, 900),
    "evader.gains.paper.epsilon": (0, 0.001, 0.01, 0.03),
    "defender.gains.paper.epsilon": (0.03, 0.1, 0.3, 3),
}


class Line(NamedTuple):
    """A line of the table: the paper's number, then ours with each law."""

    subject: str
    quantity: str
    stated: float
    paper: float
    sampled: float
    pn: float


@dataclass(frozen=True)
class Reproduction:
    """Everything that `tadef reproduce` finds, by case or study and then by law."""

    cases: dict[str, dict[str, Run]]
    studies: dict[str, dict[str, StudyResult]]
    sharing: list[dict[str, Any]]
    sensitivity: list[dict[str, Any]]

    def table(self) -> Iterator[Line]:
        """Yield each number that the paper states, and the margins, beside ours."""
        for name, stated in CASES.items():
            runs = [self.cases[name][law].result for law in LAWS]
            yield Line(name, "margin, s", runs[0].margin_asked, *(run.margin for run in runs))
            if "time" in stated:
                yield Line(name, "interception, s", stated["time"], *(run.time for run in runs))
            for manifold in sorted(stated.keys() - {"time"}):
                ours = (run.settling_time[manifold] for run in runs)
                yield Line(name, f"{manifold} settles, s", stated[manifold], *ours)
        for name, rate in WIN_RATES.items():
            rates = [self.studies[name][law].summary() for law in LAWS]
            yield Line(name, "wins, %", rate, *(100 * one["win_rate"] for one in rates))
            on_margin = (100 * one["on_margin_rate"] for one in rates)
            yield Line(name, "on margin, %", math.nan, *on_margin)

    def summary(self) -> dict[str, Any]:
        """Return the contents of `result.json`."""
        return {
            "table": [line._asdict() for line in self.table()],
            "cases": {
                name: {law: asdict(run.result) for law, run in runs.items()}
                for name, runs in self.cases.items()
            },
            "studies": {
                name: {law: result.summary() for law, result in results.items()}
                for name, results in self.studies.items()
            },
            "sharing": self.sharing,
            "sensitivity": self.sensitivity,
        }


def tables_of(found: Reproduction) -> list[wording.Table]:
    """Return the tables of `tadef reproduce`, the main one first."""
    rows = [
        [
            line.subject,
            line.quantity.replace("on margin", "on time"),  # result.json keeps its own word
            wording.number(line.stated, "g"),
            *map(wording.number, line[3:]),
        ]
        for line in found.table()
    ]
    header = ("Example or study", "Quantity", "Stated", "paper", "sampled", "pn")
    return [
        wording.Table("The paper's numbers beside ours", header, rows),
        wording.sweep_table("What sharing is worth", "law", found.sharing),
        wording.sweep_table("Sensitivity of the printed laws", "study", found.sensitivity),
    ]


def sharing_studies(**size: int | None) -> Iterator[tuple[dict[str, Any], Study]]:
    """Yield the studies that vary the link, each with its labels."""
    for law in ("paper", "sampled"):
        for key, values in (("link.delay", DELAYS), ("link.loss", LOSSES)):
            for value in values:
                study = load_study(SHARING_STUDY, LAWS[law] | {key: value}, **size)
                yield {"law": law, "key": key, "value": value}, study


def sensitivity_studies(**size: int | None) -> Iterator[tuple[dict[str, Any], Study]]:
    """Yield the studies that vary the values which the paper leaves out, each with its labels."""
    for key, values in SENSITIVITY.items():
        for value in values:
            for name in WIN_RATES:
                study = load_study(name, LAWS["paper"] | {key: value}, **size)
                yield {"study": name, "key": key, "value": value}, study


def load_reproduction(folder: Path) -> Reproduction:
    """Read it back from the folder of `tadef reproduce`."""
    summary = read_json(folder)
    return Reproduction(
        {name: {law: load_run(folder / name / law) for law in LAWS} for name in CASES},
        {name: {law: load_study_result(folder / name / law) for law in LAWS} for name in WIN_RATES},
        summary.get("sharing", []),
        summary.get("sensitivity", []),
    )
