"""`tadef gazebo`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.flight.stacks.gazebo import RESPONSE_TIMES
from tadef_ros.launcher.roster import Request
from tadef_ros.message_build import require_ros


@click.command()
@click.argument("scenario", default="lab")
@click.option(
    "--model",
    type=click.Choice(list(RESPONSE_TIMES), case_sensitive=False),
    default="multirotor",
    help="A quadrotor, or a box that takes its velocity at once. [default: multirotor]",
)
@click.option(
    "--gui/--no-gui", default=None, help="Open Gazebo's window. [default: if there is a screen]"
)
@common.set_option
@common.out_option
@common.json_option
@common.report_option
@click.option(
    "--autostart/--no-autostart",
    default=True,
    help="Begin without a call to the start service. [default: yes]",
)
@common.params_file_option
@click.option("--namespace", default="", help="The namespace of every node and topic.")
@click.option("--viewer/--no-viewer", default=True, help="Publish markers for RViz. [default: yes]")
@click.option("--network", is_flag=True, help="Let Gazebo and ROS reach beyond this machine.")
def command(
    scenario: str,
    model: str,
    gui: bool | None,
    out: Path | None,
    as_json: bool,
    report: bool,
    network: bool,
    **options: Any,
) -> None:
    """Start Gazebo, and fly SCENARIO in it: lab, unless you name another or a file."""
    require_ros()
    from tadef_ros.cli.run_ros import run_nodes, with_scenario_of_params_files
    from tadef_ros.launcher.gazebo_processes import GazeboFlight

    flight = GazeboFlight(model, gui=gui, network=network)
    request = with_scenario_of_params_files(Request(scenario, plant="gazebo", out=out, **options))
    companions = partial(flight.companions, say=partial(click.echo, err=True))
    run_nodes(
        flight.request(request),
        network=network,
        report=report,
        as_json=as_json,
        companions=companions,
    )
