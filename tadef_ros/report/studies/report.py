"""A study's report."""

from collections.abc import Sequence
from pathlib import Path

from tadef_ros.report.page import write_page
from tadef_ros.report.studies.cases import figure_notes
from tadef_ros.report.studies.figures import plot_study
from tadef_ros.report.style import styled
from tadef_ros.results.folder import SCENARIO
from tadef_ros.results.wording import Summary
from tadef_ros.scenario.loading import to_text
from tadef_ros.studies.findings.answer import answer
from tadef_ros.studies.store import STUDY
from tadef_ros.studies.summary import StudyResult
from tadef_ros.studies.wording import overview, study_tables

_LEADS = ("difference", "map_on_margin", "curve")  # the figure that shows the answer


@styled()
def report_study(result: StudyResult, folder: Path, title: str, notes: Sequence[str] = ()) -> None:
    """Write a study's figures and page."""
    summary, figures = result.summary(), plot_study(result)
    size = overview(summary)
    facts = [fact for fact in size.facts if fact[0] != "Answer"]
    if "starts" in summary:
        facts.insert(0, ("Runs", size.verdict))
    facts += [("Figures", note) for note in figure_notes(result)]
    write_page(
        folder,
        title,
        Summary(answer(summary), facts, size.doubts),
        figures,
        lead=next(name for name in (*_LEADS, *figures) if name in figures),
        notes=notes,
        tables=study_tables(summary, folder=folder),
        files={STUDY: result.study.to_text(), SCENARIO: to_text(result.study.scenario)},
    )
