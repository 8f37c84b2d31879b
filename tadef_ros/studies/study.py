"""A study file, and the scenario of each of its runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tadef_ros.errors import InputError
from tadef_ros.guidance.situation import Law
from tadef_ros.scenario import keys, yaml_file
from tadef_ros.scenario.loading import load_scenario, locate, with_changes
from tadef_ros.scenario.model import MAX_SEED, Pair, Scenario
from tadef_ros.scenario.prepare import guarded_laws
from tadef_ros.scenario.section import Count, Field, KeyProblemError, Section, validator

MAX_RUNS = 2_000_000
MAX_VARIED = 30


class StudyFile(Section):
    """The keys of a study file."""

    scenario: str = "default"
    runs: Count = Field(1100, low=1, high=MAX_RUNS)
    seed: Count = Field(1, low=0, high=MAX_SEED)
    set: dict[str, Any] = Field(default_factory=dict)
    vary: dict[str, Pair] = Field(default_factory=dict)

    @validator("vary", pre=True)
    def _dotted(cls, vary: Any) -> Any:
        return keys.flatten(vary) if isinstance(vary, dict) else vary

    @validator("vary")
    def _usable(cls, vary: dict[str, Pair]) -> dict[str, Pair]:
        if len(vary) > MAX_VARIED:
            raise ValueError(f"more than the limit of {MAX_VARIED} keys")
        for key, (low, high) in vary.items():
            if key in ("seed", "format"):
                raise KeyProblemError(key, "cannot be varied; every run has its own seed already")
            if high < low:
                raise KeyProblemError(key, f"the lower bound {low:g} is above the upper, {high:g}")
        return vary


@dataclass(frozen=True)
class Study:
    """A scenario, the keys to vary in it, and how often."""

    scenario: Scenario
    runs: int
    seed: int
    vary: dict[str, tuple[float, float]]
    law_folder: Path = Path()

    def draws(self, start: int, stop: int) -> NDArray[np.float64]:
        """Return a row for each run: its varied values, then its own seed.

        A run's row depends on the study's seed and the run's number alone.
        """
        low, high = np.array([*self.vary.values(), (0, MAX_SEED)], dtype=float).T
        stream = np.random.PCG64(self.seed).advance(start * len(low))
        values = low + (high - low) * np.random.Generator(stream).random((stop - start, len(low)))
        values[:, -1] = np.floor(values[:, -1])
        return np.asarray(values)

    def scenarios(self, start: int, stop: int) -> Iterator[Scenario]:
        """Yield the scenario of each run from `start` up to `stop`."""
        paths = [_path(key) for key in self.vary]
        for *values, seed in self.draws(start, stop).tolist():
            scenario = self.scenario.with_field("seed", int(seed))
            for path, value in zip(paths, values, strict=True):
                scenario = keys.replaced(scenario, path, value)
            yield scenario

    def laws(self) -> tuple[Law, Law, Law]:
        """Return the three laws, unguarded, as the engine compiles them."""
        evader, defender, pursuer = guarded_laws(self.scenario, self.law_folder)
        return evader.law, defender.law, pursuer.law

    def to_text(self) -> str:
        """Return a study file that repeats this study, beside its `scenario.yaml`."""
        return yaml_file.dump(
            {"scenario": "scenario.yaml", "runs": self.runs, "seed": self.seed, "vary": self.vary}
        )


def _path(key: str) -> list[str]:
    return [part if ":" in part else part.lower() for part in keys.split(key)]


def _checked_base(scenario: Scenario, vary: Mapping[str, Pair], source: str) -> Scenario:
    """Check the bounds once, since runs are not, and return a scenario that holds each key."""
    middle = {key: (low + high) / 2 for key, (low, high) in vary.items()}
    base = with_changes(scenario, middle, source)
    # No check in a scenario involves more than two keys.
    for group in combinations(vary, min(len(vary), 2)):
        for corner in product(*(vary[key] for key in group)):
            with_changes(base, dict(zip(group, corner, strict=True)), source)
    for key, value in middle.items():
        if keys.replaced(base, _path(key), value) != base or key == "link.enabled":
            raise InputError(f"{source}: {key}: only a numeric key can be varied")
    return base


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
        if clash := sorted(set(keys.flatten(changes)) & set(file.vary)):
            raise InputError(f"--set {clash[0]}: {path} varies this key, so it cannot be set too")
        scenario = with_changes(scenario, changes, f"{name} with --set")
    base = _checked_base(scenario, file.vary, f"{path}: vary")
    return Study(base, file.runs, file.seed, file.vary, path.parent.resolve())
