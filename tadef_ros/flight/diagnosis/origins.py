"""Compares `flight.*.origin` with the frames, and the places on Earth, that the vehicles give."""

import math
from collections.abc import Iterator, Mapping, Sequence

from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.placement import unjoined

EQUATOR_RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 6.69438e-3  # of WGS 84


def offset_between(start: Sequence[float], end: Sequence[float]) -> tuple[float, float, float]:
    """Return the metres east, north and up between two nearby latitudes, longitudes and heights."""
    latitude = math.radians(start[0])
    flattened = 1.0 - ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    across = EQUATOR_RADIUS / math.sqrt(flattened)
    along = across * (1.0 - ECCENTRICITY_SQUARED) / flattened
    east = math.radians(math.remainder(end[1] - start[1], 360.0)) * across * math.cos(latitude)
    return east, math.radians(end[0] - start[0]) * along, end[2] - start[2]


def origin_warnings(
    scenario: Scenario,
    places: Mapping[str, Sequence[float]],
    roots: Mapping[str, str] | None = None,
) -> Iterator[str]:
    """Give the right origins, where the first vehicle that has a place is taken to be right.

    An error is minded if it could make a capture, or close the separation. `roots` are the frames
    to which the poses have been carried.
    """
    if apart := unjoined(roots or {}):
        yield f"{apart}; if not, give flight.*.origin, or /tf_static (which needs tf2_msgs)"
    roles = [role for role in scenario.real_roles() if role in places]
    for role in roles[1:]:
        first, given = scenario.vehicle(roles[0]).origin, scenario.vehicle(role).origin
        offset = offset_between(places[roles[0]], places[role])
        right = [first[axis] + offset[axis] for axis in range(3)]
        if not math.isfinite(right[2]):  # PX4 may know its place and not its altitude
            right[2] = given[2]
        is_high = abs(right[2] - given[2]) > scenario.flight.separation / 2
        if is_high or math.dist(right[:2], given[:2]) > scenario.capture_radius:
            yield (
                f"flight.{role}.origin is {_typed(given)}, but by the vehicles' own origins it "
                f"should be {_typed(right)}, if the {roles[0]}'s is right"
            )


def _typed(point: Sequence[float]) -> str:
    return f"[{', '.join(f'{round(value, 2) + 0.0:g}' for value in point)}]"
