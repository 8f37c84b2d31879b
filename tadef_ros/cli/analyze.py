"""`tadef analyze`."""

from pathlib import Path
from typing import Any

import click

from tadef_ros.analysis.analyze import analyze
from tadef_ros.cli import common
from tadef_ros.cli.bag_options import bag_options
from tadef_ros.report.runs.background import run_reporter
from tadef_ros.results.folder import claim
from tadef_ros.results.provenance import save_analysis


@click.command()
@bag_options
def command(
    bags: tuple[Path, ...],
    out: Path | None,
    as_json: bool,
    report: bool,
    scenario: str | None,
    changes: dict[str, Any],
    **selected: Any,
) -> None:
    """Judge a recorded engagement, from bags or tables of positions. It needs no ROS."""
    title, notes = ", ".join(map(str, bags)), list[str]()
    with run_reporter(report) as report_run:
        run = analyze(bags, scenario or None, changes=changes, warn=notes.append, **selected)
        common.warn(notes)
        folder = claim(out, "analysis", run.scenario)
        save_analysis(run, folder)
        report_run(run, folder, title, notes)
    common.present_run(run, folder, title, notes, report=False, as_json=as_json)
