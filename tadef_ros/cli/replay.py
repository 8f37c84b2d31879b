"""`tadef replay`."""

from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.errors import InputError
from tadef_ros.recording import folder as results
from tadef_ros.recording.replay import read_for_replay, replay
from tadef_ros.report.reports import report_replay
from tadef_ros.report.wording import replay_summary


@click.command()
@click.argument("bag", type=common.PATH)
@common.set_option
@common.out_option
@common.json_option
@common.namespace_option
@click.option("--trust", is_flag=True, help="Import a user's law that the bag names.")
def command(
    bag: Path,
    changes: dict[str, Any],
    out: Path | None,
    as_json: bool,
    namespace: str | None,
    trust: bool,
) -> None:
    """Feed the states in BAG to the laws again, and compare the commands."""
    recorded, scenario = read_for_replay(bag, namespace, changes, trust=trust)
    if not recorded.has_commands:
        raise InputError(f"{bag}: holds no commands to compare with")
    common.warn(recorded.notes)
    with common.users_code():
        replayed = replay(recorded, scenario)
    folder, summary = results.claim(out, "replay", scenario), replayed.summary()
    results.write_text(folder / results.RESULT, results.to_json(summary))
    report_replay(replayed, folder, f"Replay of {bag}")
    common.announce(replay_summary(summary), summary, folder, as_json)
