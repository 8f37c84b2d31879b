"""The report of each kind of job."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from tadef_ros.guidance.state import ROLES
from tadef_ros.recording.folder import SCENARIO, write_text, writing_text
from tadef_ros.recording.replay import Replay
from tadef_ros.recording.result import Run
from tadef_ros.recording.trajectory import rows_of
from tadef_ros.report import wording
from tadef_ros.report.page import write_page
from tadef_ros.report.replay_figure import plot_replay
from tadef_ros.report.run_figures import plot_runs
from tadef_ros.report.study_figures import plot_sharing, plot_study
from tadef_ros.scenario.loading import to_text
from tadef_ros.studies.reproduction import Reproduction
from tadef_ros.studies.store import STUDY
from tadef_ros.studies.summary import StudyResult


def report_run(run: Run, folder: Path, title: str, notes: Sequence[str] = ()) -> None:
    """Write a run's page, and its figures unless it has no step to show."""
    summary, files = wording.run_summary(run.result), {SCENARIO: to_text(run.scenario)}
    figures = plot_runs(run) if run.result.steps else {}
    write_page(folder, title, summary, figures, notes=notes, files=files, run=run)


def report_comparison(runs: Mapping[str, Run], folder: Path) -> wording.Table:
    """Write the figures and page of several runs overlaid, and return their table."""
    table = wording.comparison_table({name: run.result for name, run in runs.items()})
    summary = wording.Summary(f"{len(runs)} runs, overlaid.", [])
    write_page(folder, "Comparison", summary, plot_runs(runs), tables=[table])
    return table


def report_study(result: StudyResult, folder: Path, title: str, notes: Sequence[str] = ()) -> None:
    """Write a study's figures and page."""
    files = {STUDY: result.study.to_text(), SCENARIO: to_text(result.study.scenario)}
    summary = wording.study_summary(result.summary())
    write_page(folder, title, summary, plot_study(result), notes=notes, files=files)


def report_replay(replay: Replay, folder: Path, title: str) -> None:
    """Write a replay's table, figure and page."""
    with writing_text(folder / "replay.csv") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["t", *(f"{r}_{kind}" for kind in ("recorded", "replayed") for r in ROLES)])
        writer.writerows(rows_of(np.column_stack([replay.time, replay.recorded, replay.replayed])))
    summary, files = wording.replay_summary(replay.summary()), {SCENARIO: to_text(replay.scenario)}
    write_page(folder, title, summary, {"commands": plot_replay(replay)}, files=files)


def tabulate_reproduction(found: Reproduction, folder: Path) -> list[wording.Table]:
    """Write and return the tables of `tadef reproduce`, the main one first."""
    rows = [
        [
            line.subject,
            line.quantity,
            wording.number(line.stated, "g"),
            *map(wording.number, line[3:]),
        ]
        for line in found.table()
    ]
    header = ("Case or study", "Quantity", "Stated", "paper", "sampled", "pn")
    tables = [
        wording.Table("The paper's numbers beside ours", header, rows),
        wording.sweep_table("What sharing is worth", "law", found.sharing),
        wording.sweep_table("Sensitivity of the printed laws", "study", found.sensitivity),
    ]
    write_text(folder / "tables.md", "\n".join(map(str, tables)))
    return tables


def report_reproduction(found: Reproduction, tables: list[wording.Table], folder: Path) -> None:
    """Write the figures and page of `tadef reproduce`."""
    figures = {"sharing": plot_sharing(found.sharing)}
    for name, results in found.studies.items():
        for law, result in results.items():
            figures[f"{name}_{law}"] = plot_study(result)["outcomes"]
    for name, runs in found.cases.items():
        figures |= {f"{name}_{kind}": figure for kind, figure in plot_runs(runs).items()}
    summary = wording.Summary("Bajpai, Sinha and Kumar, arXiv:2510.02087, reproduced.", [])
    write_page(folder, "Reproduction", summary, figures, tables=tables)
