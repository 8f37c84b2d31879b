"""The options and the output that the subcommands share."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tadef_ros.errors import TadefError
from tadef_ros.report.formats import also_svg, figures_of_width
from tadef_ros.results.folder import REPORT, to_json
from tadef_ros.results.result import Run
from tadef_ros.results.wording import run_summary
from tadef_ros.scenario.keys import parse_settings

if TYPE_CHECKING:
    from rich.progress import Progress

PATH = click.Path(path_type=Path)

set_option = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    callback=lambda context, option, settings: parse_settings(settings),
    help="Change a scenario key, such as defender.law=paper. May be repeated.",
)
out_option = click.option(
    "--out", type=PATH, metavar="DIR", help="The results folder. [default: a new one in results/]"
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else."
)
svg_option = click.option(
    "--svg",
    is_flag=True,
    expose_value=False,
    callback=lambda context, option, wanted: wanted and context.with_resource(also_svg()),
    help="Write each figure as SVG too, beside PNG and PDF.",
)
width_option = click.option(
    "--width",
    type=float,
    metavar="INCHES",
    expose_value=False,
    callback=lambda context, option, inches: context.with_resource(figures_of_width(inches)),
    help="Of each figure; a column of a paper has 3.5. [default: 6.4]",
)
params_file_option = click.option(
    "--params-file", type=PATH, multiple=True, help="A ROS params file. May be repeated."
)
namespace_option = click.option("--namespace", help="The engagement to read, if there are several.")


def report_option(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of its report."""
    about = "Draw the figures and report.html. [default: yes]"
    return click.option("--report/--no-report", default=True, help=about)(
        svg_option(width_option(command))
    )


def say(note: str) -> None:
    """Print a line where it cannot mix with JSON."""
    click.echo(note, err=True)


def warn(notes: Iterable[str]) -> None:
    """Print warnings where they cannot mix with JSON."""
    for note in notes:
        click.echo(f"warning: {note}", err=True)


@contextmanager
def users_code() -> Iterator[None]:
    """Keep whatever a user's law prints out of standard output."""
    with redirect_stdout(sys.stderr):
        yield


def progress_bar() -> "Progress":
    """Return a bar on standard error."""
    from tadef_ros.cli.progress import Bars

    return Bars()


def announce(summary: object, content: dict[str, Any], folder: Path, as_json: bool) -> None:
    """Print a job's result for a person, or as JSON."""
    if as_json:
        click.echo(to_json(content), nl=False)
    else:
        page = f"; open {folder / REPORT}" if (folder / REPORT).exists() else ""
        click.echo(f"{summary}\nResults in {folder}{page}")


def present_run(
    run: Run, folder: Path, title: str, notes: list[str], *, report: bool, as_json: bool
) -> None:
    """Draw and print a run whose tables are saved."""
    if report:
        from tadef_ros.report.runs.report import report_run

        report_run(run, folder, title, notes)
    announce(run_summary(run.result), asdict(run.result), folder, as_json)


def fail_if_aborted(run: Run) -> None:
    """Turn a run that was cut short into exit status 1."""
    if run.result.reason:
        raise TadefError(run.result.reason)
