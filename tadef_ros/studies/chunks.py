"""Flies consecutive runs of a study, compiled where their laws allow."""

import random
from collections.abc import Hashable, Sequence
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.guidance.memory import Definition
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.law_copy import Opened, opened_by
from tadef_ros.scenario.dependencies import Dependencies
from tadef_ros.scenario.kept_state import noting_kept_state
from tadef_ros.scenario.prepare import guarded_laws, prepare
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.sensing import is_perfect
from tadef_ros.studies.engine.rows import ROW, to_row
from tadef_ros.studies.engine.tables import Batch
from tadef_ros.studies.study import Study

Rows = NDArray[np.float64]
PROBES = 1  # runs of each case that are flown both ways before the study
AGREEMENT = 1e-6  # relative; the two ways round a little differently, and a law amplifies that


class Chunk(NamedTuple):
    """The rows of consecutive runs, any warnings about their laws, and what those have read."""

    start: int
    rows: Rows
    notes: tuple[str, ...] = ()
    opened: Opened = {}  # noqa: RUF012 - it is only read

    @property
    def gain(self) -> int:
        """How many runs it finishes. Rows of NaN take back runs that must be flown again."""
        return -len(self.rows) if np.isnan(self.rows[0, 0]) else len(self.rows)


def _shape(study: Study) -> Hashable:
    """Return what the studies of two cells must share to be flown by one compiled kernel."""
    agents = map(study.scenario.agent, ROLES)
    gains = tuple((agent.law, *agent.own_gains) for agent in agents)
    setup = prepare(study.scenario)
    return tuple(map(id, study.laws())), gains, len(setup.link.outages), is_perfect(setup)


def _fly(parts: Sequence[tuple[Study, int, int]], compiled: bool) -> tuple[Rows, list[str]]:
    """Fly some starts of each of some cells, which have one shape."""
    study = parts[0][0]
    laws = guarded_laws(study.scenario, study.law_folder)
    starts = [(alone, start) for alone, first, last in parts for start in range(first, last)]

    def plain(run: int) -> tuple[float, ...]:
        alone, start = starts[run]
        return to_row(fly_plain(prepare(alone.scenario_of(start)), laws))

    if compiled:
        from tadef_ros.studies.engine.compiler import fly_batches

        batches = [Batch(prepare(one.varied_scenario(a, b)), b - a) for one, a, b in parts]
        instead = plain if study.scenario.users_laws() else None
        try:
            return fly_batches(batches, study.laws(), instead=instead), []
        except Exception:
            if not instead:  # a Dask worker may fail to compile a law that compiled at home
                raise
    with noting_kept_state(laws) as notes:
        rows = np.array(list(map(plain, range(len(starts)))))
    return rows, notes


def fly_chunk(study: Study, start: int, stop: int, compiled: bool) -> Chunk:
    """Fly the runs from `start` up to `stop`. This is the task that a worker gets."""
    parts = [(study.alone(cell), first, last) for cell, first, last in study.parts(start, stop)]
    flown = [_fly([*alike], compiled) for _, alike in groupby(parts, lambda part: _shape(part[0]))]
    rows, notes = zip(*flown, strict=True)
    opened = {law: files for one, *_ in parts for law, files in opened_by(one.scenario).items()}
    return Chunk(start, np.concatenate(rows), tuple(chain(*notes)), opened)


def _draws_from_python(law: Definition) -> bool:
    return any(isinstance(one, random.Random) for one in Dependencies(law).generators)


def difference_of(run: int, compiled: Rows, plain: Rows) -> str:
    """Say how one run's compiled row differs from its plain one, if it does."""
    if (same := np.isclose(compiled, plain, AGREEMENT, AGREEMENT, equal_nan=True)).all():
        return ""
    column = int(same.argmin())
    return (
        f"compiled, it gives another result: in run {run}, {ROW[column]} is "
        f"{compiled[column]:.8g}, and in plain Python {plain[column]:.8g}"
    )


def _disagreement(study: Study, cell: int) -> str:
    """Fly a cell's first run both ways, so that a law which is always wrong wastes no study."""
    if not study.alone(cell).scenario.users_laws():
        return ""
    run = cell * study.runs
    compiled, plain = (fly_chunk(study, run, run + PROBES, way).rows[0] for way in (True, False))
    return difference_of(run, compiled, plain)


def _compile(studies: dict[Hashable, Study]) -> dict[Hashable, str]:
    """Return, by shape, why a study's laws do not compile, or ''."""
    found = dict.fromkeys(
        studies, "a class is not compiled; for speed, write a function that takes memory too"
    )
    tried = {
        shape: (prepare(study.scenario), study.laws())
        for shape, study in studies.items()
        if not any(isinstance(law, type) for law in study.laws())
    }
    if not tried:
        return found
    try:
        from tadef_ros.studies.engine.compiler import compile_for_each

        obstacles = compile_for_each([*tried.values()])
    except ImportError as error:
        return found | dict.fromkeys(tried, f"Numba cannot be imported ({error})")
    except Exception as error:  # such as a Numba that lacks a private name which we use
        cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
        return found | dict.fromkeys(tried, f"this Numba cannot compile the engine ({cause})")
    for shape, obstacle in zip(tried, obstacles, strict=True):
        found[shape] = obstacle
        if obstacle and any(map(_draws_from_python, studies[shape].laws())):
            found[shape] += "; the module random is never compiled, so for speed, use np.random"
    return found


def compile_cells(study: Study) -> list[str]:
    """Compile each cell's laws, or load them from the cache. Returns why that failed, or ''.

    A user's law has failed too if it does not give what plain Python gives.
    """
    cells = [study.alone(cell) for cell in range(study.design.size)]
    shapes = list(map(_shape, cells))
    found = _compile(dict(zip(shapes, cells, strict=True)))
    firsts: dict[Hashable, int] = {}
    for cell, shape in enumerate(shapes):
        firsts.setdefault((study.design.cell(cell).series, shape), cell)
    for cell in firsts.values():
        found[shapes[cell]] = found[shapes[cell]] or _disagreement(study, cell)
    return [found[shape] for shape in shapes]


def slowness_notes(study: Study, obstacles: Sequence[str]) -> list[str]:
    """Say what runs as plain Python and why, given what `compile_cells` returned."""
    slow = (
        (", ".join(study.alone(cell).scenario.users_laws().values()) or "the study", obstacle)
        for cell, obstacle in enumerate(obstacles)
        if obstacle
    )
    return [
        f"{laws} runs as plain Python, hundreds of times slower: {obstacle}"
        for laws, obstacle in dict.fromkeys(slow)
    ]
