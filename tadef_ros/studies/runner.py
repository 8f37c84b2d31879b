"""Runs a study in chunks, on threads or on a Dask cluster."""

import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from tadef_ros.cores import core_count
from tadef_ros.errors import TadefError, option
from tadef_ros.results.law_copy import stored_laws
from tadef_ros.studies.advice import result_warnings
from tadef_ros.studies.audit import telling_runs
from tadef_ros.studies.chunks import (
    Chunk,
    Rows,
    compile_cells,
    difference_of,
    fly_chunk,
    slowness_notes,
)
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.processes import StudyProcesses
from tadef_ros.studies.progress import ProgressLine
from tadef_ros.studies.study import Study
from tadef_ros.studies.summary import StudyResult

_LOG = logging.getLogger("tadef_ros")
COMPILED_CHUNK = 256  # a multiple of the engine's lanes
PLAIN_CHUNK = 4


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    asked = option("scheduler", address)
    try:
        from distributed import Client
    except ImportError as error:
        raise TadefError(f"{asked} needs Dask; in the clone run: pip install '.[dask]'") from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TadefError(f"{asked}: cannot connect: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError as error:
            raise TadefError(f"{asked}: no worker joined in 60 s") from error
        yield client.get_executor(pure=False), sum(client.nthreads().values())


@contextmanager
def workers(
    scheduler: str | None, threads: int | None, uncompiled: Study | None = None
) -> Iterator[tuple[Executor, int]]:
    """Yield an executor, and how many tasks it runs at once.

    A study with `uncompiled` laws gets processes, since threads run Python one at a time.
    """
    if scheduler:
        with _cluster(scheduler) as cluster:
            yield cluster
        return
    count = threads or core_count()
    pool = (
        StudyProcesses(uncompiled, count) if uncompiled and count > 1 else ThreadPoolExecutor(count)
    )
    try:
        yield pool, count
    finally:
        pool.shutdown(cancel_futures=True)


def _spans(done: NDArray[np.bool_], size: int) -> Iterator[tuple[int, int]]:
    """Yield the unfinished runs as ranges of at most `size`."""
    edges = np.flatnonzero(np.diff(np.concatenate([[True], done, [True]])))
    for first, last in edges.reshape(-1, 2).tolist():
        for start in range(first, last, size):
            yield start, min(start + size, last)


@contextmanager
def _in_plain_words() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor as error:
        raise TadefError("a worker process was killed, perhaps for lack of memory") from error
    except Exception as error:
        raise TadefError(f"a worker failed: {type(error).__name__}: {error}") from error


def unfinished_rows(study: Study) -> Rows:
    """Return a table in which no run is done."""
    return np.full((study.total_runs, len(ROW)), np.nan)


def complete(
    study: Study,
    rows: Rows,
    pool: tuple[Executor, int],
    *,
    compiled: bool | Sequence[bool] = True,
    chunk: int | None = None,
    on_chunk: Callable[[Chunk], None] = lambda chunk: None,
) -> Rows:
    """Fill in the rows that are still NaN. Only a few chunks are in flight at a time.

    `compiled` is for all cells, or for each.
    """
    executor, slots = pool
    done = ~np.isnan(rows[:, 0])
    by_run = np.broadcast_to(compiled, study.design.size).repeat(study.runs)
    spans = (
        (start, stop, fast)
        for fast, size in ((True, COMPILED_CHUNK), (False, PLAIN_CHUNK))
        for start, stop in _spans(done | (by_run != fast), chunk or size)
    )
    running: set[Future[Chunk]] = set()
    while True:
        with _in_plain_words():
            for span in islice(spans, 3 * slots - len(running)):
                running.add(executor.submit(fly_chunk, study, *span))
        if not running:
            return rows
        finished, running = wait(running, return_when=FIRST_COMPLETED)
        for future in finished:
            with _in_plain_words():
                flown = future.result()
            rows[flown.start : flown.start + len(flown.rows)] = flown.rows
            on_chunk(flown)


def fly_study(
    study: Study,
    rows: Rows,
    pool: tuple[Executor, int],
    compiled: Sequence[bool],
    on_chunk: Callable[[Chunk], None],
) -> StudyResult:
    """Finish a study's rows. Then any user's law that proves to compile wrongly is flown plain."""
    complete(study, rows, pool, compiled=compiled, on_chunk=on_chunk)
    for cells, runs in list(telling_runs(StudyResult(study, rows), compiled)):
        with _in_plain_words():
            flights = [pool[0].submit(fly_chunk, study, run, run + 1, False) for run in runs]
            plain = [flight.result() for flight in flights]
        differences = (difference_of(one.start, rows[one.start], one.rows[0]) for one in plain)
        if difference := next(filter(None, differences), ""):
            obstacles = [difference if cell in cells else "" for cell in range(study.design.size)]
            notes = tuple(slowness_notes(study, obstacles))
            for start in (cell * study.runs for cell in cells):
                rows[start : start + study.runs] = np.nan
                on_chunk(Chunk(start, rows[start : start + study.runs], notes))
    return StudyResult(study, complete(study, rows, pool, compiled=False, on_chunk=on_chunk))


def run_study(study: Study, *, progress: bool = True) -> StudyResult:
    """Run a whole study on every core, in memory.

    Args:
        study: What `load_study` returns.
        progress: Whether to show a bar on standard error.

    Example:
        run_study(load_study("defender_laws", runs=100)).to_dataframe()

    """
    notes: list[str] = []
    line = ProgressLine(study.total_runs, shown=progress)
    with stored_laws(study.stored_in, _LOG.warning), line:
        obstacles = compile_cells(study)
        for note in slowness_notes(study, obstacles):
            warnings.warn(note, stacklevel=2)

        def count(chunk: Chunk) -> None:
            notes.extend(chunk.notes)
            line.advance(chunk.gain)

        with workers(None, None, study if any(obstacles) else None) as pool:
            compiled = [not obstacle for obstacle in obstacles]
            result = fly_study(study, unfinished_rows(study), pool, compiled, count)
    for note in dict.fromkeys([*notes, *result_warnings(result)]):
        warnings.warn(note, stacklevel=2)
    return result
