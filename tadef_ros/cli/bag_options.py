"""The arguments that say what to read from a recording, for `tadef analyze` and `tadef replay`."""

import math
from collections.abc import Callable
from typing import Any

import click

from tadef_ros.analysis.selection import Selection
from tadef_ros.cli import common
from tadef_ros.guidance.state import ROLES
from tadef_ros.sources.frames import TWIST_FRAMES, WORLDS
from tadef_ros.tables.formats import METRES

_SOURCE = "Its topic; TOPIC:NAME for one of many, such as /tf:uav1; or its name in a table."
_OPTIONS = (
    click.argument("bags", metavar="BAG_OR_TABLE...", type=common.PATH, nargs=-1, required=True),
    common.out_option,
    common.json_option,
    common.report_option,
    common.namespace_option,
    click.option("--scenario", help="Use this scenario's radius, margin, limits and origins."),
    common.set_option,
    click.option("--evader", metavar="SOURCE", help=_SOURCE),
    click.option("--defender", metavar="SOURCE", help="Likewise."),
    click.option("--pursuer", metavar="SOURCE", help="Likewise."),
    click.option(
        "--world",
        type=click.Choice(list(WORLDS)),
        help="Of the poses. [default: enu; Motive: y_up]",
    ),
    click.option(
        "--unit",
        type=click.Choice(list(METRES), case_sensitive=False),
        help="Of a table that does not say.",
    ),
    click.option(
        "--twist-frame", type=click.Choice(TWIST_FRAMES), default="body", help="Of twists."
    ),
    click.option("--receive-time", is_flag=True, help="Time the poses by when they were recorded."),
    click.option("--skip", type=float, default=0.0, help="Seconds of poses to leave out first."),
    click.option(
        "--until", type=float, default=math.inf, help="Leave out the poses after this, s."
    ),
    click.option("--stretch", type=int, help="Which stretch between a simulator's resets, from 1."),
)


def bag_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the bags, and the options that choose from them."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def selection_of(options: dict[str, Any]) -> Selection:
    """Return what the options select."""
    odometry = {role: source for role in ROLES if (source := options.pop(role))}
    return Selection(odometry=odometry, **options)
