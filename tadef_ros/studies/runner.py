"""Runs a study in chunks, on threads or on a Dask cluster."""

import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.errors import TadefError
from tadef_ros.scenario.prepare import guarded_laws, prepare
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.studies.rows import ROW, to_row
from tadef_ros.studies.study import Study
from tadef_ros.studies.summary import StudyResult

Rows = NDArray[np.float64]

COMPILED_CHUNK = 256  # a multiple of the engine's lanes
PLAIN_CHUNK = 4


class Chunk(NamedTuple):
    """The rows of consecutive runs."""

    start: int
    rows: Rows


def fly_chunk(study: Study, start: int, stop: int, compiled: bool) -> Chunk:
    """Fly the runs from `start` up to `stop`. This is the task that a worker gets."""
    setups = [prepare(scenario) for scenario in study.scenarios(start, stop)]
    if compiled:
        from tadef_ros.studies.engine import fly_compiled

        try:
            return Chunk(start, fly_compiled(setups, study.laws()))
        except Exception:
            # A user's law raised in one run. Plain Python confines the fault to that run.
            if not study.scenario.users_laws():
                raise
    laws = guarded_laws(study.scenario, study.law_folder)
    return Chunk(start, np.array([to_row(fly_plain(setup, laws)) for setup in setups]))


def why_not_compiled(study: Study) -> str:
    """Compile the study's laws, or load them from the cache. Returns why that failed, if it did."""
    laws = study.laws()
    try:
        from tadef_ros.studies.engine import compile_for
    except ImportError as error:
        return f"Numba cannot be imported ({error})"
    return compile_for(prepare(study.scenario), laws)


@cache
def core_count() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError as error:
        raise TadefError(
            "--scheduler needs Dask; in the clone run: pip install '.[dask]'"
        ) from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TadefError(f"--scheduler {address}: cannot connect: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError as error:
            raise TadefError(f"--scheduler {address}: no worker joined in 60 s") from error
        yield client.get_executor(pure=False), sum(client.nthreads().values())


@contextmanager
def workers(scheduler: str | None, threads: int | None) -> Iterator[tuple[Executor, int]]:
    """Yield an executor, and how many tasks it runs at once."""
    if scheduler:
        with _cluster(scheduler) as cluster:
            yield cluster
        return
    pool = ThreadPoolExecutor(threads or core_count())
    try:
        yield pool, threads or core_count()
    finally:
        pool.shutdown(cancel_futures=True)


def _spans(done: NDArray[np.bool_], size: int) -> Iterator[tuple[int, int]]:
    """Yield the unfinished runs as ranges of at most `size`."""
    edges = np.flatnonzero(np.diff(np.concatenate([[True], done, [True]])))
    for first, last in edges.reshape(-1, 2).tolist():
        for start in range(first, last, size):
            yield start, min(start + size, last)


def unfinished_rows(study: Study) -> Rows:
    """Return a table in which no run is done."""
    return np.full((study.runs, len(ROW)), np.nan)


def complete(
    study: Study,
    rows: Rows,
    pool: tuple[Executor, int],
    *,
    compiled: bool = True,
    chunk: int | None = None,
    on_chunk: Callable[[Chunk], None] = lambda chunk: None,
) -> Rows:
    """Fill in the rows that are still NaN. Only a few chunks are in flight at a time."""
    executor, slots = pool
    spans = _spans(~np.isnan(rows[:, 0]), chunk or (COMPILED_CHUNK if compiled else PLAIN_CHUNK))
    running: set[Future[Chunk]] = set()
    while True:
        for start, stop in islice(spans, 3 * slots - len(running)):
            running.add(executor.submit(fly_chunk, study, start, stop, compiled))
        if not running:
            return rows
        finished, running = wait(running, return_when=FIRST_COMPLETED)
        for future in finished:
            try:
                done = future.result()
            except Exception as error:
                raise TadefError(f"a worker failed: {type(error).__name__}: {error}") from error
            rows[done.start : done.start + len(done.rows)] = done.rows
            on_chunk(done)


def run_study(study: Study) -> StudyResult:
    """Run a whole study on every core, in memory."""
    if obstacle := why_not_compiled(study):
        warnings.warn(f"the study runs as plain Python: {obstacle}", stacklevel=2)
    with workers(None, None) as pool:
        rows = complete(study, unfinished_rows(study), pool, compiled=not obstacle)
    return StudyResult(study, rows)
