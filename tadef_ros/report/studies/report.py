"""A study's report."""

from collections.abc import Sequence
from pathlib import Path

from tadef_ros.report.page import write_page
from tadef_ros.report.studies.cases import figure_notes
from tadef_ros.report.studies.figures import plot_study
from tadef_ros.report.style import styled
from tadef_ros.results.folder import SCENARIO
from tadef_ros.scenario.loading import to_text
from tadef_ros.studies.store import STUDY
from tadef_ros.studies.summary import StudyResult
from tadef_ros.studies.wording import overview, study_tables


@styled()
def report_study(result: StudyResult, folder: Path, title: str, notes: Sequence[str] = ()) -> None:
    """Write a study's figures and page."""
    summary = result.summary()
    write_page(
        folder,
        title,
        overview(summary),
        plot_study(result),
        notes=[*notes, *figure_notes(result)],
        tables=study_tables(summary, folder=folder),
        files={STUDY: result.study.to_text(), SCENARIO: to_text(result.study.scenario)},
    )
