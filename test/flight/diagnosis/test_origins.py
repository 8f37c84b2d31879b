import math

import pytest
from support.bridge import LoneBridge
from support.flights import LAB

from tadef_ros.flight.diagnosis.origins import offset_between, origin_warnings
from tadef_ros.flight.referee.safety_monitor import SafetyMonitor
from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.scenario.loading import with_changes
from tadef_ros.sources.placement import Placement

HOME = (45.0, 179.9999, 400.0)
AWAY = (45.0001, -179.9999, 401.0)  # at 45 degrees, one of them is 111,132 m north and 78,847 east


def test_the_offset_is_that_of_the_ellipsoid_even_across_the_date_line():
    assert offset_between(HOME, AWAY) == pytest.approx((15.769, 11.113, 1), abs=0.001)


def warnings(origin, away=AWAY):
    origins = {"flight.evader.origin": [1, 2, 0], "flight.pursuer.origin": origin}
    return list(origin_warnings(with_changes(LAB, origins), {"pursuer": away, "evader": HOME}))


def test_the_warning_gives_values_that_end_it():
    assert warnings([0, 0, 0]) == [
        "flight.pursuer.origin is [0, 0, 0], but by the vehicles' own origins it should be "
        "[16.77, 13.11, 1], if the evader's is right"
    ]
    assert not warnings([16.77, 13.11, 1])


@pytest.mark.parametrize(("error", "count"), [(0.49, 0), (0.51, 1)])
def test_an_error_is_minded_if_it_could_make_a_capture_or_close_the_separation(error, count):
    assert len(warnings([16.77 + error, 13.11, 1])) == count
    assert len(warnings([16.77, 13.11, 1 - error])) == count


def test_an_unknown_altitude_leaves_the_plane_to_compare():
    assert "[16.77, 13.11, 3]" in warnings([0, 0, 3], (*AWAY[:2], math.nan))[0]


def refusals(origin, **flight):
    origins = {"flight.evader.origin": [1, 2, 0], "flight.pursuer.origin": origin}
    monitor = SafetyMonitor(with_changes(LAB, origins | {"flight": flight}))
    monitor.origins = {"pursuer": AWAY, "evader": HOME}
    return [one for one in monitor.refusals(0) if one.kind.word == "origins_differ"]


@pytest.mark.parametrize(("error", "count"), [(9.99, 0), (10.01, 1)])
def test_an_error_beyond_any_fix_refuses_the_start_unless_it_is_overruled(error, count):
    assert len(refusals([16.77, 13.11 - error, 1])) == count
    assert len(refusals([16.77, 13.11, 1 + 2 * error])) == count
    assert not refusals([16.77, 13.11 - error, 1], origin_tolerance=10.02)


def test_the_refusal_gives_the_values_and_the_way_to_overrule_it():
    (fault,) = refusals([0, 0, 0])
    assert (fault.vehicle, round(fault.figures["distance"])) == ("pursuer", 21)
    assert "should be [16.77, 13.11, 1]" in fault
    assert "flight.origin_tolerance" in fault


def test_an_origin_that_was_typed_into_two_vehicles_gives_no_advice():
    assert not warnings([30, 0, 0], (*HOME[:2], 0.0))


@pytest.mark.parametrize(
    ("said", "interface", "counts"),
    [
        ({}, {}, True),
        ({"has_fix": True}, {}, True),
        ({"has_fix": False}, {}, False),
        ({}, {"odometry_topic": "/mocap/defender/pose"}, False),
    ],
)
def test_an_origin_counts_only_if_it_was_measured_and_the_poses_begin_there(
    said, interface, counts
):
    bridge = LoneBridge(**interface).bridge
    bridge.take_readiness(0, Readiness(origin=HOME, **said))
    assert bridge.origin_of_poses == (HOME if counts else None)
    bridge.placement = Placement("map", shift=(1, 0, 0))
    assert bridge.origin_of_poses is None
