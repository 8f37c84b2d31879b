"""The cases and the grid of a study, checked against its scenario."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from tadef_ros.errors import InputError
from tadef_ros.guidance.users_law import UsersLaw
from tadef_ros.scenario import keys
from tadef_ros.scenario.loading import with_changes
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.section import to_number
from tadef_ros.studies.distributions import Distribution, Normal, bounds, middle
from tadef_ros.studies.scenario_keys import path_of, value_at
from tadef_ros.studies.study_file import StudyFile

MAX_SERIES = 200


class Cell(NamedTuple):
    """One case at one point of the grid. It flies every start."""

    case: str  # empty in a study without cases
    point: dict[str, Any]

    @property
    def series(self) -> tuple[Any, ...]:
        """The case and the values that are not numbers. Cells that share them make one curve."""
        return self.case, *(value for value in self.point.values() if not isinstance(value, float))


@dataclass(frozen=True)
class Design:
    """What a study compares. Its cells count through the last axis first, and the cases last."""

    cases: dict[str, dict[str, Any]] = field(default_factory=dict)
    grid: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    scenarios: dict[tuple[Any, ...], Scenario] = field(default_factory=dict)  # by series

    @property
    def points(self) -> int:
        """How many points the grid has; one if there is none."""
        return math.prod(map(len, self.grid.values()))

    @property
    def size(self) -> int:
        """How many cells there are."""
        return (len(self.cases) or 1) * self.points

    @property
    def numeric_axes(self) -> list[str]:
        """The gridded keys whose values are numbers."""
        return [key for key, values in self.grid.items() if isinstance(values[0], float)]

    def cell(self, index: int) -> Cell:
        """Return a cell by its number."""
        point = {}
        for key, values in reversed(self.grid.items()):
            index, place = divmod(index, len(values))
            point[key] = values[place]
        return Cell([*self.cases, ""][index], dict(reversed(point.items())))

    def scenario(self, cell: Cell) -> Scenario:
        """Return a cell's scenario, with typical values for the varied keys."""
        scenario = self.scenarios[cell.series]
        for key in self.numeric_axes:
            scenario = keys.replaced(scenario, path_of(key), cell.point[key])
        return scenario


def _corners(ranges: Mapping[str, tuple[float, float]]) -> Iterator[dict[str, float]]:
    """Yield a few corners, among which any two keys meet at all four of theirs."""
    for bit, side in product(range(len(ranges).bit_length() + 1), (0, 1)):
        yield {key: ends[(n >> bit ^ side) & 1] for n, (key, ends) in enumerate(ranges.items())}


def checked_base(scenario: Scenario, vary: Mapping[str, Distribution], source: str) -> Scenario:
    """Check the bounds once, since runs are not, and return a scenario that holds each key."""
    base = with_changes(scenario, {key: middle(one) for key, one in vary.items()}, source)
    for key in vary:
        if not isinstance(value_at(base, key), float):
            raise InputError(f"{source}: {key}: only a numeric key can be varied")
    try:
        # No check in a scenario involves more than two keys.
        for corner in _corners({key: bounds(one) for key, one in vary.items()}) if vary else ():
            with_changes(base, corner, source)
    except InputError as error:
        if any(isinstance(one, Normal) for one in vary.values()):
            cure = "a normal draw can be bounded: {normal: [mean, sd], within: [low, high]}"
            raise InputError(f"{error} ({cure})") from None
        raise
    return base


def _told_apart(values: list[Any]) -> Iterator[Any]:
    """Number the laws that share a name, as the closures of one factory do."""
    seen: dict[str, list[int]] = {}
    for value in values:
        if isinstance(value, UsersLaw) and value.definition:
            namesakes = seen.setdefault(value, [])
            namesakes += [id(value.definition)] * (id(value.definition) not in namesakes)
            if place := namesakes.index(id(value.definition)):
                law = UsersLaw(f"{value}_{place + 1}")
                law.definition, law.namesake = value.definition, str(value)
                value = law
        yield value


def _typed_axis(scenario: Scenario, key: str, values: list[Any], source: str) -> tuple[Any, ...]:
    """Return an axis as the scenario, which holds its first value, reads it."""
    if isinstance(value_at(scenario, key), float):
        try:
            typed = tuple(map(to_number, values))
        except ValueError as error:
            raise InputError(f"{source}: {key}: {error}") from None
    else:
        typed = tuple(value_at(with_changes(scenario, {key: one}, source), key) for one in values)
    value, count = Counter(typed).most_common(1)[0]
    if count > 1:
        raise InputError(f"{source}: {key}: the value {value} is given twice")
    return typed


def _with_case(
    scenario: Scenario, case: Mapping[str, Any], point: Mapping[str, Any], source: str, name: str
) -> Scenario:
    """Apply both at once, as one may be valid only with the other, but name the one at fault."""
    try:
        return with_changes(scenario, {**case, **point}, f"{source}: grid")
    except InputError:
        with_changes(scenario, case, f"{source}: cases: {name}")
        raise


def checked_design(scenario: Scenario, file: StudyFile, source: str) -> Design:
    """Check every case at every point of the grid."""
    cases, first = file.cases or {"": {}}, {key: values[0] for key, values in file.grid.items()}
    name = next(iter(cases))
    example = _with_case(scenario, cases[name], first, source, name)
    grid = {
        key: _typed_axis(example, key, [*_told_apart(file.grid[key])], f"{source}: grid")
        for key in first
    }
    ranges = {key: (min(grid[key]), max(grid[key])) for key in Design(grid=grid).numeric_axes}
    words = {key: values for key, values in grid.items() if key not in ranges}
    if (count := len(cases) * math.prod(map(len, words.values()))) > MAX_SERIES:
        cause = f"the cases and the axes that are not numbers make {count:,} combinations"
        raise InputError(f"{source}: {cause}; the limit is {MAX_SERIES}")

    scenarios, typed = {}, {}
    for (name, case), values in product(cases.items(), product(*words.values())):
        point = first | dict(zip(words, values, strict=True))
        changed = _with_case(scenario, case, point, source, name)
        where = f" in the case {name}" if name else ""
        checked_base(changed, ranges, f"{source}: grid{where}")
        base = checked_base(changed, file.vary | ranges, f"{source}: vary{where}")
        scenarios[(name, *values)], typed[name] = base, {key: value_at(base, key) for key in case}
    return Design(typed if file.cases else {}, grid, scenarios)
