"""`tadef compare`."""

import os
from pathlib import Path

import click

from tadef_ros.cli import common
from tadef_ros.report.runs.report import report_comparison
from tadef_ros.results.folder import claim, load_run
from tadef_ros.results.provenance import Provenance


@click.command()
@click.argument("folders", nargs=-1, required=True, type=common.PATH)
@common.out_option
@common.svg_option
def command(folders: tuple[Path, ...], out: Path | None) -> None:
    """Plot the runs in several results FOLDERS together, and compare their results."""
    names = [folder.resolve().name for folder in folders]
    labels = names if len(set(names)) == len(names) else [str(folder) for folder in folders]
    runs = dict(zip(labels, map(load_run, folders), strict=True))
    folder = claim(out, "comparison")
    places = (os.path.relpath(one.expanduser().resolve(), folder.resolve()) for one in folders)
    Provenance(compared=dict(zip(labels, places, strict=True))).save(folder)
    common.announce(report_comparison(runs, folder), {}, folder, as_json=False)
