"""A vehicle whose poses and setpoints are in a frame of its own, which `/tf_static` places."""

import math

import numpy as np
import pytest
from support.bags import link
from support.bridge import LEVEL, STEP, LoneBridge
from support.flights import LAB

from tadef_ros.faults import FaultKind
from tadef_ros.flight.diagnosis.origins import origin_warnings
from tadef_ros.sources.frames import Reading

TURNED = link(0, "map", "uav/odom", (3, -2, 0), math.pi / 2)


def in_own_frame(reading):
    return reading._replace(frame="uav/odom")


def placed(**interface):
    lone = LoneBridge(**interface)
    lone.bridge.frames.take([TURNED])
    return lone.run(1.5, in_own_frame)


@pytest.mark.parametrize("frame", ["world", "body"])
def test_it_flies_east_on_the_field_by_flying_south_in_its_frame(frame):
    lone = placed(setpoint_frame=frame)
    assert lone.bridge.motion.position == pytest.approx([3, -2, LAB.flight.defender.height])
    lone.phase = "positioning"
    lone.run(2, in_own_frame)
    assert not lone.fault
    east, north, _ = lone.bridge.admitted.velocity
    assert math.hypot(east, north) > 0.1
    assert lone.velocity[:2] == pytest.approx([north, -east])


def test_a_position_and_a_heading_go_back_into_its_frame():
    lone = placed(setpoint_type="full_state")
    own = Reading(lone.stamp, tuple(lone.position), (0, 0, 0), LEVEL)
    lone.bridge.take_estimate(lone.now, own)
    assert not lone.fault
    assert lone.sent().position == pytest.approx(lone.position)
    assert lone.bridge.own_yaw == pytest.approx(0)

    lone.phase = "positioning"
    lone.run(STEP, in_own_frame)
    lone.bridge.frames.take([link(0, "map", "uav/odom", (4, -2, 0))])
    lone.run(STEP, in_own_frame)
    assert lone.fault.kind == FaultKind.FRAME_MOVED
    assert lone.sent().position == pytest.approx(lone.position, abs=1e-3)


def test_the_geofence_is_on_the_field():
    lone = LoneBridge()
    lone.bridge.frames.take([link(0, "map", "uav/odom", (LAB.flight.geofence_max[0] + 1, 0, 0))])
    assert lone.run(1.5, in_own_frame).fault.kind == FaultKind.OUTSIDE_GEOFENCE


@pytest.mark.parametrize(("east", "stops"), [(3, False), (3.001, True)])
def test_a_transform_that_changes_in_flight_is_a_stop(east, stops):
    lone = placed()
    lone.phase = "positioning"
    lone.run(1, in_own_frame)
    lone.bridge.frames.take([link(0, "map", "uav/odom", (east, -2, 0), math.pi / 2)])
    lone.run(STEP, in_own_frame)
    assert (lone.fault.kind == FaultKind.FRAME_MOVED) == stops == (not np.any(lone.velocity))


def test_a_link_of_tf_may_change_and_the_setpoint_turns_with_it():
    lone = placed()
    lone.phase, lone.bridge.frame_may_move = "positioning", True
    lone.run(1, in_own_frame)
    lone.bridge.frames.take([link(0, "map", "uav/odom", (3, -2, 0), math.pi / 2 + 0.01)])
    lone.run(STEP, in_own_frame)
    on_field, own = complex(*lone.bridge.admitted.velocity[:2]), complex(*lone.velocity[:2])
    assert (lone.fault, np.angle(on_field / own)) == ("", pytest.approx(math.pi / 2 + 0.01))


def test_frames_that_nothing_joins_are_a_warning():
    roots = {"evader": placed().bridge.placement.root, "pursuer": "other/odom"}
    assert "the evader's in map, the pursuer's in other/odom" in next(
        origin_warnings(LAB, {}, roots)
    )
