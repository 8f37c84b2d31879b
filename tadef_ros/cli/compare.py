"""`tadef compare`."""

import os
from dataclasses import replace
from pathlib import Path

import click

from tadef_ros.cli import common
from tadef_ros.errors import InputError
from tadef_ros.results.comparison import compare, grouped
from tadef_ros.results.folder import RESULT, claim, to_json, write_text
from tadef_ros.results.provenance import Provenance, write_outputs


def _groups_in(words: tuple[str, ...]) -> dict[str, list[Path]]:
    """Give each `--group NAME` the folders that follow it, which is more than click can do."""
    groups, name, rest = dict[str, list[Path]](), "", iter(words)
    for word in rest:
        if word.partition("=")[0] == "--group":
            name = word.partition("=")[2] or next(rest, "")
            if not name or name.startswith("--") or "" in groups:
                raise InputError("--group: write --group NAME before each group's folders")
            groups.setdefault(name, [])
        elif word.startswith("--"):
            raise click.NoSuchOption(word)
        else:
            groups.setdefault(name, []).append(Path(word))
    return groups


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("folders", nargs=-1, required=True, metavar="[--group NAME] FOLDERS...")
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
    folders: tuple[str, ...], reference: Path | None, out: Path | None, as_json: bool, report: bool
) -> None:
    """Compare the runs in several results FOLDERS, in a table for a paper and in figures.

    For a mean of each law or condition, put --group NAME before its folders, as in
    --group ours ours/* --group pn pn/*
    """
    given, groups = grouped(_groups_in(folders), reference)
    groups.pop("", None)
    comparison = replace(compare(given, reference), groups=groups)
    common.warn(comparison.warnings())
    folder = claim(out, "comparison")

    def place(one: object) -> str:
        path = os.path.relpath(Path(str(one)).expanduser().resolve(), folder.resolve())
        return Path(path).as_posix()

    places = {label: place(one) for label, one in given.items()}
    Provenance(
        compared=places, reference=place(reference) if reference else "", groups=groups
    ).save(folder)
    write_outputs(comparison.table().files("comparison"), folder)
    write_text(folder / RESULT, to_json(comparison.summary()))
    if report:
        from tadef_ros.report.runs.report import report_comparison

        report_comparison(comparison.runs, folder, comparison.reference, groups)
    common.announce(comparison, comparison.summary(), folder, as_json)
