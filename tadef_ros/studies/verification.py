"""Tells whether the figures in a results folder come out again."""

import logging
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tadef_ros.errors import InputError
from tadef_ros.results import folder as results
from tadef_ros.results.file_differences import TOLERANCE as TOLERANCE
from tadef_ros.results.file_differences import value_differences
from tadef_ros.results.provenance import LAWS, PROVENANCE, provenance_of
from tadef_ros.results.wording import Summary
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.engine.rows import FIRST_COLUMNS, ROW
from tadef_ros.studies.remaking import NO_PROVENANCE as NO_PROVENANCE
from tadef_ros.studies.remaking import Remaking
from tadef_ros.studies.store import JOURNAL, RUNS, STUDY
from tadef_ros.studies.summary import StudyResult

_LOG = logging.getLogger("tadef_ros")
SAMPLE, MOST_SHOWN = 20, 12
_MARKS = {results.VERSION, results.TRAJECTORY, PROVENANCE, RUNS, JOURNAL}  # of a results folder


class _NotAllThereError(InputError):
    """The folder is sound, but lacks what its figures were made from."""


@dataclass(frozen=True, repr=False)
class Verification:
    """What `tadef verify --json` prints. It is true if the stored figures came out."""

    method: str
    differences: list[str]  # each figure that did not
    changes: list[str] = field(default_factory=list)  # to the folder, the laws or the libraries
    folders: dict[str, bool] = field(default_factory=dict)  # of several: whether each came out
    unchecked: list[str] = field(default_factory=list)  # of several: why one cannot be made again

    @property
    def ok(self) -> bool:
        """Whether the stored figures came out."""
        return not self.differences

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        verdict = f"The stored figures {'come' if self else 'do not come'} out again."
        if self and self.unchecked:
            verdict = (
                f"The figures of {len(self.folders):,} folders come out again; "
                f"{len(self.unchecked):,} more could not be checked."
            )
        facts = [
            ("Method", self.method),
            *(("Unchecked", one) for one in self.unchecked),
            *(("Differs", one) for one in self.differences[:MOST_SHOWN]),
        ]
        if (more := len(self.differences) - MOST_SHOWN) > 0:
            facts.append(("Differs", f"and {more:,} more"))
        changes = self.changes or ["nothing that the folder keeps a record of"] * (not self)
        return str(Summary(verdict, [*facts, *(("Changed", one) for one in changes)]))


def row_differences(result: StudyResult, run: int) -> list[str]:
    """Fly one run of a study as plain Python, and compare it with its row."""
    rows = result.rows[run], fly_chunk(result.study, run, run + 1, compiled=False).rows[0]
    names = ROW[:FIRST_COLUMNS] if np.isnan(rows[0][FIRST_COLUMNS:]).all() else ROW
    stored, found = (
        dict(zip(names, row.tolist(), strict=False)) | {"outcome": Outcome(row[0]).name.lower()}
        for row in rows
    )
    return [f"run {run}: {one}" for one in value_differences(stored, found)]


def _compared_in(folder: Path) -> tuple[dict[str, Path], Path | None]:
    """Return the folders of a comparison's runs, by label, and that of its reference."""
    if not (stored := provenance_of(folder)):
        return {}, None
    runs = {label: Path(os.path.normpath(folder / path)) for label, path in stored.compared.items()}
    return runs, Path(os.path.normpath(folder / stored.reference)) if stored.reference else None


def _remake(check: Remaking, folder: Path, runs: int, seed: int) -> str:
    compared, reference = _compared_in(folder)
    if (folder / STUDY).is_file() or (folder / RUNS).is_file():
        return check.study(runs, seed)
    if compared:
        loaded = {label: results.load_run(path) for label, path in compared.items()}
        return check.comparison(loaded, results.load_run(reference) if reference else None)
    if (folder / "tables.md").is_file():
        return check.reproduction()
    for file, kind in (("replay.csv", "a replay"), ("comparison.csv", "a comparison")):
        if (folder / file).is_file():
            raise _NotAllThereError(f"{folder}: holds {kind}, and does not say of what")
    if not check.is_an_analysis():
        return check.run()
    check.hold_the_rest_to_their_digests()
    if check.differences:
        return "its files were held to their digests"
    raise _NotAllThereError(
        f"{folder}: holds the analysis of a recording, and not the recording; to check it, "
        "run tadef analyze on that again"
    )


def _of_one(folder: Path, runs: int, seed: int, say: Callable[[str], object]) -> Verification:
    with tempfile.TemporaryDirectory() as scratch:
        check = Remaking(folder, Path(scratch), say)
        method = _remake(check, folder, runs, seed)
    check.hold_the_rest_to_their_digests()
    return Verification(
        method, [*dict.fromkeys(check.differences)], [*dict.fromkeys(check.changes)]
    )


def _results_in(folder: Path) -> Iterator[Path]:
    """Yield each results folder at or below one, and each that a comparison there rests on."""
    for place, below, files in os.walk(folder):
        below[:] = sorted(name for name in below if not name.startswith("."))
        if _MARKS.intersection(files) or {results.RESULT, results.SCENARIO} <= set(files):
            below[:] = [name for name in below if name != LAWS]
            yield Path(place)
            try:
                compared, reference = _compared_in(Path(place))
            except InputError:  # which its own check reports
                continue
            yield from (one for one in (*compared.values(), reference) if one and one.is_dir())


def _of_several(
    folders: Iterable[Path], runs: int, seed: int, say: Callable[[str], object]
) -> Verification:
    each, unchecked = {}, []
    for folder in folders:
        try:
            each[str(folder)] = _of_one(folder, runs, seed, say)
        except _NotAllThereError as error:
            unchecked.append(str(error))
        except InputError as error:
            each[str(folder)] = Verification("", [str(error).removeprefix(f"{folder}: ")])
    if not each:
        raise InputError(f"no folder could be checked. {unchecked[0]}")
    return Verification(
        f"{len(each):,} folders were checked, and {sum(map(bool, each.values())):,} came out",
        [f"{name}: {one}" for name, found in each.items() for one in found.differences],
        [f"{name}: {one}" for name, found in each.items() for one in found.changes],
        {name: found.ok for name, found in each.items()},
        unchecked,
    )


def verify(
    folder: str | Path,
    *more: str | Path,
    runs: int = SAMPLE,
    seed: int = 1,
    warn: Callable[[str], object] = _LOG.warning,
) -> Verification:
    """Make the files of a results folder again, by flying it or from its bag, and compare them.

    It runs the code of any law that the folder holds.

    Args:
        folder: Of a run, a study or a comparison, or one that holds such folders.
        more: Further folders.
        runs: How many of a study's runs to fly.
        seed: Chooses those runs.
        warn: Is told before a stored law is run.

    Returns:
        What is true if the figures come out again, and has their `differences` and the `changes`.

    Example:
        assert verify("results/sharing")

    """
    found: dict[Path, Path] = {}
    for given in (Path(one).expanduser() for one in (folder, *more)):
        if not (within := list(_results_in(given))):
            raise InputError(f"{given}: holds no results; is this a run's folder?")
        for one in within:
            found.setdefault(one.resolve(), one)
    first, *others = found.values()
    return (
        _of_several(found.values(), runs, seed, warn)
        if others
        else _of_one(first, runs, seed, warn)
    )
