"""The report of one run, and of several overlaid."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from tadef_ros.report.page import page_files, write_page
from tadef_ros.report.runs.figures import plot_runs
from tadef_ros.report.style import styled
from tadef_ros.results import wording
from tadef_ros.results.comparison import Comparison
from tadef_ros.results.folder import SCENARIO, Files
from tadef_ros.results.provenance import flown_on, write_outputs
from tadef_ros.results.result import Run
from tadef_ros.scenario.loading import to_text


@styled()
def run_files(
    run: Run,
    title: str,
    notes: Sequence[str],
    flight: str = "",
    summary: wording.Summary | None = None,
) -> Files:
    """Return a run's page, and its figures unless it has no step to show."""
    summary, files = summary or wording.run_summary(run.result), {SCENARIO: to_text(run.scenario)}
    figures = plot_runs(run) if run.result.steps else {}
    return page_files(title, summary, figures, notes=notes, files=files, run=run, flight=flight)


def report_run(
    run: Run,
    folder: Path,
    title: str,
    notes: Sequence[str] = (),
    summary: wording.Summary | None = None,
) -> None:
    """Write a run's figures and page, which begins with `summary` if one is given."""
    write_outputs(run_files(run, title, notes, flown_on(run, folder), summary), folder)


@styled()
def report_comparison(
    runs: Mapping[str, Run],
    folder: Path,
    reference: Run | None = None,
    groups: Mapping[str, Sequence[str]] | None = None,
) -> wording.Table:
    """Write the figures and page of several runs, and return their table."""
    comparison = Comparison(runs, reference, groups or {})
    table, figures = comparison.table().text(), plot_runs(comparison)
    notes = [*comparison.warnings()]
    write_page(folder, "Comparison", comparison.overview(), figures, notes=notes, tables=[table])
    return table
