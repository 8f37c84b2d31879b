"""The keys of a study file, and every check of them that needs no scenario."""

import math
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from tadef_ros.errors import suggest
from tadef_ros.scenario import keys
from tadef_ros.scenario.model import MAX_SEED
from tadef_ros.scenario.section import (
    HOLDS_KEYS,
    Count,
    Field,
    KeyProblemError,
    Section,
    check_range,
    root_validator,
    to_count,
    to_number,
    validator,
)
from tadef_ros.studies import distributions
from tadef_ros.studies.scenario_keys import allowed_range, rival_of

MAX_RUNS = 2_000_000  # over all cases and points
MAX_VARIED = 30
MAX_CELLS = 10_000  # cases times points
LONGEST_NAME = 80
_SPAN_KEYS = ("from", "to", "points")


def _dotted(content: Any, own: tuple[str, ...], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield nested keys as dotted ones, down to a mapping that has one of its `own` keys."""
    for key, value in content.items():
        below = value if isinstance(value, dict) else ()
        if below and not any(get_close_matches(name.lower(), own, cutoff=0.85) for name in below):
            yield from _dotted(value, own, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _parsed(content: Any, own: tuple[str, ...], parse: Callable[[str, Any], Any]) -> dict[str, Any]:
    parsed: dict[str, Any] = {}
    for key, value in _dotted(content, own):
        if key in ("seed", "format"):
            raise KeyProblemError(key, "cannot be varied; every run has its own seed already")
        if len(parsed) == MAX_VARIED:
            raise ValueError(f"more than the limit of {MAX_VARIED} keys")
        if rival := rival_of(key, parsed):
            raise KeyProblemError(key, f"give this or '{rival}', not both")
        try:
            parsed[key] = parse(key, value)
        except ValueError as error:
            raise KeyProblemError(key, str(error)) from None
    return parsed


def _span(span: Mapping[str, Any]) -> list[float]:
    if unknown := [key for key in span if key not in _SPAN_KEYS]:
        raise ValueError(f"unknown key '{unknown[0]}'; {suggest(unknown[0], _SPAN_KEYS)}")
    if missing := [key for key in _SPAN_KEYS if span.get(key) is None]:
        raise ValueError(f"'{missing[0]}' is required, as in {{from: 0, to: 1, points: 5}}")
    first, last = to_number(span["from"]), to_number(span["to"])
    try:
        points = to_count(span["points"])
        check_range(points, 1 if first == last else 2, MAX_CELLS)
    except ValueError as error:
        raise ValueError(f"points: {error}") from None
    # Rounded, so that a point is the 0.3 that a person would type, not 0.30000000000000004.
    digits = 13 - math.floor(math.log10(max(abs(first), abs(last)) or 1.0))
    inner = np.linspace(first, last, points)[1:-1].tolist()
    return [first, *(round(value, digits) + 0.0 for value in inner), last][:points]


def _axis(key: str, values: Any) -> list[Any]:
    if values in (None, [], {}):
        raise ValueError("the axis is empty; give it at least one value")
    if isinstance(values, dict):
        return _span(values)
    if not isinstance(values, list):
        raise ValueError("expected a list in square brackets, or {from: 0, to: 1, points: 5}")
    if any(value is None or isinstance(value, dict) for value in values):
        raise ValueError("each item must be one value; for sets of keys, use cases")
    return values


def _case(name: str, changes: Any) -> dict[str, Any]:
    if not 0 < len(name) <= LONGEST_NAME or "Cc" in map(unicodedata.category, name):
        cause = f"a name is one line of 1 to {LONGEST_NAME} characters"
        raise KeyProblemError(repr(name[:LONGEST_NAME]), cause)
    if not isinstance(changes or {}, dict):
        raise KeyProblemError(name, "expected scenario keys, as in {defender.law: pn}")
    flat = keys.flatten(changes or {})
    if shared := [key for key in flat if key in ("seed", "format")]:
        raise KeyProblemError(f"{name}.{shared[0]}", "cannot be set; all cases share it")
    return flat


class StudyFile(Section):
    """The keys of a study file."""

    scenario: str = "default"
    runs: Count = Field(1100, low=1, high=MAX_RUNS)
    seed: Count = Field(1, low=0, high=MAX_SEED)
    set: dict[str, Any] = Field(default_factory=dict)
    vary: dict[str, Any] = Field(default_factory=dict)
    grid: dict[str, Any] = Field(default_factory=dict)
    cases: dict[str, Any] = Field(default_factory=dict)
    law_folder: str = "."

    @validator("set", "vary", "grid", "cases", pre=True)
    def _mapping(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            if content == []:
                return {}
            raise ValueError(HOLDS_KEYS)
        names = [str(name).strip() for name in content]
        if len(dict.fromkeys(names)) < len(names):
            raise KeyProblemError(max(names, key=names.count), "duplicate key")
        return content

    @validator("vary")
    def _distributions(cls, vary: dict[str, Any]) -> dict[str, Any]:
        def parse(key: str, value: Any) -> distributions.Distribution:
            return distributions.parse(value, allowed_range(key))

        return _parsed(vary, distributions.NORMAL_KEYS, parse)

    @validator("grid")
    def _axes(cls, grid: dict[str, Any]) -> dict[str, Any]:
        return _parsed(grid, _SPAN_KEYS, _axis)

    @validator("cases")
    def _cases(cls, cases: dict[str, Any]) -> dict[str, Any]:
        return {name: _case(name, changes) for name, changes in cases.items()}

    @root_validator(skip_on_failure=True)
    def _one_source_for_each_key(cls, values: dict[str, Any]) -> dict[str, Any]:
        places = {"grid": values["grid"]} | {f"cases.{n}": k for n, k in values["cases"].items()}
        for place, given in places.items():
            for key in given:
                for section, done in (("vary", "varied"), ("grid", "gridded")):
                    if section != place and (rival := rival_of(key, values[section])):
                        cause = f"'{rival}' is {done} too; give it here or under {section}"
                        raise KeyProblemError(f"{place}.{key}", f"{cause}, not both")
        return values

    @root_validator(skip_on_failure=True)
    def _few_enough_runs(cls, values: dict[str, Any]) -> dict[str, Any]:
        cases, points = len(values["cases"]) or 1, math.prod(map(len, values["grid"].values()))
        size, total = f"{cases:,} case(s) at {points:,} point(s)", values["runs"] * cases * points
        if total > MAX_RUNS:
            cause = f"{values['runs']:,} for each of {size} make {total:,} runs"
            raise KeyProblemError("runs", f"{cause}; the limit is {MAX_RUNS:,}")
        if cases * points > MAX_CELLS:
            cause = f"{size} make {cases * points:,} combinations; the limit is {MAX_CELLS:,}"
            raise KeyProblemError("grid", cause)
        return values
