"""`tadef study`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click
import numpy as np

from tadef_ros.cli import common
from tadef_ros.errors import InputError, TadefError
from tadef_ros.results.law_copy import LawCopy, stored_laws
from tadef_ros.results.provenance import provenance_of
from tadef_ros.scenario.prepare import guarded_laws
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.advice import result_warnings, study_warnings
from tadef_ros.studies.chunks import Chunk, compile_cells, slowness_notes
from tadef_ros.studies.runner import fly_study, workers
from tadef_ros.studies.store import (
    Journal,
    claim_study,
    lacks_only_its_report,
    load_study_result,
    open_journal,
    save_study,
)
from tadef_ros.studies.study import Study, load_study
from tadef_ros.studies.summary import StudyResult
from tadef_ros.studies.verification import SAMPLE, row_differences
from tadef_ros.studies.wording import study_text

runs_option = click.option(
    "--runs", type=int, metavar="N", help="How many starts to fly, for each case and grid point."
)
seed_option = click.option("--seed", type=int, metavar="N", help="The seed of the random starts.")


def _fly(
    study: Study,
    journal: Journal,
    copy: LawCopy,
    compiled: list[bool],
    notes: list[str],
    **where: Any,
) -> StudyResult:
    """Fly the unfinished runs, and add to `notes` the warnings that only flying can give."""

    def note(warnings: Iterable[str]) -> None:
        new = [warning for warning in warnings if warning not in notes]
        common.warn(new)
        notes.extend(new)

    uncompiled = None if all(compiled) else study
    with workers(**where, uncompiled=uncompiled) as pool, common.progress_bar() as bar:
        total = study.total_runs
        task = bar.add_task(f"{total:,} runs", total=total, completed=journal.resumed)

        def keep(chunk: Chunk) -> None:
            copy.add(chunk.opened)
            journal.add(chunk)
            bar.advance(task, chunk.gain)
            note(chunk.notes)

        result = fly_study(study, journal.rows, pool, compiled, keep)
    note([*copy.prove(), *result_warnings(result)])
    for line in copy.listing():
        common.say(line)
    return result


def _refuse_other_rows(study: Study, journal: Journal, folder: Path) -> None:
    """Fly some finished runs again, unless the folder has a record of all that its laws read."""
    stored = provenance_of(folder)
    is_recorded = stored and stored.package and not stored.notes()
    if is_recorded or not any(one.users_laws() for one in study.all_scenarios()):
        return
    finished, result = (
        np.flatnonzero(~np.isnan(journal.rows[:, 0])),
        StudyResult(study, journal.rows),
    )
    for run in finished[:: -(-len(finished) // SAMPLE)].tolist():
        if differences := row_differences(result, run):
            raise InputError(
                f"{folder}: cannot be resumed, because its law no longer gives its finished runs "
                f"({differences[0]}). They are kept. Restore the law, or choose another folder"
            )


def _finish(study: Study, folder: Path, notes: list[str], **where: Any) -> StudyResult:
    obstacles = compile_cells(study)
    common.warn(slow := slowness_notes(study, obstacles))
    notes += slow
    with open_journal(folder, study) as journal:
        if journal.resumed:
            _refuse_other_rows(study, journal, folder)
            common.say(f"Resuming after {journal.resumed:,} finished runs.")
        copy = LawCopy(folder, study.all_scenarios(), study.law_folder)
        try:
            result = _fly(study, journal, copy, [not one for one in obstacles], notes, **where)
        except (KeyboardInterrupt, TadefError):
            common.say(f"To resume, repeat the command with --out {folder}")
            raise
        save_study(result, folder)
    return result


def _fail_if_aborted(result: StudyResult) -> None:
    aborted = (result["outcome"] == Outcome.ABORTED).nonzero()[0]
    if aborted.size:
        first = int(aborted[0])
        with common.users_code():
            run = result.rerun(first)
        raise TadefError(f"{len(aborted):,} runs were aborted; in run {first}, {run.result.reason}")


@click.command()
@click.argument("name", metavar="STUDY")
@runs_option
@seed_option
@common.set_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="How many cores to use. [default: all]",
)
@common.out_option
@common.json_option
@common.report_option
def command(
    name: str,
    runs: int | None,
    seed: int | None,
    changes: dict[str, Any],
    out: Path | None,
    as_json: bool,
    report: bool,
    **where: Any,
) -> None:
    """Fly a scenario from many random starts. STUDY is a shipped name or a file.

    To resume a study that was interrupted, repeat the command with the same --out.
    """
    study = load_study(name, changes, runs=runs, seed=seed)
    with common.users_code(), stored_laws(study.stored_in, common.say):
        for scenario in study.all_scenarios():
            guarded_laws(scenario, study.law_folder)
        folder, notes = (
            claim_study(out, name, study, report=report),
            study_warnings(study, margins=False),
        )
        notes += provenance.notes() if (provenance := provenance_of(folder)) else []
        common.warn(notes)
        if lacks_only_its_report(folder):
            common.say("All its runs are finished, so only the report is drawn.")
            result = load_study_result(folder)
            notes += result_warnings(result)
        else:
            result = _finish(study, folder, notes, **where)
    if report:
        from tadef_ros.report.studies.report import report_study

        report_study(result, folder, name, notes)
    summary = result.summary()
    common.announce(study_text(summary, folder), summary, folder, as_json)
    _fail_if_aborted(result)
