"""`tadef replay`."""

from pathlib import Path
from typing import Any

import click

from tadef_ros.analysis.replay import read_for_replay, replay
from tadef_ros.cli import common
from tadef_ros.cli.bag_options import bag_options, selection_of
from tadef_ros.results import folder as results
from tadef_ros.results.wording import replay_summary
from tadef_ros.scenario.loading import law_folder_of

ESTIMATED = "with no commands in it, the laws are compared with the accelerations that were flown"


@click.command()
@bag_options
@click.option("--trust", is_flag=True, help="Import a user's law that the bag names.")
def command(
    bags: tuple[Path, ...],
    out: Path | None,
    as_json: bool,
    report: bool,
    scenario: str | None,
    changes: dict[str, Any],
    trust: bool,
    **selected: Any,
) -> None:
    """Give a recording's states to the laws again, and compare the commands."""
    selection = selection_of(selected)
    recorded, chosen = read_for_replay(
        bags, selection, changes, trust=trust, scenario=scenario or None
    )
    law_folder = law_folder_of(scenario, chosen) if scenario else Path()
    common.warn(recorded.notes + [ESTIMATED] * (not recorded.has_commands))
    with common.users_code():
        replayed = replay(recorded, chosen, law_folder)
    folder, summary = results.claim(out, "replay", chosen), replayed.summary()
    results.write_text(folder / results.RESULT, results.to_json(summary))
    if report:
        from tadef_ros.report.reports import report_replay

        report_replay(replayed, folder, f"Replay of {', '.join(map(str, bags))}")
    else:
        with results.writing_text(folder / "replay.csv") as file:
            replayed.write_csv(file)
    common.announce(replay_summary(summary), summary, folder, as_json)
