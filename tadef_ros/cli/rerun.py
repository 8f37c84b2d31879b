"""`tadef rerun`."""

from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.cli.run import run_here
from tadef_ros.scenario.loading import with_changes
from tadef_ros.studies.store import study_in


@click.command()
@click.argument("folder", type=common.PATH)
@click.argument("run", type=click.IntRange(0))
@common.set_option
@common.out_option
@common.json_option
@common.report_option
def command(
    folder: Path, run: int, changes: dict[str, Any], out: Path | None, **shown: bool
) -> None:
    """Fly one run of the study in FOLDER again, with figures. RUN is its number in runs.csv."""
    study = study_in(folder)
    scenario = with_changes(study.scenario_of(run), changes)
    run_here(scenario, f"run {run} of {folder.resolve().name}", study.law_folder, out, **shown)
