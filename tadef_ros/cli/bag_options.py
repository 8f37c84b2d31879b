"""The arguments that say what to read from a recording, for `tadef analyze` and `tadef replay`."""

import math
from collections.abc import Callable
from typing import Any

import click

from tadef_ros.analysis.selection import Selection
from tadef_ros.cli import common
from tadef_ros.guidance.state import ROLES
from tadef_ros.sources.frames import TWIST_FRAMES, WORLDS
from tadef_ros.tables.labels import METRES

_SOURCE = "The {}'s topic; TOPIC:NAME for one of many, such as /tf:uav1; or its name in a table."
_OPTIONS: tuple[Callable[..., Any], ...] = (
    click.argument("bags", metavar="BAG_OR_TABLE...", type=common.PATH, nargs=-1, required=True),
    common.out_option,
    common.json_option,
    common.report_option,
    common.namespace_option,
    click.option(
        "--scenario", help="The scenario that gives the capture radius, margin, limits and origins."
    ),
    common.set_option,
    *(click.option(f"--{role}", metavar="SOURCE", help=_SOURCE.format(role)) for role in ROLES),
    click.option(
        "--world",
        type=click.Choice(list(WORLDS)),
        help="The directions of the poses' axes. [default: enu, or y_up for a Motive export]",
    ),
    click.option(
        "--unit",
        type=click.Choice(list(METRES), case_sensitive=False),
        help="The unit of the positions, if the recording does not give one. [default: m]",
    ),
    click.option(
        "--columns",
        multiple=True,
        metavar="time=A,x=B,y=C",
        help="A table's columns, by label or by number from 1. Also z, name, frame, time_ms, "
        "evader_x and so on.",
    ),
    click.option("--rate", type=float, metavar="HZ", help="For a table that counts frames."),
    click.option(
        "--shift",
        multiple=True,
        metavar="ROLE=SECONDS",
        help="The time to add to a vehicle's clock. May be repeated.",
    ),
    click.option(
        "--twist-frame",
        type=click.Choice(TWIST_FRAMES),
        default="body",
        help="The frame of the odometry's velocities. [default: body]",
    ),
    click.option(
        "--receive-time",
        is_flag=True,
        help="Use the time at which each pose was recorded, and not its stamp.",
    ),
    click.option("--skip", type=float, default=0.0, help="Leave out so many seconds at the start."),
    click.option(
        "--until", type=float, default=math.inf, help="Leave out everything after so many seconds."
    ),
    click.option(
        "--stretch",
        type=int,
        help="Of several flights, or of a simulator's resets, the one to judge, counted from 1.",
    ),
)


def bag_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the bags, and the options that choose from them."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def selection_of(options: dict[str, Any]) -> Selection:
    """Return what the options select."""
    return Selection.of(**options)
