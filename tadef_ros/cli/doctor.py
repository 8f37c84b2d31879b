"""`tadef doctor`."""

import os
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.flight.preflight.examination import NOT_COMPARED, UNKNOWN, Finding
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.launcher.roster import Request, interfaces_of
from tadef_ros.message_build import require_ros
from tadef_ros.results.folder import to_json

USUAL_SCENARIOS = {"crazyswarm2": "room"}  # as in the launch files; the others fly lab
NOT_JUDGED = (UNKNOWN, NOT_COMPARED)


def _lines(findings: list[Finding]) -> Iterator[str]:
    for vehicle, own in groupby(findings, key=lambda finding: finding.vehicle):
        yield f"The {vehicle}" if vehicle else "Together"
        for finding in own:
            is_unjudged = finding.check == "warning" or finding.found.startswith(NOT_JUDGED)
            mark = "FAIL" if finding.fault else "-" if is_unjudged else "ok"
            yield f"  {mark:<6}{finding.check:<11}{finding.found}"
            if finding.advice:
                yield f"{'':<19}{finding.advice}"


@click.command()
@click.argument("scenario", required=False)
@click.option(
    "--plant",
    type=click.Choice(list(PRESETS), case_sensitive=False),
    required=True,
    help="The vehicles' stack.",
)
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
    plant: str,
    namespace: str,
    network: bool,
    seconds: int,
    as_json: bool,
) -> None:
    """Listen to real vehicles, and say whether a flight of SCENARIO could start.

    It sends them nothing. SCENARIO is lab, or room for crazyswarm2, unless you name one. The exit
    status is 1 if a flight could not start.
    """
    require_ros()
    from tadef_ros.cli.run_ros import with_scenario_of_params_files
    from tadef_ros.launcher.discovery import on_this_machine
    from tadef_ros.launcher.engagement import settings_of
    from tadef_ros.launcher.isolation import checked_namespace
    from tadef_ros.nodes.doctor import examine
    from tadef_ros.nodes.runtime.transport import steady_transport

    name = scenario or USUAL_SCENARIOS.get(plant, "lab")
    request = Request(name, changes, params_file, plant, namespace=namespace)
    nodes, loaded, notes = settings_of(with_scenario_of_params_files(request))
    common.warn(notes)
    if not network:
        local = on_this_machine(os.environ)
        os.environ.clear()
        os.environ.update(local)
    os.environ.update(steady_transport(os.environ))
    interfaces = interfaces_of(nodes, loaded.real_roles())
    findings = examine(loaded, interfaces, checked_namespace(namespace), seconds)

    is_ready = not any(finding.fault for finding in findings)
    if as_json:
        lines = [finding._asdict() | {"ok": not finding.fault} for finding in findings]
        click.echo(to_json({"ready": is_ready, "findings": lines}), nl=False)
    else:
        verdict = "A flight could start." if is_ready else "A flight could not start."
        click.echo("\n".join([*_lines(findings), verdict]))
    click.get_current_context().exit(0 if is_ready else 1)
