"""Where a vehicle may be: inside the geofence with room to stop, and clear of the others."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.scenario.model import Flight

MAP_COORDINATES = 10_000.0  # m; no field is this far from its own origin


def outside_geofence(flight: Flight, point: Sequence[float]) -> bool:
    """Tell whether a point is off the field."""
    bounds = zip(flight.geofence_min, point, flight.geofence_max, strict=True)
    return not all(low <= value <= high for low, value, high in bounds)


def clearance(flight: Flight, point: Sequence[float]) -> float:
    """Return the distance to the nearest side of the geofence; it is negative outside."""
    bounds = zip(flight.geofence_min, point[:2], flight.geofence_max, strict=False)
    return min(min(value - low, high - value) for low, value, high in bounds)


def stopping_point(
    flight: Flight, point: Sequence[float], velocity: Sequence[float]
) -> tuple[float, float, float]:
    """Return how far a vehicle may get if it is stopped now. It holds its height meanwhile."""
    ahead = flight.braking_delay + math.hypot(*velocity[:2]) / (2 * flight.braking)
    return point[0] + ahead * velocity[0], point[1] + ahead * velocity[1], point[2]


def stoppable_speed(flight: Flight, distance: float) -> float:
    """Return the speed whose `stopping_point` is this far ahead."""
    lost = flight.braking * flight.braking_delay
    return math.sqrt(lost**2 + 2 * flight.braking * distance) - lost


def _hint(flight: Flight, point: Sequence[float]) -> str:
    size = max(map(abs, (*flight.geofence_min, *flight.geofence_max)))
    in_metres = [value / 1000 for value in point]
    if max(map(abs, point)) > 10 * size and max(map(abs, in_metres)) <= size:
        return "; that looks like millimetres, and poses must be in metres"
    if math.hypot(*point[:2]) > MAP_COORDINATES:
        return "; that looks like map coordinates, so set the vehicle's origin under flight"
    if point[2] < 0.0 and not outside_geofence(flight, (*point[:2], -point[2])):
        return "; if its z axis points down, set the bridge's world to ned"
    return ""


def geofence_fault(
    flight: Flight, role: str, point: Sequence[float], velocity: Sequence[float] = (0.0, 0.0)
) -> Fault:
    """Say so if a vehicle is outside the geofence, or must brake now to stay inside."""
    end = stopping_point(flight, point, velocity)
    is_outside = outside_geofence(flight, point)
    if not (is_outside or outside_geofence(flight, end)):
        return NO_FAULT
    corners = flight.geofence_min, flight.geofence_max
    facts: dict[str, float | str] = dict(zip(("east", "north", "up"), point, strict=True))
    facts["fence"] = " to ".join("({:g}, {:g}, {:g})".format(*corner) for corner in corners)
    if is_outside:
        return Fault(FaultKind.OUTSIDE_GEOFENCE, role, hint=_hint(flight, point), **facts)
    speed, distance = math.hypot(*velocity[:2]), math.dist(point, end)
    return Fault(FaultKind.LEAVING_GEOFENCE, role, speed=speed, distance=distance, **facts)


def crowding(flight: Flight, heights: Mapping[str, float]) -> Iterator[Fault]:
    """Yield a fault for each pair that is too close. It names the one that left its height."""
    for pair in combinations(heights, 2):
        if (gap := abs(heights[pair[0]] - heights[pair[1]])) < flight.separation:
            own = {role: getattr(flight, role).height for role in pair}
            stray = max((abs(heights[role] - own[role]), role) for role in pair)[1]
            yield Fault(
                FaultKind.TOO_CLOSE,
                stray,
                pair=" and the ".join(pair),
                distance=gap,
                separation=flight.separation,
                height=heights[stray],
                own=own[stray],
            )
