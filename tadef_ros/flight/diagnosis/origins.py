"""Compares `flight.*.origin` with the frames, and the places on Earth, that the vehicles give."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.placement import unjoined

EQUATOR_RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 6.69438e-3  # of WGS 84
VERTICAL_ERROR = 2.0  # times the level one, in a satellite fix


def offset_between(start: Sequence[float], end: Sequence[float]) -> tuple[float, float, float]:
    """Return the metres east, north and up between two nearby latitudes, longitudes and heights."""
    latitude = math.radians(start[0])
    flattened = 1.0 - ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    across = EQUATOR_RADIUS / math.sqrt(flattened)
    along = across * (1.0 - ECCENTRICITY_SQUARED) / flattened
    east = math.radians(math.remainder(end[1] - start[1], 360.0)) * across * math.cos(latitude)
    return east, math.radians(end[0] - start[0]) * along, end[2] - start[2]


def measured(places: Mapping[str, Sequence[float]]) -> dict[str, Sequence[float]]:
    """Leave out the origins that two vehicles share. No two fixes agree, so those were typed in."""
    counts = Counter(tuple(place[:2]) for place in places.values())
    return {role: place for role, place in places.items() if counts[tuple(place[:2])] == 1}


class _Mismatch(NamedTuple):
    role: str
    level: float  # m
    upright: float  # m
    advice: str


def right_origins(
    scenario: Scenario, places: Mapping[str, Sequence[float]]
) -> dict[str, list[float]]:
    """Return the origin of each vehicle that has a place. The first one's is taken to be right."""
    roles, origins = [role for role in scenario.real_roles() if role in measured(places)], {}
    for role in roles:
        first, given = scenario.vehicle(roles[0]).origin, scenario.vehicle(role).origin
        offset = offset_between(places[roles[0]], places[role])
        right = [first[axis] + offset[axis] for axis in range(3)]
        if not math.isfinite(right[2]):  # PX4 may know its place and not its altitude
            right[2] = given[2]
        origins[role] = right
    return origins


def _mismatches(scenario: Scenario, places: Mapping[str, Sequence[float]]) -> Iterator[_Mismatch]:
    origins = right_origins(scenario, places)
    for role, right in origins.items():
        given = scenario.vehicle(role).origin
        advice = (
            f"flight.{role}.origin is {_typed(given)}, but by the vehicles' own origins it "
            f"should be {_typed(right)}, if the {next(iter(origins))}'s is right"
        )
        yield _Mismatch(role, math.dist(right[:2], given[:2]), abs(right[2] - given[2]), advice)


def _is_beyond_a_fix(scenario: Scenario, mismatch: _Mismatch) -> bool:
    return max(mismatch.level, mismatch.upright / VERTICAL_ERROR) > scenario.flight.origin_tolerance


def origin_faults(scenario: Scenario, places: Mapping[str, Sequence[float]]) -> Iterator[Fault]:
    """Yield a fault for each origin that is farther off than a satellite fix could be."""
    for one in _mismatches(scenario, places):
        if _is_beyond_a_fix(scenario, one):
            distance = math.hypot(one.level, one.upright)
            yield Fault(FaultKind.ORIGINS_DIFFER, one.role, advice=one.advice, distance=distance)


def origin_warnings(
    scenario: Scenario,
    places: Mapping[str, Sequence[float]],
    roots: Mapping[str, str] | None = None,
) -> Iterator[str]:
    """Give the right origins, where an error could make a capture or close the separation.

    `roots` are the frames to which the poses have been carried.
    """
    if apart := unjoined(roots or {}):
        yield f"{apart}; if not, give flight.*.origin, or /tf_static (which needs tf2_msgs)"
    for one in _mismatches(scenario, places):
        if one.upright > scenario.flight.separation / 2 or one.level > scenario.capture_radius:
            yield one.advice


def _typed(point: Sequence[float]) -> str:
    return f"[{', '.join(f'{round(value, 2) + 0.0:g}' for value in point)}]"
