"""`tadef fit`."""

from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.cli.check import facts_of, vehicle_option, verdict_of
from tadef_ros.fitting.fit import DoesNotFitError, fit
from tadef_ros.results.folder import to_json
from tadef_ros.results.wording import Summary

_BINDS = {"floor": "the floor", "max_speed": "--max-speed", "max_accel": "--max-accel"}


@click.command()
@click.argument("scenario", default="default")
@click.option(
    "--room",
    type=float,
    nargs=3,
    required=True,
    metavar="EAST NORTH HEIGHT",
    help="In metres. It is centred on the origin, and its floor is at zero.",
)
@click.option("--max-speed", type=float, required=True, metavar="V", help="Of the vehicles, m/s.")
@click.option("--max-accel", type=float, required=True, metavar="A", help="Of the vehicles, m/s^2.")
@click.option(
    "--wall-gap",
    type=float,
    metavar="M",
    help="From the geofence to the walls. [default: 4% of the shorter side, 0.15 to 1 m]",
)
@click.option(
    "--out",
    type=common.PATH,
    default="fitted.yaml",
    metavar="FILE",
    help="The scenario file to write. [default: fitted.yaml]",
)
@click.option(
    "--also",
    multiple=True,
    metavar="LAW",
    help="The engagement must suit this law of the defender too. May be repeated.",
)
@vehicle_option
@common.set_option
@common.json_option
def command(scenario: str, out: Path, as_json: bool, **options: Any) -> None:
    """Scale SCENARIO to your room and vehicles, and write a file that tadef check passes.

    The exit status is 1 if nothing fits.
    """
    try:
        with common.users_code():
            found = fit(scenario, out=out, **options)
    except DoesNotFitError as error:
        if as_json:
            why = {"binds": error.binds, "smallest_room": error.smallest_room}
            click.echo(to_json({"fits": False, "problems": [str(error)], **why}), nl=False)
        raise
    common.warn(found.warnings)
    if as_json:
        click.echo(to_json(found.summary() | {"file": str(out)}), nl=False)
        return
    facts = [("Scales", found.scales), ("Its size is set by", _BINDS[found.binds])]
    if unscaled := len(found.notes) - len(found.warnings):
        facts.append(("Not simply scaled", f"{unscaled} keys; the file says which, and why"))
    facts += [(f"With {law}", verdict_of(report)) for law, report in found.also.items()]
    summary = Summary(verdict_of(found.check), [*facts, *facts_of(found.check, found.scenario)])
    click.echo(f"{summary}\nWritten to {out}")
