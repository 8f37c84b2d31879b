"""Makes each derived file of one results folder again, and says how the stored one differs."""

import csv
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from tadef_ros.analysis.analyze import conclude
from tadef_ros.analysis.recorded import flight_prefixes
from tadef_ros.bags.bag import open_bag
from tadef_ros.errors import INTERRUPTED, InputError
from tadef_ros.faults import Fault, FaultKind
from tadef_ros.guidance.watching import digest_of
from tadef_ros.resources import package_digest
from tadef_ros.results import folder as results
from tadef_ros.results.comparison import Comparison
from tadef_ros.results.file_differences import TableDifferences, text_differences, value_differences
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.law_copy import stored_laws
from tadef_ros.results.provenance import PROVENANCE, provenance_of, survey
from tadef_ros.results.result import Circumstances, Run, assess
from tadef_ros.scenario.loading import load_scenario
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.findings.differences import paired_parts
from tadef_ros.studies.findings.point_table import PointTable
from tadef_ros.studies.findings.summary_table import summary_table
from tadef_ros.studies.reproduction import load_reproduction, tables_of
from tadef_ros.studies.runner import run_study
from tadef_ros.studies.store import JOURNAL, RUNS, load_study_result, study_in
from tadef_ros.studies.summary import StudyResult

NO_PROVENANCE = (
    "an earlier release wrote this folder, so it does not say which code and libraries were used"
)
# Sentences, which another release may word otherwise.
_WORDS = ("doubts", "doubted_stretches", "mended", "read_as", "withheld", "warnings")
_SINCE_THE_FIRST_RELEASE = (
    *("outcome", "time", "miss_distance", "evader_clearance", "margin", "on_margin", "steps"),
    *("control_effort", "runs", "wins", "win_rate", "on_margin_rate", "outcomes"),
)
_WITHOUT_DIGESTS = ("tadef_ros 0.1.0", "tadef_ros 0.2.0")
_INTERVAL = "mean_difference_interval"


class Remaking:
    """The check of one folder. Each method for a kind of folder returns what it has done."""

    def __init__(self, folder: Path, scratch: Path, say: Callable[[str], object]) -> None:
        self._folder, self._scratch, self._say = folder, scratch, say
        self.provenance = provenance_of(folder)
        self._is_this_code = bool(self.provenance and self.provenance.package == package_digest())
        self.differences: list[str] = []
        self.changes = [NO_PROVENANCE]
        self._remade: set[str] = set()
        if self.provenance:
            self.changes = [*self.provenance.changes_here(folder), *self.provenance.notes()]
        elif _should_have_provenance(folder):
            self.differences, self.changes = [f"{PROVENANCE} is missing"], []

    def _is_edited(self, name: str) -> bool:
        written = self.provenance.outputs.get(name) if self.provenance else None
        return bool(written and written != digest_of(self._folder / name))

    def hold_the_rest_to_their_digests(self) -> None:
        """Check the files that cannot be made again to the byte, such as figures and bags."""
        for name in sorted(set(self.provenance.outputs if self.provenance else ()) - self._remade):
            if not (self._folder / name).is_file():
                self.changes.append(f"{name} is missing")
            elif self._is_edited(name):
                self.differences.append(f"{name} is not the file that was written")

    def _stored_json(self) -> dict[str, Any]:
        with suppress(InputError):
            return results.read_json(self._folder)
        return {}

    def _compare_json(self, content: dict[str, Any], skipped: Sequence[str] = ()) -> list[str]:
        self._remade.add(results.RESULT)
        stored, made = self._stored_json(), json.loads(results.to_json(content))
        if not stored:
            return [f"{results.RESULT} is missing, empty or damaged"]
        for key in [*skipped, *(() if self._is_this_code else _WORDS)]:
            stored.pop(key, None), made.pop(key, None)
        found = [*value_differences(stored, made, whole=bool(self.provenance))]
        required = () if self.provenance else _SINCE_THE_FIRST_RELEASE
        return found + [
            f"{key} is missing" for key in required if key in made.keys() - stored.keys()
        ]

    def _compare_file(self, name: str, *, is_required: bool = True) -> TableDifferences:
        """Compare a file with its namesake in the scratch folder."""
        self._remade.add(name)
        stored, made = self._folder / name, self._scratch / name
        if not stored.is_file():
            return TableDifferences([f"{name} is missing"] if is_required else [])
        if stored.suffix != ".csv":
            return TableDifferences(
                text_differences(stored, made, with_comments=self._is_this_code)
            )
        try:
            found = TableDifferences.between(stored, made, whole=bool(self.provenance))
        except csv.Error:
            return TableDifferences([f"{name} is damaged"])
        if found.is_rounded:
            self.changes.append(f"{name} has been rounded, as a spreadsheet does")
        return found

    def _compare_files(self, files: results.Files) -> list[str]:
        results.write_files(files, self._scratch)
        found = (self._compare_file(name, is_required=bool(self.provenance)) for name in files)
        return [one for table in found for one in table.differences]

    def _compare_tables(self, files: results.Files, *earlier: results.Files) -> None:
        """Another release may have laid the same figures out in one of the `earlier` ways."""
        layouts = (files,) if self._is_this_code else (files, *earlier)
        found = [self._compare_files(one) for one in layouts]
        if all(found):  # what is wrong is told by the layout whose columns it has
            self.differences += min(found, key=lambda own: any("column '" in one for one in own))

    def _look_at_laws(self, scenarios: Iterable[Scenario], law_folder: Path) -> None:
        if stored := self.provenance:
            self.changes += stored.changes_to_laws(
                survey(scenarios, law_folder, stored.opened())[0]
            )

    def _compare_rows(self, result: StudyResult) -> TableDifferences:
        with results.writing_text(self._scratch / RUNS) as file:
            result.write_csv(file)
        return self._compare_file(RUNS)

    def _compare_summary(self, summary: dict[str, Any]) -> None:
        """An earlier release gave intervals from too few starts, which `report` takes out."""
        redrawn, stored = PointTable(summary).files(), self._stored_json()
        earlier = summary_table(summary).files("summary")
        is_older = not (self.provenance and self.provenance.package)
        if is_older and _take_intervals(stored, summary):
            self.changes.append("it has intervals of effort from too few starts, which do not hold")
        self.differences += (f"in {results.RESULT}, {one}" for one in self._compare_json(summary))
        self._compare_tables(redrawn, earlier, summary_table(summary).files("summary"))

    def study(self, runs: int, seed: int) -> str:
        """Fly a sample of a study's runs, or all of them if `runs.csv` is not as it was written."""
        study = study_in(self._folder)
        try:
            stored = load_study_result(self._folder)
        except InputError as error:
            if (self._folder / JOURNAL).exists():
                raise
            self._remade.add(RUNS)
            self.differences.append(str(error))
            return "its rows could not be read"
        sample, rows = _sample(stored, runs, seed), stored.rows.copy()
        with stored_laws(self._folder, self._say):
            self._look_at_laws(study.all_scenarios(), study.law_folder)
            for run in sample:
                rows[run] = fly_chunk(study, run, run + 1, compiled=False).rows[0]
            is_aborted = rows[:, 0] == Outcome.ABORTED
            for run in np.flatnonzero(is_aborted & (stored["outcome"] != Outcome.ABORTED))[:1]:
                failed = run_scenario(study.scenario_of(run), study.law_folder)
                self.changes.append(f"in run {run}, {failed.result.reason}")
        if not self.provenance:  # an earlier release may have begun it, and measured less
            rows[np.isnan(stored.rows) & np.isnan(stored["closest_time"])[:, np.newaxis]] = np.nan
        found = self._compare_rows(StudyResult(study, rows))
        if not found.differences and (found.is_rounded or self._is_edited(RUNS)):
            self._say(f"{RUNS} is not as it was written, so all its runs are flown again")
            stored, sample = run_study(study, progress=False), [*range(study.total_runs)]
            found = self._compare_rows(stored)
        self.differences += found.differences
        self._compare_summary(stored.summary())
        return f"{len(sample):,} of its {study.total_runs:,} runs were flown again"

    def _needs_its_bag(self, scenario: Scenario, stored: Mapping[str, Any]) -> bool:
        """Tell whether a run has a bag, and depended on more than its scenario."""
        if not (self._folder / results.BAG).is_dir():
            return False
        fault = Fault.of(str(stored.get("reason", "")))
        was_stopped = fault and fault.kind is not FaultKind.LAW_FAILED
        if was_stopped or stored.get("late_commands") or scenario.external_roles():
            return True
        with open_bag(self._folder / results.BAG) as bag:
            return bool(flight_prefixes(bag))

    def is_an_analysis(self) -> bool:
        """Tell whether the folder holds the figures of a recording that lies elsewhere."""
        if self.provenance:
            return self.provenance.analysed
        has_bag = (self._folder / results.BAG).is_dir()
        return bool(self._stored_json().get("uncertainty")) and not has_bag

    def _run_again(self, scenario: Scenario) -> tuple[Run, str]:
        stored = self._stored_json()
        reason = str(stored.get("reason", ""))
        if self._needs_its_bag(scenario, stored):
            # Earlier releases stored the referee's figures of every flight, with no uncertainty.
            as_refereed = not stored.get("uncertainty") and not self._is_this_code
            again = conclude(self._folder, scenario, reason, as_refereed=as_refereed)
            return again, "its bag was analysed again"
        with stored_laws(self._folder, self._say):
            self._look_at_laws([scenario], self._folder)
            again = run_scenario(scenario, self._folder)
        if again.result.reason and not reason:
            self.changes.append(again.result.reason)
        if reason != INTERRUPTED or not isinstance(steps := stored.get("steps"), int):
            return again, "it was flown again"
        flown = again.trajectory.samples().until(min(steps + 1, len(again.trajectory)))
        again = assess(scenario, flown, Circumstances(INTERRUPTED))
        return again, "it was flown again, as far as its interruption"

    def run(self) -> str:
        """Fly one run again or, if it was a flight, analyse its bag again."""
        again, method = self._run_again(load_scenario(self._folder / results.SCENARIO))
        # The sentence of a fault may name a file, which has moved.
        skipped = ("reason", "fault_figures") if again.result.fault else ()
        self.differences += self._compare_json(asdict(again.result), skipped)
        results.save_tables(again, self._scratch)
        self.differences += self._compare_file(results.TRAJECTORY).differences[:1]
        return method

    def comparison(self, runs: Mapping[str, Run], reference: Run | None) -> str:
        """Compare some runs again."""
        again = Comparison(runs, reference, self.provenance.groups if self.provenance else {})
        self.differences += (
            f"in {results.RESULT}, {one}" for one in self._compare_json(again.summary())
        )
        tables = again.table(), again.table(with_zeros=True)
        self._compare_tables(*(table.files("comparison") for table in tables))
        return f"its {len(runs):,} runs were compared again"

    def reproduction(self) -> str:
        """Make the tables of `tadef reproduce` from the folders below it."""
        again = load_reproduction(self._folder)
        self.differences += (
            f"in {results.RESULT}, {one}" for one in self._compare_json(again.summary())
        )
        self._remade.remove(results.RESULT)  # its two sweeps have no folders, and only its digest
        text = "\n".join(map(str, tables_of(again)))
        self.differences += self._compare_files({"tables.md": text.encode()})
        return "its tables were made again from the folders below it"


def _sample(result: StudyResult, runs: int, seed: int) -> list[int]:
    """Return so many runs, spread evenly over the cases, and the first of each kind of failure."""
    total, chance = result.study.total_runs, np.random.default_rng(seed)
    parts = np.array_split(np.arange(total), min(max(runs, len(result.study.design.cases)), total))
    kinds, firsts = np.unique(result.kinds_of_failure(), return_index=True)
    return sorted({*(int(chance.choice(part)) for part in parts), *firsts[kinds > 0].tolist()})


def _should_have_provenance(folder: Path) -> bool:
    version = folder / results.VERSION
    return version.is_file() and version.read_text(errors="replace").strip() not in _WITHOUT_DIGESTS


def _efforts(summary: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [part["paired"].get("effort", {}) for part in paired_parts(summary)]


def _take_intervals(stored: Mapping[str, Any], summary: Mapping[str, Any]) -> bool:
    """Give a summary each stored interval of effort that it lacks. Tell whether there was one."""
    has_taken = False
    with suppress(AttributeError, TypeError, ValueError):  # damage, which the comparison will name
        for theirs, ours in zip(_efforts(stored), _efforts(summary), strict=True):
            if np.isnan(ours[_INTERVAL][0]) and ours["starts"] > 1 and _INTERVAL in theirs:
                ours[_INTERVAL], has_taken = [*map(float, theirs[_INTERVAL])], True
    return has_taken
