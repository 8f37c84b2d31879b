"""`tadef verify`."""

from dataclasses import asdict
from pathlib import Path

import click

from tadef_ros.cli import common
from tadef_ros.results.folder import to_json
from tadef_ros.studies.verification import SAMPLE, verify


@click.command()
@click.argument("folders", nargs=-1, required=True, type=common.PATH)
@click.option(
    "--runs",
    type=click.IntRange(1),
    default=SAMPLE,
    metavar="N",
    help=f"How many of a study's runs to fly. [default: {SAMPLE}]",
)
@click.option(
    "--seed", type=click.IntRange(0), default=1, metavar="N", help="The seed that chooses them."
)
@common.json_option
def command(folders: tuple[Path, ...], runs: int, seed: int, as_json: bool) -> None:
    """Check that the figures in some results FOLDERS, and in any below them, come out again.

    It runs the code of any law that a folder holds. The exit status is 1 if a figure differs.
    """
    with common.users_code():
        found = verify(*folders, runs=runs, seed=seed, warn=common.say)
    click.echo(to_json({"ok": found.ok} | asdict(found)) if as_json else f"{found}\n", nl=False)
    click.get_current_context().exit(0 if found else 1)
