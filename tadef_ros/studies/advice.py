"""Warnings about a study that is valid but may not do what its author expects."""

from collections.abc import Iterator

from tadef_ros.scenario.advice import warnings_for
from tadef_ros.scenario.model import Scenario
from tadef_ros.studies.distributions import Normal, bounds
from tadef_ros.studies.runs_csv import as_typed
from tadef_ros.studies.study import Study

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
    link, sensing = scenario.link, scenario.sensing
    lossy = link.enabled and 0.0 < link.loss < 1.0
    return lossy or sensing.position_noise > 0.0 or sensing.velocity_noise > 0.0


def _repeats(study: Study) -> Iterator[str]:
    if study.runs == 1 or any(low < high for low, high in map(bounds, study.vary.values())):
        return
    if not all(_is_random(study.alone(cell).scenario) for cell in range(study.design.size)):
        yield (
            "vary: nothing is varied, so without noise or losses the starts are all the same; "
            "intervals and tests then mean nothing"
        )


def study_warnings(study: Study) -> list[str]:
    """Return everything worth saying before a study. A warning names its cases, unless all."""
    scenarios = study.design.scenarios or {("",): study.scenario}
    found: dict[str, list[str]] = {}
    for series, scenario in scenarios.items():
        for warning in warnings_for(scenario):
            found.setdefault(warning, []).append(" ".join(map(as_typed, series)).strip())
    named = [
        warning if len(names) == len(scenarios) else f"in {', '.join(names)}: {warning}"
        for warning, names in found.items()
    ]
    return [*named, *_truncations(study), *_repeats(study)]
