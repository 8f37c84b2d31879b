"""`tadef compare`."""

import os
from pathlib import Path

import click

from tadef_ros.cli import common
from tadef_ros.results.comparison import compare, labelled, without_repeats
from tadef_ros.results.folder import RESULT, claim, to_json, write_text
from tadef_ros.results.provenance import Provenance, write_outputs


@click.command()
@click.argument("folders", nargs=-1, required=True, type=common.PATH)
@click.option(
    "--reference",
    type=common.PATH,
    metavar="FOLDER",
    help="The run, such as a simulation, from which path errors are measured.",
)
@common.out_option
@common.json_option
@common.report_option
def command(
    folders: tuple[Path, ...], reference: Path | None, out: Path | None, as_json: bool, report: bool
) -> None:
    """Compare the runs in several results FOLDERS, in a table for a paper and in figures."""
    given = labelled(without_repeats(folders, reference))
    comparison = compare(given, reference)
    common.warn(comparison.warnings())
    folder = claim(out, "comparison")

    def place(one: object) -> str:
        return os.path.relpath(Path(str(one)).expanduser().resolve(), folder.resolve())

    places = {label: place(one) for label, one in given.items()}
    Provenance(compared=places, reference=place(reference) if reference else "").save(folder)
    write_outputs(comparison.table().files("comparison"), folder)
    write_text(folder / RESULT, to_json(comparison.summary()))
    if report:
        from tadef_ros.report.runs.report import report_comparison

        report_comparison(comparison.runs, folder, comparison.reference)
    common.announce(comparison, comparison.summary(), folder, as_json)
