"""Loads Matplotlib on another core while a command still flies or reads its run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path

from tadef_ros.cores import Worker, usable_cores
from tadef_ros.results.folder import Files
from tadef_ros.results.provenance import flown_on, write_outputs
from tadef_ros.results.result import Run

Reporter = Callable[[Run, Path, str, Sequence[str]], None]


def _draw(run: Run, folder: Path, title: str, notes: Sequence[str]) -> Files:
    from tadef_ros.report.runs.report import run_files

    return run_files(run, title, notes, flown_on(run, folder))


@contextmanager
def run_reporter(wanted: bool) -> Iterator[Reporter]:
    """Yield a `report_run`, which does nothing unless it is `wanted`."""

    def report(run: Run, folder: Path, title: str, notes: Sequence[str]) -> None:
        if wanted:
            worker.begin(run, folder, title, notes)
            write_outputs(worker.answer(), folder)

    load = partial(import_module, "tadef_ros.report.runs.report")
    with closing(Worker(_draw, load, may_fork=wanted and usable_cores() > 1)) as worker:
        yield report
