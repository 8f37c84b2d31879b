"""A study, and the scenario of each of its runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tadef_ros.errors import InputError
from tadef_ros.guidance.situation import Law
from tadef_ros.scenario import keys, yaml_file
from tadef_ros.scenario.loading import load_scenario, locate, with_changes
from tadef_ros.scenario.model import MAX_SEED, Scenario
from tadef_ros.scenario.prepare import guarded_laws
from tadef_ros.studies.design import Design, checked_base, checked_design
from tadef_ros.studies.distributions import Distribution, drawn, to_content
from tadef_ros.studies.scenario_keys import path_of, rival_of
from tadef_ros.studies.study_file import StudyFile


@dataclass(frozen=True)
class Study:
    """A scenario, the keys to vary in it, how often, and what to compare.

    `runs` starts are drawn. Each cell of the design flies them all, and runs are numbered on
    from one cell to the next.
    """

    scenario: Scenario
    runs: int
    seed: int
    vary: Mapping[str, Distribution]
    law_folder: Path = Path()
    design: Design = field(default_factory=Design)

    @property
    def compares(self) -> bool:
        """Whether it has cases or a grid."""
        return bool(self.design.scenarios)

    @property
    def total_runs(self) -> int:
        """The runs of all cases at all points."""
        return self.runs * self.design.size

    def alone(self, cell: int) -> "Study":
        """Return the study of one case at one point."""
        if not self.compares:
            return self
        scenario = self.design.scenario(self.design.cell(cell))
        return replace(self, scenario=scenario, design=Design())

    def parts(self, start: int, stop: int) -> Iterator[tuple[int, int, int]]:
        """Split a range of runs by cell: yield the cell's number and the range of its starts."""
        if not self.compares:
            yield 0, start, stop
            return
        for cell in range(start // self.runs, -(-stop // self.runs)):
            before = cell * self.runs
            yield cell, max(start - before, 0), min(stop - before, self.runs)

    def draws(self, start: int, stop: int) -> NDArray[np.float64]:
        """Return a row for each start: its varied values, then its own seed.

        A row depends on the study's seed and the start's number alone.
        """
        columns = [*self.vary.values(), (0.0, float(MAX_SEED))]
        stream = np.random.PCG64(self.seed).advance(start * len(columns))
        values = np.random.Generator(stream).random((stop - start, len(columns)))
        for column, distribution in enumerate(columns):
            values[:, column] = drawn(distribution, values[:, column])
        values[:, -1] = np.floor(values[:, -1])
        return values

    def scenarios(self, start: int, stop: int) -> Iterator[Scenario]:
        """Yield the scenario of each run from `start` up to `stop`."""
        paths = [path_of(key) for key in self.vary]
        for cell, first, last in self.parts(start, stop):
            base = self.alone(cell).scenario
            for *values, seed in self.draws(first, last).tolist():
                scenario = base.with_field("seed", int(seed))
                for path, value in zip(paths, values, strict=True):
                    scenario = keys.replaced(scenario, path, value)
                yield scenario

    def laws(self, cell: int = 0) -> tuple[Law, Law, Law]:
        """Return a cell's three laws, unguarded, as the engine compiles them."""
        evader, defender, pursuer = guarded_laws(self.alone(cell).scenario, self.law_folder)
        return evader.law, defender.law, pursuer.law

    def to_text(self) -> str:
        """Return a study file that repeats this study, beside its `scenario.yaml`."""
        vary = {key: to_content(distribution) for key, distribution in self.vary.items()}
        content = {"scenario": "scenario.yaml", "runs": self.runs, "seed": self.seed, "vary": vary}
        compared = {"grid": self.design.grid, "cases": self.design.cases}
        return yaml_file.dump(content | {key: one for key, one in compared.items() if one})


def _refuse_clashes(changes: Mapping[str, Any], file: StudyFile, path: Path) -> None:
    for key in keys.flatten(changes):
        if key in file.vary:
            raise InputError(f"--set {key}: {path} varies this key, so it cannot be set too")
        places = {"its grid": file.grid} | {f"the case {n}": k for n, k in file.cases.items()}
        for place, given in places.items():
            # As under `set`, a list may be given whole and an item of it then be changed.
            rival = rival_of(key, given)
            if rival and not rival.startswith(f"{key}."):
                cause = f"{path} gives '{rival}' in {place}, so it cannot be set too"
                raise InputError(f"--set {key}: {cause}")


def load_study(
    name: str | Path,
    changes: Mapping[str, Any] | None = None,
    *,
    runs: int | None = None,
    seed: int | None = None,
) -> Study:
    """Load a shipped study or a file; `changes` apply to its scenario."""
    path = locate(name, "studies")
    given = {key: value for key, value in (("runs", runs), ("seed", seed)) if value is not None}
    file = StudyFile.checked(yaml_file.read_mapping(path) | given, str(path))
    try:
        scenario_path = locate(file.scenario, "scenarios", path.parent)
    except InputError as error:
        raise InputError(f"{path}: scenario: {error}") from None
    scenario = with_changes(load_scenario(scenario_path), file.set, f"{path}: set")
    if changes:
        _refuse_clashes(changes, file, path)
        scenario = with_changes(scenario, changes, f"{name} with --set")
    if file.cases or file.grid:
        design = checked_design(scenario, file, str(path))
    else:
        design, scenario = Design(), checked_base(scenario, file.vary, f"{path}: vary")
    return Study(scenario, file.runs, file.seed, file.vary, path.parent.resolve(), design)
