import pytest
from support.flights import LAB, ROOM, dry_run, fly
from support.marks import quickly

from tadef_ros.flight.airspace import clearance, geofence_fault, stoppable_speed, stopping_point
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.preflight.check import preflight_check
from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, LagLoop
from tadef_ros.scenario.loading import with_changes

LOOPS = AUTOPILOTS | {"slow": lambda: LagLoop(0.6)}


@pytest.mark.parametrize(
    ("point", "ending"),
    [
        (
            (4, 0.5, 1),
            "at (4.00, 0.50, 1.00) m, and the fence runs from (-3, -3, 0.2) to (3, 3, 2.5)",
        ),
        ((-1900, 1400, 600), "poses must be in metres"),
        ((465_000, 5_249_000, 410), "map coordinates, so set the vehicle's origin under flight"),
        ((1, 1, -0.6), "set the bridge's world to ned"),
    ],
)
def test_a_vehicle_outside_is_placed_with_a_hint(point, ending):
    assert geofence_fault(ROOM.flight, "evader", point).endswith(ending)


def test_the_stoppable_speed_stops_at_its_distance():
    speed = stoppable_speed(LAB.flight, 4)
    assert stopping_point(LAB.flight, (1, 0, 2), (0, -speed)) == pytest.approx((1, -4, 2))


@pytest.mark.parametrize("loop", quickly(LOOPS, 1))
def test_an_obedient_vehicle_stops_inside_the_fence_and_the_check_foresees_it(loop):
    changes = {"flight.geofence_max": [9, 20, 10], "flight.pursuer.virtual": True}
    scenario = with_changes(LAB, changes)
    flight = dry_run(scenario, LOOPS[loop])
    now, defender = fly(flight), flight.models["defender"]
    assert flight.experiment.fault.kind.word == "leaving_geofence"
    defender.command(flight.bridges["defender"].setpoint(now).tolist())
    for _ in range(500):
        defender.step(0.01)
        assert clearance(scenario.flight, defender.position) > 0
    assert "the defender would leave the geofence" in preflight_check(scenario).problems[0]


@pytest.mark.thorough
def test_a_start_beside_the_fence_is_approached_slowly_enough():
    west = RunUp(LAB, "defender").staging_point[0] - 0.3
    changes = {"flight.geofence_min": [west, -50, 0.5], "flight.evader.virtual": True}
    flight = dry_run(with_changes(LAB, changes), LOOPS["px4"], staged=False)
    fly(flight)
    assert (flight.experiment.reason, flight.experiment.verdict.outcome.name) == ("", "INTERCEPTED")
