"""`tadef rerun`."""

from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.cli.run import run_here
from tadef_ros.errors import InputError
from tadef_ros.results.law_copy import stored_laws
from tadef_ros.scenario.loading import with_changes
from tadef_ros.studies.store import load_study_result, study_in
from tadef_ros.studies.verification import row_differences


def _compare_with_row(folder: Path, run: int) -> None:
    try:
        result = load_study_result(folder)
    except InputError:  # it has no rows yet, or they are damaged; the run can be flown all the same
        return
    with common.users_code():
        differences = row_differences(result, run)
    if differences:
        common.warn([f"this run differs from its row in runs.csv: {'; '.join(differences[:3])}"])
        common.say("To see what has changed, use tadef verify.")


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
    """Fly one run of the study in FOLDER again, with figures. RUN is its number in runs.csv.

    It runs the code of any law that the folder holds.
    """
    study = study_in(folder := folder.expanduser())
    scenario = with_changes(study.scenario_of(run), changes)
    with stored_laws(folder, common.say):
        if not changes:
            _compare_with_row(folder, run)
        name = f"run {run} of {folder.resolve().name}"
        run_here(scenario, name, study.law_folder, out, lists_laws=False, **shown)
