import pytest
from support.bridge import sent_by
from support.flights import LAB, dry_run, fly
from support.marks import quickly

from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.preflight.check import preflight_check
from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, LagLoop
from tadef_ros.flight.safety.checks import (
    clearance,
)
from tadef_ros.scenario.loading import with_changes

LOOPS = AUTOPILOTS | {"slow": lambda: LagLoop(0.6)}


@pytest.mark.parametrize("loop", quickly(LOOPS, 0))
def test_an_obedient_vehicle_stops_inside_the_fence_and_the_check_foresees_it(loop):
    changes = {"flight.geofence_max": [9, 20, 10], "flight.pursuer.virtual": True}
    scenario = with_changes(LAB, changes)
    flight = dry_run(scenario, LOOPS[loop])
    now, defender = fly(flight), flight.models["defender"]
    assert flight.experiment.fault.kind.word == "leaving_geofence"
    defender.command(sent_by(flight.bridges["defender"], now).velocity)
    for _ in range(500):
        defender.step(0.01)
        assert clearance(scenario.flight, defender.position) > 0
    assert (
        "the defender would leave the geofence" in preflight_check(scenario, flights=1).problems[0]
    )


def test_a_start_beside_the_fence_is_approached_slowly_enough():
    west = RunUp(LAB, "defender").staging_point[0] - 0.3
    changes = {"flight.geofence_min": [west, -50, 0.5], "flight.evader.virtual": True}
    flight = dry_run(with_changes(LAB, changes), LOOPS["px4"], staged=False)
    fly(flight)
    assert (flight.experiment.reason, flight.experiment.verdict.outcome.name) == ("", "INTERCEPTED")
