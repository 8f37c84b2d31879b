"""The hard checks, as pure functions. Each is written so that a NaN fails it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from statistics import median
from typing import NamedTuple

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.safety.limits import CLIMB_LIMIT, ROUNDING
from tadef_ros.scenario.model import Flight
from tadef_ros.simulation.setup import NANOSECONDS

MAP_COORDINATES = 10_000.0  # m; no field is this far from its own origin. It only words a hint.
ZERO = (0.0, 0.0, 0.0)


class Setpoint(NamedTuple):
    """East, north and up on the field. It has a position only for a stack that takes one."""

    velocity: Sequence[float] = ZERO
    acceleration: Sequence[float] = ZERO
    position: Sequence[float] | None = None


def setpoint_fault(
    role: str,
    wanted: Setpoint,
    place: Sequence[float],
    max_speed: float,
    max_accel: float,
    max_lead: float,
) -> Fault:
    """Name the first limit that a setpoint breaks, for a vehicle that is at `place`."""
    for quantity, size, limit in (
        ("speed", math.hypot(*wanted.velocity), max_speed),
        ("rate of climb", abs(wanted.velocity[2]), CLIMB_LIMIT),
        ("acceleration", math.hypot(*wanted.acceleration), max_accel),
        ("distance from the vehicle", math.dist(wanted.position or place, place), max_lead),
    ):
        if not size <= limit * (1 + ROUNDING):
            facts = {"size": size, "limit": limit}
            return Fault(FaultKind.SETPOINT_REFUSED, role, quantity=quantity, **facts)
    return NO_FAULT


def is_current(stamp: int, clocks: Iterable[int], timeout: float, since: float = 0.0) -> bool:
    """Tell whether a stamp is of the present, by any of some clocks that were read `since` ago."""
    return any(-timeout <= (stamp - clock) / NANOSECONDS <= since + timeout for clock in clocks)


def steady_velocity(velocities: Iterable[Sequence[float]]) -> Sequence[float]:
    """Return the median on each axis; NaN if there is none."""
    return [*map(median, zip(*velocities, strict=True))] or (math.nan, math.nan)


def outside_geofence(flight: Flight, point: Sequence[float]) -> bool:
    """Tell whether a point is off the field."""
    bounds = zip(flight.geofence_min, point, flight.geofence_max, strict=True)
    return not all(low <= value <= high for low, value, high in bounds)


def clearance(flight: Flight, point: Sequence[float]) -> float:
    """Return the distance to the nearest side of the geofence; it is negative outside."""
    low, high = flight.geofence_min, flight.geofence_max
    return min(min(point[axis] - low[axis], high[axis] - point[axis]) for axis in (0, 1))


def stopping_point(
    flight: Flight,
    point: Sequence[float],
    velocity: Sequence[float],
    acceleration: Sequence[float] = ZERO,
) -> tuple[float, float, float]:
    """Return how far a vehicle may get if it is stopped now. A planar velocity has no climb.

    It must first undo its planar acceleration, which takes time and changes its velocity.
    """
    undoing = math.hypot(*acceleration[:2]) / flight.braking_jerk
    east, north = (velocity[axis] + acceleration[axis] * undoing / 2 for axis in (0, 1))
    ahead = undoing + flight.braking_delay + math.hypot(east, north) / (2 * flight.braking)
    up = (*velocity, 0.0)[2]
    above = flight.braking_delay + abs(up) / (2 * flight.braking)
    return point[0] + ahead * east, point[1] + ahead * north, point[2] + above * up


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
    if not outside_geofence(flight, (*point[:2], -point[2])):
        return "; if its z axis points down, set the bridge's world to ned"
    return ""


def geofence_fault(
    flight: Flight,
    role: str,
    point: Sequence[float],
    velocity: Sequence[float] = ZERO,
    ends: Iterable[Sequence[float]] = (),
) -> Fault:
    """Say so if a vehicle is outside the geofence, or must brake now to stay inside.

    `ends` are further points at which a stop may end.
    """
    ends = (stopping_point(flight, point, velocity), *ends)
    end = next((one for one in ends if outside_geofence(flight, one)), point)
    is_outside = outside_geofence(flight, point)
    if not outside_geofence(flight, end) and not is_outside:
        return NO_FAULT
    corners = flight.geofence_min, flight.geofence_max
    facts: dict[str, float | str] = {"east": point[0], "north": point[1], "up": point[2]}
    facts["fence"] = " to ".join("({:g}, {:g}, {:g})".format(*corner) for corner in corners)
    if is_outside:
        return Fault(FaultKind.OUTSIDE_GEOFENCE, role, hint=_hint(flight, point), **facts)
    speed, distance = math.hypot(*velocity), math.dist(point, end)
    return Fault(FaultKind.LEAVING_GEOFENCE, role, speed=speed, distance=distance, **facts)


def crowding(flight: Flight, heights: Mapping[str, float]) -> Iterator[Fault]:
    """Yield a fault for each pair that is too close. It names the one that left its height."""
    for pair in combinations(heights, 2):
        if not (gap := abs(heights[pair[0]] - heights[pair[1]])) >= flight.separation:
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
