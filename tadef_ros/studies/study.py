"""A study, and the scenario of each of its runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tadef_ros.errors import InputError, option
from tadef_ros.guidance.catalogue import find_law
from tadef_ros.guidance.memory import Definition
from tadef_ros.guidance.state import ROLES
from tadef_ros.guidance.users_law import holds_module
from tadef_ros.results.provenance import LAWS
from tadef_ros.scenario import keys, yaml_file
from tadef_ros.scenario.loading import load_scenario, locate, read_file, with_changes
from tadef_ros.scenario.model import MAX_SEED, Scenario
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
    set_keys: tuple[str, ...] = field(default=(), compare=False)  # by `set` or `--set`

    @property
    def compares(self) -> bool:
        """Whether it has cases or a grid."""
        return bool(self.design.scenarios)

    @property
    def total_runs(self) -> int:
        """The runs of all cases at all points."""
        return self.runs * self.design.size

    @property
    def stored_in(self) -> Path | None:
        """The results folder whose copy of the laws it flies, if it was read from one."""
        return self.law_folder.parent if self.law_folder.name == LAWS else None

    def all_scenarios(self) -> list[Scenario]:
        """Return a scenario for each set of laws and other values that are not numbers."""
        return list(self.design.scenarios.values()) or [self.scenario]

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

    def varied_scenario(self, start: int, stop: int) -> Scenario:
        """Return the scenario of several starts at once, with an array in each varied key."""
        *columns, seeds = self.draws(start, stop).T
        scenario = self.scenario.with_field("seed", seeds.astype(np.int64))
        for key, column in zip(self.vary, columns, strict=True):
            scenario = keys.replaced(scenario, path_of(key), column)
        return scenario

    def scenario_of(self, run: int) -> Scenario:
        """Return the scenario of one run."""
        if not 0 <= run < self.total_runs:
            raise InputError(f"the study has no run {run}; they are 0 to {self.total_runs - 1}")
        return next(self.scenarios(int(run), int(run) + 1))

    def laws(self, cell: int = 0) -> tuple[Definition, Definition, Definition]:
        """Return a cell's three laws as they are written, unguarded."""
        scenario, folder = self.alone(cell).scenario, str(self.law_folder)
        evader, defender, pursuer = (find_law(r, scenario.agent(r).law, folder) for r in ROLES)
        return evader, defender, pursuer

    def folder_of_laws(self) -> Path | None:
        """Return the folder, other than an installation, that holds the user's modules."""
        for scenario in self.all_scenarios():
            for law in scenario.users_laws().values():
                for folder in (Path.cwd(), getattr(law, "folder", None), self.law_folder):
                    if folder and holds_module(folder, law.partition(":")[0]):
                        return folder.resolve()
        return None

    def to_text(self, law_folder: Path | None = None) -> str:
        """Return a study file that repeats this study, beside its `scenario.yaml`."""
        vary = {key: to_content(distribution) for key, distribution in self.vary.items()}
        content = {"scenario": "scenario.yaml", "runs": self.runs, "seed": self.seed, "vary": vary}
        optional = {
            "grid": self.design.grid,
            "cases": self.design.cases,
            "law_folder": str(law_folder or ""),
        }
        return yaml_file.dump(content | {key: one for key, one in optional.items() if one})


def _refuse_clashes(changes: Mapping[str, Any], file: StudyFile, path: str) -> None:
    for key in keys.flatten(changes):
        where = f"{option('changes')} {key}"
        if key in file.vary:
            raise InputError(f"{where}: {path} varies this key, so it cannot be set too")
        places = {"its grid": file.grid} | {f"the case {n}": k for n, k in file.cases.items()}
        for place, given in places.items():
            # As under `set`, a list may be given whole and an item of it then be changed.
            rival = rival_of(key, given)
            if rival and not rival.startswith(f"{key}."):
                cause = f"{path} gives '{rival}' in {place}, so it cannot be set too"
                raise InputError(f"{where}: {cause}")


def _base_scenario(file: StudyFile, folder: Path, source: str) -> Scenario:
    try:
        path = locate(file.scenario, "scenarios", folder)
    except InputError as error:
        raise InputError(f"{source}: scenario: {error}") from None
    return load_scenario(path)


def load_study(
    name: str | Path | Mapping[str, Any],
    changes: Mapping[str, Any] | None = None,
    *,
    runs: int | None = None,
    seed: int | None = None,
) -> Study:
    """Load a study and check it.

    Args:
        name: A shipped study, a file, or a dict of a file's keys. In a dict, `scenario` may be a
            `Scenario`, and a function or a class may stand for a law's name.
        changes: Keys of its scenario to change, as for `load_scenario`.
        runs: How many starts to fly, for each case at each point.
        seed: Of the random starts.

    Example:
        load_study({"scenario": "lab", "runs": 100, "vary": {"defender.range": [1, 8]}})  # metres

    """
    base = None
    if isinstance(name, Mapping):
        content, folder, source = dict(name), Path(), "the study"
        if isinstance(content.get("scenario"), Scenario):
            base = content.pop("scenario")
        content, name = keys.as_in_a_file(content), source
    else:
        path = locate(name, "studies")
        content, folder, source = read_file(path, "studies"), path.parent, str(path)
    given = {key: value for key, value in (("runs", runs), ("seed", seed)) if value is not None}
    file = StudyFile.checked(content | given, source)
    scenario = with_changes(
        base or _base_scenario(file, folder, source), file.set, f"{source}: set"
    )
    if changed := keys.as_in_a_file(changes or {}):
        _refuse_clashes(changed, file, source)
        scenario = with_changes(scenario, changed, f"{name} with {option('changes')}")
    if file.cases or file.grid:
        design = checked_design(scenario, file, source)
    else:
        design, scenario = Design(), checked_base(scenario, file.vary, f"{source}: vary")
    law_folder = folder / Path(file.law_folder).expanduser()
    law_folder = (law_folder if law_folder.is_dir() else folder).resolve()  # results may be moved
    set_keys = (*keys.flatten(file.set), *keys.flatten(changed))
    return Study(scenario, file.runs, file.seed, file.vary, law_folder, design, set_keys)
