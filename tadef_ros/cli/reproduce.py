"""`tadef reproduce`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.cli.study import runs_option, seed_option
from tadef_ros.report.reproduction_tables import tabulate_reproduction
from tadef_ros.results import folder as results
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.provenance import Provenance, write_outputs
from tadef_ros.results.result import Run
from tadef_ros.scenario.loading import load_scenario
from tadef_ros.studies import reproduction
from tadef_ros.studies.reproduction import CASES, LAWS, WIN_RATES, Reproduction
from tadef_ros.studies.runner import run_study
from tadef_ros.studies.store import save_definition, save_study
from tadef_ros.studies.study import Study, load_study
from tadef_ros.studies.summary import StudyResult


def _case(name: str, law: str, folder: Path) -> Run:
    run = run_scenario(load_scenario(name, LAWS[law]))
    results.save_tables(run, results.claim(folder / name / law, name, run.scenario))
    Provenance().save(folder / name / law)
    return run


def _study(study: Study, folder: Path) -> StudyResult:
    result = run_study(study, progress=False)
    save_definition(study, results.claim(folder, "", study.scenario))
    save_study(result, folder)
    return result


def _sweep(studies: Iterable[tuple[dict[str, Any], Study]]) -> list[dict[str, Any]]:
    return [labels | run_study(study, progress=False).summary() for labels, study in studies]


@click.command()
@runs_option
@seed_option
@common.out_option
@common.json_option
@common.report_option
def command(out: Path | None, as_json: bool, report: bool, **size: int | None) -> None:
    """Repeat the paper's six examples and three studies, and set its numbers beside ours."""
    studies = {
        name: {law: load_study(name, changes, **size) for law, changes in LAWS.items()}
        for name in WIN_RATES
    }
    folder = results.claim(out, "reproduction", load_scenario())
    with common.progress_bar() as bar:

        def track(label: str, items: Iterable[Any]) -> Iterable[Any]:
            return bar.track(list(items), description=label)

        found = Reproduction(
            cases={
                name: {law: _case(name, law, folder) for law in LAWS}
                for name in track("examples", CASES)
            },
            studies={
                name: {law: _study(studies[name][law], folder / name / law) for law in LAWS}
                for name in track("studies", studies)
            },
            sharing=_sweep(track("sharing", reproduction.sharing_studies(**size))),
            sensitivity=_sweep(track("sensitivity", reproduction.sensitivity_studies(**size))),
        )
        Provenance().save(folder)
        write_outputs({results.RESULT: results.to_json(found.summary()).encode()}, folder)
        tables = tabulate_reproduction(found, folder)
        if report:
            from tadef_ros.report.reports import report_reproduction

            task = bar.add_task("figures", total=None)
            report_reproduction(found, tables, folder)
            bar.update(task, total=1, completed=1)
    common.announce(tables[0], found.summary(), folder, as_json)
