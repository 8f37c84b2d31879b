"""`tadef animate`."""

from pathlib import Path

import click

from tadef_ros.cli import common
from tadef_ros.report.runs.animation import save_animation
from tadef_ros.results.folder import load_run


@click.command()
@click.argument("folder", type=common.PATH)
@click.option("--out", type=common.PATH, help="A .gif or .mp4. [default: FOLDER/animation.gif]")
@click.option(
    "--seconds", type=click.FloatRange(0.1, 60), default=6.0, help="Its length. [default: 6]"
)
@common.width_option
def command(folder: Path, out: Path | None, seconds: float) -> None:
    """Export the run in a results FOLDER as an animation."""
    path = out or folder / "animation.gif"
    save_animation(load_run(folder), path, seconds)
    click.echo(f"Wrote {path}")
