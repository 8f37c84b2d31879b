import math

import pytest

from tadef_ros.flight.safety import checks
from tadef_ros.flight.safety.checks import Setpoint
from tadef_ros.scenario.loading import load_scenario

LOW, HIGH = (-3, -4, 0.25), (5, 6, 2.5)
CHANGES = {"geofence_min": LOW, "geofence_max": HIGH, "braking": 2, "braking_delay": 0.5}
FLIGHT = load_scenario("room", {"flight": CHANGES | {"separation": 0.5}}).flight
MIDDLE, HAIR = (1, 1, 1.5), 1e-6
WALLS = [(axis, corner[axis], way) for corner, way in ((LOW, -1), (HIGH, 1)) for axis in range(3)]


def replaced(vector, axis, value):
    return (*vector[:axis], value, *vector[axis + 1 :])


def setpoint_fault(wanted):
    return checks.setpoint_fault("evader", wanted, MIDDLE, 5, 13, 0.25)


@pytest.mark.parametrize(
    ("quantity", "limit", "at"),
    [
        ("speed", 5, lambda f: Setpoint((3 * f, -4 * f, 0))),
        ("speed", 5, lambda f: Setpoint((math.sqrt(25 - 0.16) * f, 0, 0.4 * f))),
        ("rate of climb", 0.5, lambda f: Setpoint((0, 0, 0.5 * f))),
        ("rate of climb", 0.5, lambda f: Setpoint((0, 0, -0.5 * f))),
        ("acceleration", 13, lambda f: Setpoint(acceleration=(3 * f, 4 * f, -12 * f))),
        ("distance from the vehicle", 0.25, lambda f: Setpoint(position=(1, 1 + f / 4, 1.5))),
        ("distance from the vehicle", 0.25, lambda f: Setpoint(position=(1, 1, 1.5 - f / 4))),
    ],
)
def test_each_limit_of_a_setpoint(quantity, limit, at):
    assert not setpoint_fault(at(1 + 1e-12))
    assert setpoint_fault(at(math.nan)) and setpoint_fault(at(math.inf))  # noqa: PT018
    fault = setpoint_fault(at(1 + 1e-8))
    assert (fault.kind.word, fault.vehicle) == ("setpoint_refused", "evader")
    assert f"whose {quantity} is " in fault
    assert fault.figures == pytest.approx({"size": limit, "limit": limit})


def test_a_limit_of_zero_lets_zero_pass():
    assert not checks.setpoint_fault("evader", Setpoint(), MIDDLE, 0, 0, 0)


@pytest.mark.parametrize(("since", "latest"), [((), 10_250_000_000), ((2,), 12_250_000_000)])
def test_a_stamp_is_current_within_the_timeout_of_either_clock(since, latest):
    stamps = (9_749_999_999, 9_750_000_000, latest, latest + 1)
    for clocks in ([10**10, 10**18], [0, 10**10]):
        found = [checks.is_current(stamp, clocks, 0.25, *since) for stamp in stamps]
        assert found == [False, True, True, False]


def test_one_spike_does_not_move_the_steady_velocity_and_none_is_unknown():
    assert checks.steady_velocity([(1, 2), (900, -900), (1.5, 3)]) == [1.5, 2]
    assert checks.geofence_fault(FLIGHT, "evader", MIDDLE, checks.steady_velocity([]))


@pytest.mark.parametrize(("axis", "wall", "outward"), WALLS)
def test_each_wall_of_the_geofence(axis, wall, outward):
    def kind(place, speed=0):
        point, velocity = replaced(MIDDLE, axis, place), replaced((0, 0, 0), axis, outward * speed)
        fault = checks.geofence_fault(FLIGHT, "pursuer", point, velocity)
        assert fault.vehicle == "pursuer" or not fault
        return fault.kind.word

    assert kind(wall) == "none"
    assert kind(wall + outward * HAIR) == kind(math.nan) == "outside_geofence"
    assert kind(wall + outward * HAIR, speed=-1) == "outside_geofence"
    needed = 1.5 * 0.5 + 1.5**2 / (2 * 2)
    assert kind(wall - outward * needed, speed=1.5) == "none"
    assert kind(wall - outward * (needed - HAIR), speed=1.5) == "leaving_geofence"
    assert kind(MIDDLE[axis], speed=math.nan) == "leaving_geofence"


def test_a_vehicle_brakes_along_its_velocity():
    assert checks.stopping_point(FLIGHT, MIDDLE, (3, -4)) == (1 + 5.25, 1 - 7, 1.5)
    speed = checks.stoppable_speed(FLIGHT, 4)
    assert checks.stopping_point(FLIGHT, MIDDLE, (0, speed)) == pytest.approx((1, 5, 1.5))
    harder = FLIGHT.with_field("braking", 3)
    assert checks.stoppable_speed(harder, 3 * 0.5 + 9 / 6) == pytest.approx(3)


def test_a_vehicle_that_must_brake_is_told_its_figures():
    assert checks.geofence_fault(FLIGHT, "evader", (1, 2, 1.5), (3, -4, 0)) == (
        "the evader was about to leave the geofence: at (1.00, 2.00, 1.50) m and 5.00 m/s it "
        "needs 8.75 m to stop, and the fence runs from (-3, -4, 0.25) to (5, 6, 2.5)"
    )


@pytest.mark.parametrize(
    ("point", "room"), [((-2, 1, 9), 1), ((4.5, 1, 0), 0.5), ((1, -5, 1), -1), ((1, 4), 2)]
)
def test_the_clearance_is_to_the_nearest_side(point, room):
    assert checks.clearance(FLIGHT, point) == room


MILLIMETRES = "; that looks like millimetres, and poses must be in metres"
MAP = "; that looks like map coordinates, so set the vehicle's origin under flight"
DOWN = "; if its z axis points down, set the bridge's world to ned"


@pytest.mark.parametrize(
    ("point", "hint"),
    [
        ((60, 0, 1), ""),
        ((-60.1, 0, 1), MILLIMETRES),
        ((0, -6000, 600), MILLIMETRES),
        ((0, -6001, 600), ""),
        ((6000, 8000, 9000), ""),
        ((6000, 8001, 1), MAP),
        ((1, 1, -0.6), DOWN),
        ((1, 1, -0.1), ""),
        ((9, 1, -0.6), ""),
    ],
)
def test_a_vehicle_outside_is_placed_with_a_hint(point, hint):
    fault = checks.geofence_fault(FLIGHT, "evader", point)
    assert fault.endswith(f"the fence runs from (-3, -4, 0.25) to (5, 6, 2.5){hint}")
    assert fault.figures == dict(zip(("east", "north", "up"), point, strict=True))


@pytest.mark.parametrize(("height", "count"), [(1.25, 0), (1.25 + HAIR, 1), (math.nan, 2)])
def test_two_vehicles_keep_their_separation(height, count):
    heights = {"evader": 0.5, "defender": height, "pursuer": 1.75}
    assert len([*checks.crowding(FLIGHT, heights)]) == count


@pytest.mark.parametrize(
    ("heights", "stray", "ending"),
    [
        ((0.6, 0.9), "defender", "the defender is at 0.90 m, and its own height is 1.2 m"),
        ((0.9, 1.2), "evader", "the evader is at 0.90 m, and its own height is 0.6 m"),
    ],
)
def test_the_one_that_left_its_height_is_named(heights, stray, ending):
    (fault,) = checks.crowding(FLIGHT, dict(zip(("evader", "defender"), heights, strict=True)))
    assert (fault.kind.word, fault.vehicle) == ("too_close", stray)
    assert fault == (
        "the evader and the defender are 0.300 m apart in height, less than flight.separation "
        f"(0.5 m): {ending}"
    )


def test_a_missing_axis_is_an_error_and_never_a_pass():
    with pytest.raises(ValueError, match="shorter"):
        checks.outside_geofence(FLIGHT, (0, 0))
    with pytest.raises(ValueError, match="shorter"):
        checks.steady_velocity([(0, 0, 9), (0, 0)])


def test_a_vast_fence_is_written_as_it_is_typed():
    vast = FLIGHT.with_field("geofence_max", (1e6, 1e6, 9))
    assert checks.geofence_fault(vast, "evader", (0, 0, 10)).endswith("to (1e+06, 1e+06, 9)")
