"""The arguments that say what to read from a bag, for `tadef analyze` and `tadef replay`."""

import math
from collections.abc import Callable
from typing import Any

import click

from tadef_ros.analysis.selection import Selection
from tadef_ros.cli import common
from tadef_ros.guidance.state import ROLES
from tadef_ros.sources.frames import TWIST_FRAMES, WORLDS

_SOURCE = "Its topic, or TOPIC:NAME for one body among many, such as /tf:uav1. Name all three."
_OPTIONS = (
    click.argument("bags", metavar="BAG...", type=common.PATH, nargs=-1, required=True),
    common.out_option,
    common.json_option,
    common.report_option,
    common.namespace_option,
    click.option("--scenario", help="Use this scenario's radius, margin, limits and origins."),
    common.set_option,
    click.option("--evader", metavar="SOURCE", help=_SOURCE),
    click.option("--defender", metavar="SOURCE", help="Likewise."),
    click.option("--pursuer", metavar="SOURCE", help="Likewise."),
    click.option("--world", type=click.Choice(list(WORLDS)), default="enu", help="Of the poses."),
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
