"""`tadef run`."""

from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.errors import InputError
from tadef_ros.flight.stacks.presets import ROTORPY_PRESETS
from tadef_ros.launcher.roster import PLANTS, Request
from tadef_ros.nodes.parameters.options import MODES
from tadef_ros.report.runs.background import run_reporter
from tadef_ros.results.folder import claim, save_tables
from tadef_ros.results.in_process import InterruptedRun, run_scenario
from tadef_ros.results.law_copy import LawCopy, opened_by
from tadef_ros.results.provenance import keep_provenance
from tadef_ros.scenario.advice import margin_warnings, warnings_before
from tadef_ros.scenario.loading import law_folder_of, load_scenario
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_laws


def run_here(
    scenario: Scenario,
    name: str,
    law_folder: Path,
    out: Path | None,
    *,
    report: bool,
    as_json: bool,
    lists_laws: bool = True,
) -> None:
    """Fly a scenario in this process, and keep what was flown even after Ctrl-C."""
    with run_reporter(report) as report_run:
        with common.users_code():
            guarded_laws(scenario, law_folder)
        notes, folder = warnings_before(scenario), claim(out, name, scenario)
        keep_provenance(folder, [scenario], law_folder)
        copy = LawCopy(folder, [scenario], law_folder)
        common.warn(notes)
        try:
            with common.users_code():
                run = run_scenario(scenario, law_folder)
        except InterruptedRun as interruption:
            save_tables(interruption.run, folder)
            copy.add(opened_by(scenario))
            common.present_run(interruption.run, folder, name, notes, report=False, as_json=as_json)
            raise
        save_tables(run, folder)
        copy.add(opened_by(scenario))
        late = [*copy.prove(), *(() if run.result.on_margin else margin_warnings(scenario))]
        common.warn(late)
        notes += late
        for line in copy.listing() if lists_laws else ():
            common.say(line)
        report_run(run, folder, name, notes)
    common.present_run(run, folder, name, notes, report=False, as_json=as_json)
    common.fail_if_aborted(run)


def _choice(choices: Any) -> Any:
    return click.Choice(list(choices), case_sensitive=False)


@click.command()
@click.argument("scenario", default="default")
@common.set_option
@common.out_option
@common.json_option
@common.report_option
@click.option("--ros", is_flag=True, help="Run ROS 2 nodes. The options below need it.")
@click.option(
    "--mode",
    type=_choice(MODES),
    help="Whether the simulator waits for each step's commands. [default: lockstep]",
)
@click.option(
    "--speed",
    type=float,
    help="A multiple of real time. [default: as fast as possible, or 1 in realtime mode]",
)
@click.option(
    "--plant",
    type=_choice(PLANTS),
    help="The simulator or the vehicles to fly. [default: kinematic]",
)
@click.option(
    "--preset",
    type=_choice(ROTORPY_PRESETS),
    help="Whose topics and frames the rotorpy plant uses. [default: mavros]",
)
@click.option(
    "--autostart/--no-autostart",
    default=None,
    help="Begin without a call to the start service. [default: only on rotorpy]",
)
@common.params_file_option
@click.option("--namespace", help="The namespace of every node and topic.")
@click.option("--viewer/--no-viewer", default=None, help="Publish markers for RViz. [default: yes]")
@click.option("--network", is_flag=True, help="Let ROS discovery reach beyond this machine.")
def command(
    scenario: str,
    changes: dict[str, Any],
    out: Path | None,
    as_json: bool,
    report: bool,
    ros: bool,
    network: bool,
    **ros_options: Any,
) -> None:
    """Fly one engagement. SCENARIO is a shipped name or a file."""
    given = {name: value for name, value in ros_options.items() if value not in (None, ())}
    if ros:
        from tadef_ros.cli.run_ros import run_nodes, with_scenario_of_params_files

        request = with_scenario_of_params_files(Request(scenario, changes, out=out, **given))
        run_nodes(request, network=network, report=report, as_json=as_json)
    elif given or network:
        raise InputError(f"--{next(iter(given), 'network').replace('_', '-')} needs --ros")
    else:
        loaded = load_scenario(scenario, changes)
        law_folder = law_folder_of(scenario, loaded)
        run_here(loaded, scenario, law_folder, out, report=report, as_json=as_json)
