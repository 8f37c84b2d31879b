"""Tells whether the figures in a results folder come out again."""

import json
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from tadef_ros.analysis.analyze import conclude
from tadef_ros.analysis.recorded import flight_prefixes
from tadef_ros.bags.bag import open_bag
from tadef_ros.errors import InputError
from tadef_ros.faults import FaultKind
from tadef_ros.results import folder as results
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.law_copy import stored_laws
from tadef_ros.results.provenance import provenance_of, survey
from tadef_ros.results.result import Run
from tadef_ros.results.wording import Summary
from tadef_ros.scenario.keys import flatten
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.engine.rows import FIRST_COLUMNS, ROW
from tadef_ros.studies.store import STUDY, load_study_result
from tadef_ros.studies.summary import StudyResult

_LOG = logging.getLogger("tadef_ros")
SAMPLE, MOST_SHOWN = 20, 12
TOLERANCE = 1e-6  # another processor or library rounds otherwise, and the laws amplify that
FIGURES = (
    *("outcome", "time", "miss_distance", "evader_clearance", "margin", "margin_asked"),
    *("on_margin", "steps", "link_availability", "uncertainty"),
    *("settling_time", "control_effort", "total_variation", "saturation_time"),
)
NO_PROVENANCE = (
    "an earlier release wrote this folder, so it does not say which code and libraries were used"
)


@dataclass(frozen=True, repr=False)
class Verification:
    """What `tadef verify --json` prints. It is true if the stored figures came out."""

    method: str
    differences: list[str]  # each figure that did not
    changes: list[str] = field(default_factory=list)  # to the folder, the laws or the libraries

    @property
    def ok(self) -> bool:
        """Whether the stored figures came out."""
        return not self.differences

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        verdict = f"The stored figures {'come' if self else 'do not come'} out again."
        facts = [
            ("Method", self.method),
            *(("Differs", one) for one in self.differences[:MOST_SHOWN]),
        ]
        if (more := len(self.differences) - MOST_SHOWN) > 0:
            facts.append(("Differs", f"and {more:,} more"))
        changes = self.changes or ["nothing that the folder keeps a record of"] * (not self)
        return str(Summary(verdict, [*facts, *(("Changed", one) for one in changes)]))


def _differences(stored: Mapping[str, Any], found: Mapping[str, Any], where: str = "") -> list[str]:
    def agree(one: Any, other: Any) -> bool:
        if isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
            return all(map(agree, one, other))
        if isinstance(one, dict) and isinstance(other, dict):
            return not _differences(one, other)
        if isinstance(one, float) and isinstance(other, float):
            are_nan = math.isnan(one) and math.isnan(other)
            return are_nan or math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        return bool(one == other)

    def shown(value: Any) -> str:
        return f"{value:.8g}" if isinstance(value, float) else str(value)[:60]

    now = flatten(found)
    return [
        f"{where}{name} was {shown(value)}, and is now {shown(now.get(name))}"
        for name, value in flatten(stored).items()
        if not agree(value, now.get(name))
    ]


def row_differences(result: StudyResult, run: int) -> list[str]:
    """Fly one run of a study as plain Python, and compare it with its row."""
    rows = result.rows[run], fly_chunk(result.study, run, run + 1, compiled=False).rows[0]
    names = ROW[:FIRST_COLUMNS] if np.isnan(rows[0][FIRST_COLUMNS:]).all() else ROW
    stored, found = (
        dict(zip(names, row.tolist(), strict=False)) | {"outcome": Outcome(row[0]).name.lower()}
        for row in rows
    )
    return _differences(stored, found, f"run {run}: ")


def _sample(result: StudyResult, summary: Mapping[str, Any], runs: int, seed: int) -> list[int]:
    """Return so many runs, spread evenly over the cases, and the first of each kind of failure."""
    total, chance = result.study.total_runs, np.random.default_rng(seed)
    parts = np.array_split(np.arange(total), min(max(runs, len(result.study.design.cases)), total))
    failures = (kind["first_run"] for kind in summary["failures"].values())
    return sorted({*(int(chance.choice(part)) for part in parts), *failures})


def _changes(folder: Path, scenarios: Iterable[Scenario], law_folder: Path) -> list[str]:
    if not (stored := provenance_of(folder)):
        return [NO_PROVENANCE]
    changes = [*stored.changes_here(folder), *stored.notes()]
    if scenarios:
        changes += stored.changes_to_laws(survey(scenarios, law_folder, stored.opened())[0])
    return changes


def _of_study(folder: Path, runs: int, seed: int, say: Callable[[str], object]) -> Verification:
    result = load_study_result(folder)
    summary = json.loads(results.to_json(result.summary()))
    study, sample = result.study, _sample(result, summary, runs, seed)
    differences = _differences(results.read_json(folder), summary, f"in {results.RESULT}, ")
    with stored_laws(folder, say):
        changes = _changes(folder, study.all_scenarios(), study.law_folder)
        differences += [one for run in sample for one in row_differences(result, run)]
    method = f"{len(sample):,} of its {study.total_runs:,} runs were flown again"
    return Verification(method, differences, changes)


def _run_differences(stored: Run, found: Run, *, is_whole: bool) -> Iterator[str]:
    if is_whole:
        figures = {name: getattr(stored.result, name) for name in FIGURES}
        yield from _differences(figures, asdict(found.result))
    count = min(len(stored.trajectory), len(found.trajectory)) - (not is_whole)
    for column in stored.trajectory.columns():
        before, now = (run.trajectory[column][:count] for run in (stored, found))
        if not (same := np.isclose(before, now, TOLERANCE, TOLERANCE, equal_nan=True)).all():
            time = stored.trajectory["t"][same.argmin()]
            yield f"in {results.TRAJECTORY}, {column} differs from t = {time:g} s"
            return


def _was_not_simulated_in_step(folder: Path, run: Run) -> bool:
    """Tell whether a run with a bag depended on more than its scenario."""
    was_stopped = run.result.fault not in (None, FaultKind.LAW_FAILED.word)
    if was_stopped or run.result.late_commands or run.scenario.external_roles():
        return True
    with open_bag(folder / results.BAG) as bag:
        return bool(flight_prefixes(bag))


def _of_run(folder: Path, say: Callable[[str], object]) -> Verification:
    stored, provenance = results.load_run(folder), provenance_of(folder)
    if (folder / results.BAG).is_dir() and _was_not_simulated_in_step(folder, stored):
        # Earlier releases stored the referee's figures of every flight, which have no uncertainty.
        as_refereed = not stored.result.uncertainty
        again = conclude(folder, stored.scenario, stored.result.reason, as_refereed=as_refereed)
        differences = [*_run_differences(stored, again, is_whole=True)]
        return Verification("its bag was analysed again", differences, _changes(folder, [], folder))
    if stored.result.uncertainty or (provenance and provenance.analysed):
        raise InputError(
            f"{folder}: holds the analysis of a recording, and not the recording; to check it, "
            "run tadef analyze on that again"
        )
    with stored_laws(folder, say):
        changes = _changes(folder, [stored.scenario], folder)
        again = run_scenario(stored.scenario, folder)
    is_whole = stored.result.fault != FaultKind.INTERRUPTED.word
    method = "it was flown again" + ", as far as its interruption" * (not is_whole)
    return Verification(method, [*_run_differences(stored, again, is_whole=is_whole)], changes)


def verify(
    folder: str | Path,
    *,
    runs: int = SAMPLE,
    seed: int = 1,
    warn: Callable[[str], object] = _LOG.warning,
) -> Verification:
    """Fly a results folder again, and compare its figures. For a flight, analyse its bag again.

    It runs the code of any law that the folder holds.

    Args:
        folder: Of a run or a study.
        runs: How many of a study's runs to fly.
        seed: Chooses those runs.
        warn: Is told before a stored law is run.

    Returns:
        What is true if the figures come out again, and has their `differences` and the `changes`.

    Example:
        assert verify("results/sharing")

    """
    folder = Path(folder).expanduser()
    return (
        _of_study(folder, runs, seed, warn) if (folder / STUDY).is_file() else _of_run(folder, warn)
    )
