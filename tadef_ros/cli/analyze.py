"""`tadef analyze`."""

from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.guidance.state import ROLES
from tadef_ros.recording.analysis import analyze_bag
from tadef_ros.recording.folder import claim, save_tables
from tadef_ros.recording.selection import Selection
from tadef_ros.scenario.loading import load_scenario
from tadef_ros.vehicles.frames import TWIST_FRAMES, WORLDS


@click.command()
@click.argument("bag", type=common.PATH)
@common.out_option
@common.json_option
@common.report_option
@common.namespace_option
@click.option("--scenario", help="Use this scenario's radius, margin, limits and origins.")
@common.set_option
@click.option("--evader", metavar="TOPIC", help="Its Odometry topic. Name all three.")
@click.option("--defender", metavar="TOPIC", help="Its Odometry topic.")
@click.option("--pursuer", metavar="TOPIC", help="Its Odometry topic.")
@click.option("--world", type=click.Choice(list(WORLDS)), default="enu", help="Of the odometry.")
@click.option("--twist-frame", type=click.Choice(TWIST_FRAMES), default="body", help="Likewise.")
@click.option("--receive-time", is_flag=True, help="Time the odometry by when it was recorded.")
@click.option("--skip", type=float, default=0.0, help="Seconds of odometry to leave out first.")
def command(
    bag: Path,
    out: Path | None,
    as_json: bool,
    report: bool,
    scenario: str | None,
    changes: dict[str, Any],
    **selected: Any,
) -> None:
    """Recompute a run's results from the states in BAG. It needs no ROS."""
    odometry = {role: topic for role in ROLES if (topic := selected.pop(role))}
    run, notes = analyze_bag(
        bag,
        Selection(odometry=odometry, **selected),
        scenario=load_scenario(scenario) if scenario else None,
        changes=changes,
    )
    common.warn(notes)
    folder = claim(out, "analysis", run.scenario)
    save_tables(run, folder)
    common.present_run(run, folder, str(bag), notes, report=report, as_json=as_json)
