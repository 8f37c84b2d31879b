"""`tadef doctor`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.errors import InputError
from tadef_ros.flight.preflight.examination import NOT_COMPARED, UNKNOWN, Finding
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.launcher.roster import Request, interfaces_of
from tadef_ros.message_build import require_ros
from tadef_ros.results.folder import to_json

USUAL_SCENARIOS = {"crazyswarm2": "room"}  # as in the launch files; the others fly lab
NOT_JUDGED = (UNKNOWN, NOT_COMPARED)
ASKING_TIME = 4  # s more, in which streams that are missing are asked for, and begin


def _mark(finding: Finding) -> str:
    if finding.fault:
        return "FAIL"
    if finding.check == "warning" or finding.found.startswith(NOT_JUDGED):
        return "-"
    return "WARN" if finding.advice else "ok"


def _lines(findings: list[Finding]) -> Iterator[str]:
    for vehicle, own in groupby(findings, key=lambda finding: finding.vehicle):
        yield f"The {vehicle}" if vehicle else "Together"
        for finding in own:
            yield f"  {_mark(finding):<6}{finding.check:<11}{finding.found}"
            if finding.advice:
                yield f"{'':<19}{finding.advice}"


@click.command()
@click.argument("scenario", required=False)
@click.option(
    "--plant",
    type=click.Choice(list(PRESETS), case_sensitive=False),
    help="The vehicles' stack. [default: the one that is found]",
)
@click.option(
    "--write",
    type=common.PATH,
    metavar="FILE",
    help="Save a params file with the names and origins of the vehicles that are found.",
)
@click.option("--ask", is_flag=True, help="Ask MAVROS for streams, origins and parameters.")
@common.set_option
@common.params_file_option
@common.json_option
@click.option("--namespace", default="", help="The namespace that the flight will have.")
@click.option("--network", is_flag=True, help="Let ROS discovery reach beyond this machine.")
@click.option(
    "--seconds", type=click.IntRange(3, 600), default=5, help="How long to listen. [default: 5]"
)
def command(
    scenario: str | None,
    changes: dict[str, Any],
    params_file: tuple[Path, ...],
    plant: str | None,
    write: Path | None,
    ask: bool,
    namespace: str,
    network: bool,
    seconds: int,
    as_json: bool,
) -> None:
    """Listen to real vehicles, and say whether a flight of SCENARIO could start.

    Without --ask it sends them nothing. SCENARIO is lab, or room for crazyswarm2, unless you name
    one. The exit status is 1 if a flight could not start.
    """
    require_ros()
    from tadef_ros.cli.run_ros import with_scenario_of_params_files
    from tadef_ros.launcher.discovery import prepare_to_join
    from tadef_ros.launcher.engagement import settings_of
    from tadef_ros.launcher.isolation import checked_namespace
    from tadef_ros.launcher.lab_setup import only_stack, write_lineup
    from tadef_ros.nodes.doctor import discover, examine

    if write and write.exists():
        raise InputError(f"--write: {write}: it exists already; remove it, or give another name")
    prepare_to_join(network=network)
    seconds += ASKING_TIME if ask else 0
    vehicles = discover() if write or not plant else []
    plant, namespace = plant or only_stack(vehicles), checked_namespace(namespace)
    name = scenario or USUAL_SCENARIOS.get(plant, "lab")
    request = Request(name, changes, params_file, plant, namespace=namespace)
    request = with_scenario_of_params_files(request)
    if write:
        common.warn(write_lineup(write, request, vehicles, seconds, ask=ask))
        common.say(f"Written to {write}")
        request = replace(request, params_file=(*params_file, write))
    nodes, loaded, notes = settings_of(request)
    common.warn(notes)
    findings = examine(loaded, interfaces_of(nodes, loaded.real_roles()), namespace, seconds, ask)

    is_ready = not any(finding.fault for finding in findings)
    if as_json:
        lines = [finding._asdict() | {"ok": not finding.fault} for finding in findings]
        click.echo(to_json({"ready": is_ready, "findings": lines}), nl=False)
    else:
        verdict = "A flight could start." if is_ready else "A flight could not start."
        click.echo("\n".join([*_lines(findings), verdict]))
    click.get_current_context().exit(0 if is_ready else 1)
