"""Each stack's messages, with the values that its source gives them."""

import math
from types import SimpleNamespace as Message

import pytest

from tadef_ros.flight.safety.readiness import readiness_faults
from tadef_ros.flight.stacks.status import STACKS, StatusReader
from tadef_ros.nodes.parameters.options import BridgeOptions

FLYING = {
    "mavros": {
        "state": {"connected": True, "armed": True, "mode": "OFFBOARD", "system_status": 4},
        "extended_state": {"landed_state": 2},
        "battery": {"percentage": 0.15},
    },
    "px4": {
        "out/vehicle_control_mode": {"flag_armed": True, "flag_control_offboard_enabled": True},
        "out/vehicle_land_detected": {"landed": False},
        "out/battery_status": {"remaining": 0.15, "warning": 0},
    },
    "ardupilot": {
        "status": {"armed": True, "mode": 4, "flying": True, "failsafe": [21]},
        "battery": {"percentage": 0.15},
    },
    "crazyswarm2": {"status": {"supervisor_info": 798, "battery_voltage": 3.2, "pm_state": 0}},
}


def heard(stack, **changes):
    reader, topics = StatusReader(STACKS[stack]), {one.name: one for one in STACKS[stack].topics}
    for name, fields in FLYING[stack].items():
        said = reader.take(0, topics[name], Message(**fields | changes))
    return said


def reason(said, now=0):
    return next(readiness_faults("evader", said, now, False), "").removeprefix("the evader")


@pytest.mark.parametrize("stack", STACKS)
def test_a_vehicle_in_flight_is_ready(stack):
    said = heard(stack)
    assert (said.armed, said.airborne, said.takes_setpoints, said.charged) == (True,) * 4


@pytest.mark.parametrize(
    ("stack", "changes", "words"),
    [
        ("mavros", {"connected": False, "armed": False, "mode": ""}, "its link is lost"),
        ("mavros", {"armed": False}, "is not armed"),
        *(("mavros", {"landed_state": state}, "is not airborne") for state in (1, 3, 4)),
        ("mavros", {"landed_state": 0, "system_status": 3}, "is not airborne"),
        ("mavros", {"system_status": 3}, "is not airborne"),
        *(("mavros", {"mode": m}, "not in Offboard mode") for m in ("POSCTL", "AUTO.LAND")),
        *(("mavros", {"mode": m}, "not in Guided mode") for m in ("LOITER", "GUIDED_NOGPS")),
        ("mavros", {"mode": "CMODE(4)"}, "not in Offboard or Guided mode"),
        ("mavros", {"percentage": 0.149}, "battery is low (15%)"),
        ("mavros", {"percentage": 0.0}, "battery is low (0%)"),
        ("px4", {"flag_armed": False}, "is not armed"),
        ("px4", {"landed": True}, "is not airborne"),
        ("px4", {"flag_control_offboard_enabled": False}, "not in Offboard mode"),
        ("px4", {"remaining": 0.149}, "battery is low"),
        ("px4", {"remaining": 0.3, "warning": 1}, "battery is low (30%)"),
        ("px4", {"remaining": -1.0, "warning": 4}, "battery is low (PX4 warns)"),
        ("ardupilot", {"armed": False}, "is not armed"),
        ("ardupilot", {"flying": False}, "is not airborne"),
        ("ardupilot", {"mode": 9}, "not in Guided mode"),
        ("ardupilot", {"percentage": 0.149}, "battery is low"),
        ("ardupilot", {"failsafe": [22], "percentage": 0.5}, "battery is low (its failsafe is on)"),
        ("crazyswarm2", {"supervisor_info": 513}, "is not armed"),
        ("crazyswarm2", {"supervisor_info": 526}, "is not airborne"),
        *(("crazyswarm2", {"supervisor_info": bits}, "cannot fly") for bits in (580, 62, 132, 18)),
        ("crazyswarm2", {"battery_voltage": 3.19}, "battery is low (3.19 V)"),
        ("crazyswarm2", {"pm_state": 3}, "battery is low"),
    ],
)
def test_each_reason(stack, changes, words):
    assert words in reason(heard(stack, **changes))


@pytest.mark.parametrize(
    ("stack", "changes"),
    [
        ("mavros", {"mode": "GUIDED", "landed_state": 0, "percentage": -0.01}),
        ("px4", {"remaining": -1.0}),
        ("px4", {"remaining": 0.0, "warning": 7}),
        ("ardupilot", {"percentage": math.nan}),
        ("crazyswarm2", {"battery_voltage": 0.0}),
    ],
)
def test_what_a_stack_does_not_know_stops_nothing(stack, changes):
    assert not reason(heard(stack, **changes))


@pytest.mark.parametrize("stack", STACKS)
def test_a_status_that_has_a_publisher_must_come_and_go_on_coming(stack):
    reader, (status, *others) = StatusReader(STACKS[stack]), STACKS[stack].topics
    assert not any(reason(reader.expect(topic)) for topic in others)
    assert "does not come" in reason(reader.expect(status))
    assert not reason(heard(stack), 3.5)
    assert bool(reason(heard(stack), 3.501)) == (stack != "ardupilot")


@pytest.mark.parametrize(
    ("place", "is_known"),
    [((47, -122, 9), True), ((0, 0, 0), False), ((4e6, 6e5, 5e6), False), ((math.nan,) * 3, False)],
)
def test_origins(place, is_known):
    point = Message(latitude=place[0], longitude=place[1], altitude=place[2])
    message = Message(position=point, ref_lat=place[0], ref_lon=place[1], ref_alt=place[2])
    for stack in ("mavros", "px4", "ardupilot"):
        assert STACKS[stack].topics[-1].read(message).origin == (place if is_known else None)


MOCAP = {"odometry_topic": "/mocap/pose"}


@pytest.mark.parametrize(
    ("given", "found"),
    [
        ({"vehicle_name": "/uav1"}, ("mavros", "/uav1/mavros")),
        ({"setpoint_topic": "mux/in"}, ("mavros", "evader/mavros")),
        ({"preset": "px4", **MOCAP}, ("px4", "evader/fmu")),
        ({"preset": "crazyswarm2", "vehicle_name": "cf1"}, ("crazyswarm2", "cf1")),
        ({"preset": "crazyswarm2", "stack": "none"}, ("", "evader")),
        (
            {"setpoint_topic": "/ap/cmd_vel", "odometry_topic": "/ap/pose/filtered"},
            ("ardupilot", "/ap"),
        ),
        ({"setpoint_topic": "/ap/cmd_vel", "stack": "ardupilot", **MOCAP}, ("ardupilot", "/ap")),
        ({"setpoint_topic": "mux/in", **MOCAP}, ("", "mux")),
        ({"stack_namespace": "/{agent}/fcu/"}, ("mavros", "/evader/fcu")),
        ({"preset": "gazebo"}, ("", "model/evader")),
    ],
)
def test_a_stack_is_found_by_its_topics(given, found):
    assert BridgeOptions.checked(given, "").interface().stack_and_namespace("evader") == found
