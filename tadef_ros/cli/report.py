"""`tadef report`."""

from pathlib import Path

import click

from tadef_ros.analysis.replay import load_replay
from tadef_ros.cli import common
from tadef_ros.report.reports import report_replay, report_reproduction
from tadef_ros.report.reproduction_tables import tabulate_reproduction
from tadef_ros.report.runs.report import report_comparison, report_run
from tadef_ros.report.studies.report import report_study
from tadef_ros.results.comparison import Comparison
from tadef_ros.results.folder import REPORT, load_run
from tadef_ros.results.provenance import provenance_of, write_outputs
from tadef_ros.scenario.advice import warnings_for
from tadef_ros.studies.advice import result_warnings, study_warnings
from tadef_ros.studies.findings.point_table import PointTable
from tadef_ros.studies.reproduction import load_reproduction
from tadef_ros.studies.store import STUDY, load_study_result


@click.command()
@click.argument("folder", type=common.PATH)
@common.svg_option
@common.width_option
def command(folder: Path) -> None:
    """Draw the figures and the page of a results FOLDER again. No law's code is run."""
    folder = folder.expanduser()
    title, provenance = folder.resolve().name, provenance_of(folder)
    if (folder / STUDY).is_file():
        result = load_study_result(folder)
        notes = [*study_warnings(result.study, margins=False), *result_warnings(result)]
        write_outputs(PointTable(result.summary()).files(), folder)
        report_study(result, folder, title, notes)
    elif (folder / "replay.csv").is_file():
        report_replay(load_replay(folder), folder, title)
    elif (folder / "tables.md").is_file():
        found = load_reproduction(folder)
        report_reproduction(found, tabulate_reproduction(found, folder), folder)
    elif provenance and provenance.compared:
        runs = {label: load_run(folder / path) for label, path in provenance.compared.items()}
        reference = load_run(folder / provenance.reference) if provenance.reference else None
        write_outputs(
            Comparison(runs, reference, provenance.groups).table().files("comparison"), folder
        )
        report_comparison(runs, folder, reference, provenance.groups)
    else:
        run = load_run(folder)
        report_run(run, folder, title, warnings_for(run.scenario, on_time=run.result.on_margin))
    click.echo(f"Open {folder / REPORT}")
