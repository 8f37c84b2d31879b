"""Loads Matplotlib on another core while a command still flies or reads its run."""

import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from tadef_ros.cores import forked, usable_cores
from tadef_ros.results.folder import Files
from tadef_ros.results.provenance import flown_on, write_outputs
from tadef_ros.results.result import Run

Reporter = Callable[[Run, Path, str, Sequence[str]], None]


def _draw(run: Run, folder: Path, title: str, notes: Sequence[str]) -> Files:
    from tadef_ros.report.runs.report import run_files

    return run_files(run, title, notes, flown_on(run, folder))


def _report_here(run: Run, folder: Path, title: str, notes: Sequence[str]) -> None:
    write_outputs(_draw(run, folder, title, notes), folder)


def _load_then_draw(receiver: BinaryIO) -> Files:
    import_module("tadef_ros.report.runs.report")
    return _draw(*pickle.load(receiver))


@contextmanager
def run_reporter(wanted: bool) -> Iterator[Reporter]:
    """Yield a `report_run` for one use, which does nothing unless it is `wanted`."""
    if not wanted or usable_cores() == 1:
        yield _report_here if wanted else lambda *arguments: None
        return

    def report(run: Run, folder: Path, title: str, notes: Sequence[str]) -> None:
        with suppress(BrokenPipeError), sender:
            pickle.dump((run, folder, title, notes), sender)
        write_outputs(answer(partial(_draw, run, folder, title, notes)), folder)

    read_end, write_end = os.pipe()
    with (
        os.fdopen(read_end, "rb") as receiver,
        os.fdopen(write_end, "wb") as sender,
        forked(partial(_load_then_draw, receiver)) as answer,
    ):
        receiver.close()
        yield report
