"""The reports of a replay and of `tadef reproduce`."""

from pathlib import Path

from tadef_ros.analysis.replay import Replay
from tadef_ros.report.page import write_page
from tadef_ros.report.runs.figures import plot_runs
from tadef_ros.report.runs.replay_figure import plot_replay
from tadef_ros.report.studies.figures import plot_sharing, plot_study
from tadef_ros.report.style import styled
from tadef_ros.results import wording
from tadef_ros.results.folder import SCENARIO, writing_text
from tadef_ros.scenario.loading import to_text
from tadef_ros.studies.reproduction import Reproduction


def report_replay(replay: Replay, folder: Path, title: str) -> None:
    """Write a replay's table, figure and page."""
    with writing_text(folder / "replay.csv") as file:
        replay.write_csv(file)
    summary, files = wording.replay_summary(replay.summary()), {SCENARIO: to_text(replay.scenario)}
    write_page(folder, title, summary, {"commands": plot_replay(replay)}, files=files)


@styled()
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
