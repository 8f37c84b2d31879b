"""Flies consecutive runs of a study, compiled where their laws allow."""

from collections.abc import Hashable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_laws, prepare
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.sensing import is_perfect
from tadef_ros.simulation.setup import Setup
from tadef_ros.studies.engine.rows import to_row
from tadef_ros.studies.study import Study

Rows = NDArray[np.float64]


class Chunk(NamedTuple):
    """The rows of consecutive runs."""

    start: int
    rows: Rows


def _shape(scenario: Scenario) -> Hashable:
    """Return what setups must share to be flown by one compiled kernel."""
    agents = map(scenario.agent, ROLES)
    laws = tuple((agent.law, *agent.gains.get(agent.law, ())) for agent in agents)
    setup = prepare(scenario)
    return laws, len(setup.link.outages), is_perfect(setup)


def _fly(study: Study, setups: list[Setup], compiled: bool) -> Rows:
    if compiled:
        from tadef_ros.studies.engine.compiler import fly_compiled

        try:
            return fly_compiled(setups, study.laws())
        except Exception:
            # A user's law raised in one run. Plain Python confines the fault to that run.
            if not study.scenario.users_laws():
                raise
    laws = guarded_laws(study.scenario, study.law_folder)
    return np.array([to_row(fly_plain(setup, laws)) for setup in setups])


def fly_chunk(study: Study, start: int, stop: int, compiled: bool) -> Chunk:
    """Fly the runs from `start` up to `stop`. This is the task that a worker gets."""
    parts = ((study.alone(cell), first, last) for cell, first, last in study.parts(start, stop))
    rows = []
    for _, group in groupby(parts, lambda part: _shape(part[0].scenario)):
        alike = list(group)
        setups = [prepare(one) for alone, *span in alike for one in alone.scenarios(*span)]
        rows.append(_fly(alike[0][0], setups, compiled))
    return Chunk(start, np.concatenate(rows))


def _compile(study: Study) -> str:
    laws = study.laws()
    try:
        from tadef_ros.studies.engine.compiler import compile_for
    except ImportError as error:
        return f"Numba cannot be imported ({error})"
    return compile_for(prepare(study.scenario), laws)


def compile_cells(study: Study) -> list[str]:
    """Compile each cell's laws, or load them from the cache. Returns why that failed, or ''."""
    cells = [study.alone(cell) for cell in range(study.design.size)]
    shapes = [_shape(cell.scenario) for cell in cells]
    found = {shape: _compile(cell) for shape, cell in dict(zip(shapes, cells, strict=True)).items()}
    return [found[shape] for shape in shapes]


def why_not_compiled(study: Study) -> str:
    """Compile the study's laws. Returns why that failed for some, if it did."""
    return next(filter(None, compile_cells(study)), "")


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
