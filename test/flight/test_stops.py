"""Wherever a flight is stopped, a vehicle that obeys comes to rest inside the geofence."""

import pytest
from support.marks import quickly
from support.stops import WIRINGS, reckless_flight

from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS

CASES = [(*wiring, drag) for wiring in WIRINGS for drag in (0.0, 0.5)]
CASES += [(*wiring, "stock") for wiring in WIRINGS if wiring[0] in AUTOPILOTS]


@pytest.mark.parametrize("seeds", quickly([range(4), range(4, 40)], 0), ids=["few", "many"])
@pytest.mark.parametrize(("name", "feed_forward", "drag"), CASES)
def test_a_stop_ends_at_rest_inside_the_geofence(name, feed_forward, drag, seeds):
    stops = [reckless_flight(name, feed_forward, drag, seed) for seed in seeds]
    assert {stop.reason for stop in stops} <= {"leaving_geofence", "abort_requested"}
    assert min(stop.clearance for stop in stops) > 0
    assert max(stop.speed for stop in stops) < 0.15
