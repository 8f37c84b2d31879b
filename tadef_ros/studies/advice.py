"""Warnings about a study that is valid but may not do what its author expects."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from tadef_ros.scenario.advice import guidance_warnings, margin_warnings
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.scenario.unused_keys import no_effect, unused_keys, why_unused
from tadef_ros.simulation.sensing import is_noisy
from tadef_ros.studies.distributions import Normal, bounds
from tadef_ros.studies.runs_csv import as_typed
from tadef_ros.studies.scenario_keys import path_of, rival_of
from tadef_ros.studies.study import Study
from tadef_ros.studies.summary import StudyResult

NOTABLE_CUT = 0.01


def _truncations(study: Study) -> Iterator[str]:
    for key, normal in study.vary.items():
        if isinstance(normal, Normal):
            first, last = normal.chances()
            if (cut := 1.0 - (last - first)) > NOTABLE_CUT:
                yield (
                    f"vary: {key}: {cut:.0%} of this normal distribution lies outside "
                    f"{normal.low:g} to {normal.high:g} and is never drawn, so the draws have "
                    "another mean and spread than those given"
                )


def _is_random(scenario: Scenario) -> bool:
    link = scenario.link
    return (link.enabled and 0.0 < link.loss < 1.0) or is_noisy(prepare(scenario))


def _repeats(study: Study) -> Iterator[str]:
    if study.runs == 1 or any(low < high for low, high in map(bounds, study.vary.values())):
        return
    if not all(_is_random(study.alone(cell).scenario) for cell in range(study.design.size)):
        yield (
            "vary: nothing is varied, so without noise or losses the starts are all the same; "
            "intervals and tests then mean nothing"
        )


def _why_unused(key: str, scenarios: Iterable[Scenario]) -> str:
    """Return why a key changes none of these scenarios; nothing if it can change one."""
    if path_of(key)[0] == "flight":
        return "a study flies point masses, and no vehicles"
    if key == "seed":
        return "each run of a study has its own seed, which comes from the study's"
    reasons = list(dict.fromkeys(why_unused(scenario, key) for scenario in scenarios))
    return ", or ".join(reasons) if all(reasons) else ""


def _why_replaced(key: str, study: Study) -> str:
    """Return what takes the place of a key that is set, in every run."""

    def replaces(others: Iterable[str]) -> bool:
        return path_of(key) in map(path_of, others)

    if replaces(study.vary) or replaces(study.design.grid):
        return "the study varies it"
    cases = study.design.cases
    return (
        "every case sets it to its own value"
        if cases and all(map(replaces, cases.values()))
        else ""
    )


def _unused_keys(study: Study) -> Iterator[str]:
    design = study.design
    scenarios = design.scenarios or {("",): study.scenario}
    given = [*study.vary, *design.grid, *(key for case in design.cases.values() for key in case)]
    in_scenario = (key for key in unused_keys(study.scenario) if not rival_of(key, given))
    for key in dict.fromkeys([*study.set_keys, *in_scenario]):
        if why := _why_unused(key, scenarios.values()) or _why_replaced(key, study):
            yield no_effect(key, why)
    for section, section_keys in (("vary", study.vary), ("grid", design.grid)):
        for key in section_keys:
            if why := _why_unused(key, scenarios.values()):
                yield f"{section}: {no_effect(key, why)}"
    for name, case in design.cases.items():
        own = [scenario for series, scenario in scenarios.items() if series[0] == name]
        for key in case:
            if why := _why_unused(key, own):
                yield f"cases: {name}: {no_effect(key, why)}"


def _by_series(study: Study, warnings_of: Callable[[Any, Scenario], Iterable[str]]) -> list[str]:
    """Gather the warnings of each series. One names its cases, unless it is of all."""
    scenarios = study.design.scenarios or {("",): study.scenario}
    found: dict[str, list[str]] = {}
    for series, scenario in scenarios.items():
        for warning in warnings_of(series, scenario):
            found.setdefault(warning, []).append(" ".join(map(as_typed, series)).strip())
    return [
        warning if len(names) == len(scenarios) else f"in {', '.join(names)}: {warning}"
        for warning, names in found.items()
    ]


def result_warnings(result: StudyResult) -> list[str]:
    """Name a margin that no run reached, and each axis of the grid that changed nothing."""
    design = result.study.design
    rows = result.rows.reshape(len(design.cases) or 1, *map(len, design.grid.values()), -1)
    cells = np.flatnonzero(result.on_margin().reshape(design.size, -1).any(axis=1))
    reached = {design.cell(cell).series for cell in cells.tolist()}
    warnings = _by_series(
        result.study,
        lambda series, scenario: () if series in reached else margin_warnings(scenario),
    )
    for axis, key in enumerate(design.grid, start=1):
        first, *others = np.moveaxis(rows, axis, 0)
        same = others and all(np.array_equal(first, one, equal_nan=True) for one in others)
        # The margin asked decides which runs are on time, even if it changes no flight.
        if same and key != "margin" and not _why_unused(key, design.scenarios.values()):
            warnings.append(f"grid: {key}: had no effect; all its values gave the same results")
    return warnings


def study_warnings(study: Study, *, margins: bool = True) -> list[str]:
    """Return everything worth saying before a study. A warning names its cases, unless all.

    Args:
        study: What `load_study` returns.
        margins: Whether to warn of a margin that seems out of reach, which is only an estimate.

    Example:
        print(*study_warnings(load_study("defender_laws")))

    """
    named = _by_series(study, lambda _, scenario: guidance_warnings(scenario, on_time=not margins))
    return [*named, *_unused_keys(study), *_truncations(study), *_repeats(study)]
