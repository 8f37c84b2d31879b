"""Chooses the runs of a finished study that would best show a compiled law to be wrong."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from tadef_ros.studies.summary import StudyResult

_EXTREMES = ("time", "miss_distance", "margin")


def telling_runs(
    result: StudyResult, compiled: Sequence[bool]
) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the cells that share a user's compiled laws, and the runs to fly again for them.

    A rare branch shows as an extreme of some measure, or as an outcome of its own.
    """
    study, by_laws = result.study, defaultdict(list)
    for cell in np.flatnonzero(compiled).tolist():
        if laws := study.alone(cell).scenario.users_laws():
            by_laws[tuple(laws.items())].append(cell)
    for own, cells in by_laws.items():
        runs = (np.array(cells)[:, np.newaxis] * study.runs + np.arange(study.runs)).ravel()
        kinds, chosen = result.kinds_of_failure()[runs], set()
        for kind in np.unique(kinds):
            chosen.update(runs[kinds == kind][[0, -1]].tolist())
        for column in (*_EXTREMES, *(f"{role}_effort" for role, _ in own)):
            if not np.isnan(values := result[column][runs]).all():
                chosen.update(runs[[np.nanargmin(values), np.nanargmax(values)]].tolist())
        yield cells, sorted(chosen)
