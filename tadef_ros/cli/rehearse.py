"""`tadef rehearse`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tadef_ros.cli import common
from tadef_ros.errors import InputError, TadefError
from tadef_ros.launcher.rehearsal.autopilots import ArduCopterBuild, AutopilotBuild, Px4Build
from tadef_ros.launcher.roster import Request
from tadef_ros.message_build import require_ros
from tadef_ros.results.folder import claim

if TYPE_CHECKING:
    from tadef_ros.launcher.rehearsal.rehearsal import Rehearsal, RehearsedFlight

_WHERE = "its source tree, its build folder or its program"


def _build(px4: Path | None, arducopter: Path | None, mavros: bool) -> AutopilotBuild:
    if px4 and not arducopter:
        return Px4Build(px4, mavros=mavros)
    if arducopter and not px4:
        return ArduCopterBuild(arducopter)
    raise InputError(f"give either --px4 PATH or --arducopter PATH: {_WHERE}")


def _present(flight: "RehearsedFlight", title: str, *, report: bool, as_json: bool) -> None:
    engagement, run = flight.engagement, flight.run
    summary, notes = flight.truth.beside(run.result), engagement.notes_on(run)
    common.warn(note for note in notes if note not in engagement.notes)
    if report:
        from tadef_ros.report.runs.report import report_run

        report_run(run, engagement.folder, title, notes, summary)
    content = asdict(run.result) | flight.truth._asdict()
    common.announce(summary, content, engagement.folder, as_json)


def _rehearse(rehearsal: "Rehearsal", request: Request) -> "RehearsedFlight":
    from tadef_ros.cli.run_ros import flight_progress

    common.say("Starting the simulators")
    with rehearsal:
        common.say(f"Taking off, on ROS domain {rehearsal.domain}: {', '.join(rehearsal.vehicles)}")
        rehearsal.take_off()
        with common.users_code():
            engagement = rehearsal.prepare(request)
        common.warn(engagement.notes)
        with flight_progress() as on_progress:
            flight = rehearsal.fly(engagement, on_progress)
        if not flight.failure:
            common.say("Landing")
            rehearsal.land()
    return flight


@click.command()
@click.argument("scenario", default="lab")
@click.option("--px4", type=common.PATH, help=f"Your build of PX4's simulator: {_WHERE}.")
@click.option("--arducopter", type=common.PATH, help="The same, for ArduCopter.")
@click.option("--mavros", is_flag=True, help="Fly PX4 through MAVROS, and not through DDS.")
@common.set_option
@common.out_option
@common.json_option
@common.report_option
@common.params_file_option
def command(
    scenario: str,
    px4: Path | None,
    arducopter: Path | None,
    mavros: bool,
    as_json: bool,
    report: bool,
    **options: Any,
) -> None:
    """Fly SCENARIO on your own build of PX4's or ArduCopter's simulator: lab, by default.

    It starts the simulators, takes off, flies, lands and ends them. It arms nothing else.
    """
    require_ros()
    build = _build(px4, arducopter, mavros)
    from tadef_ros.cli.run_ros import with_scenario_of_params_files
    from tadef_ros.launcher.rehearsal.rehearsal import Rehearsal

    request = with_scenario_of_params_files(Request(scenario, plant="px4", viewer=False, **options))
    with common.users_code():
        rehearsal = Rehearsal(build, request)
    if request.out:
        claim(request.out, request.scenario)  # to refuse a used folder before anything starts
    try:
        flight = _rehearse(rehearsal, request)
    except (KeyboardInterrupt, TadefError):
        if rehearsal.last_flight:
            _present(rehearsal.last_flight, request.scenario, report=False, as_json=as_json)
        raise
    _present(flight, request.scenario, report=report, as_json=as_json)
    common.fail_if_aborted(flight.run)
    if flight.failure:
        raise TadefError(flight.failure)
