"""Each stack's messages, with the values that its source gives them."""

import math
from types import SimpleNamespace as Message

import pytest

from tadef_ros.flight.safety.readiness import Readiness, readiness_faults
from tadef_ros.flight.stacks.status import STACKS, StatusReader, in_words
from tadef_ros.nodes.parameters.options import BridgeOptions

FLYING = {
    "mavros": {
        "state": {"connected": True, "armed": True, "mode": "OFFBOARD", "system_status": 4},
        "extended_state": {"landed_state": 2},
        "battery": {"percentage": 0.15},
    },
    "px4": {
        "out/vehicle_control_mode": {"flag_armed": True, "flag_control_offboard_enabled": True},
        "out/vehicle_status": {"failsafe": False, "nav_state": 14},
        "out/vehicle_land_detected": {"landed": False},
        "out/battery_status": {"remaining": 0.15, "warning": 0},
    },
    "ardupilot": {
        "status": {"armed": True, "mode": 4, "flying": True, "failsafe": []},
        "battery": {"percentage": 0.15},
    },
    "crazyswarm2": {"status": {"supervisor_info": 798, "battery_voltage": 3.2, "pm_state": 0}},
}


def heard(stack, **changes):
    reader, topics = StatusReader(STACKS[stack]), {one.name: one for one in STACKS[stack].topics}
    for name, fields in FLYING[stack].items():
        said = reader.take(0, topics[name], Message(**fields | changes))
    return said


def reason(said, now=0, has_begun=False):
    return next(readiness_faults("evader", said, now, has_begun), "").removeprefix("the evader")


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
        *(("mavros", {"mode": m}, "not in Offboard or Guided") for m in ("CMODE(4)", "ACRO", "")),
        ("mavros", {"system_status": 5, "mode": "GUIDED"}, "in a failsafe (MAV_STATE_CRITICAL)"),
        ("mavros", {"system_status": 6}, "in a failsafe (MAV_STATE_EMERGENCY)"),
        ("mavros", {"system_status": 7}, "in a failsafe (MAV_STATE_POWEROFF)"),
        ("mavros", {"system_status": 8}, "in a failsafe (MAV_STATE_FLIGHT_TERMINATION)"),
        ("px4", {"failsafe": True, "nav_state": 5}, "in a failsafe (it is in the mode Return)"),
        ("px4", {"failsafe": True, "nav_state": 23}, "in a failsafe (it is in the mode 23)"),
        ("ardupilot", {"failsafe": [21, 22, 24, 25]}, "in a failsafe (FS_RADIO, FS_EKF, 25)"),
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


@pytest.mark.parametrize(("share", "words"), [(1.0, "100%"), (1.01, "")])
def test_a_charge_is_known_up_to_a_full_battery(share, words):
    assert heard("ardupilot", percentage=share).battery == words


def test_a_crazyflie_that_is_only_disarmed_is_not_called_locked_and_any_low_voltage_counts():
    said = heard("crazyswarm2", supervisor_info=513, battery_voltage=0.5)
    assert (said.takes_setpoints, said.sagging_since) == (None, 0)


@pytest.mark.parametrize("stack", STACKS)
def test_a_status_that_has_a_publisher_must_come_and_go_on_coming(stack):
    reader, (status, *others) = StatusReader(STACKS[stack]), STACKS[stack].topics
    assert not any(reason(reader.expect(topic)) for topic in others if not topic.is_vital)
    assert "does not come" in reason(reader.expect(status))
    assert not reason(heard(stack), 3.5)
    assert bool(reason(heard(stack), 3.501)) == (stack != "ardupilot")


@pytest.mark.parametrize(
    ("place", "is_known"),
    [
        *((place, True) for place in ((47, -122, 9), (-90, 180, 0), (51, 0, 9), (0, 9, 9))),
        *((place, False) for place in ((0, 0, 0), (90.5, 8, 0), (47, -180.5, 0), (math.nan,) * 3)),
    ],
)
def test_origins(place, is_known):
    point = Message(latitude=place[0], longitude=place[1], altitude=place[2])
    message = Message(position=point, ref_lat=place[0], ref_lon=place[1], ref_alt=place[2])
    for stack in ("mavros", "px4", "ardupilot"):
        assert STACKS[stack].topics[-1].read(message).origin == (place if is_known else None)


class Listener:
    """One reader, which hears a vehicle in flight."""

    def __init__(self, stack):
        self.reader, self._flying = StatusReader(STACKS[stack]), FLYING[stack]
        self.topics = {one.name: one for one in STACKS[stack].topics}

    def hear(self, now, name, *age, **changes):
        message = Message(**self._flying.get(name, {}) | changes)
        return self.reader.take(now, self.topics[name], message, *age)


def test_px4_must_say_whether_it_is_in_a_failsafe_if_it_can():
    px4 = Listener("px4")
    px4.reader.expect(px4.topics["out/vehicle_status"])
    assert "does not come" in reason(px4.hear(0, "out/vehicle_control_mode"))
    assert not reason(px4.hear(0, "out/vehicle_status"))


def test_a_failsafe_is_given_with_the_last_text_about_one():
    mavros = Listener("mavros")
    for text in ("Battery Failsafe", "Reached waypoint"):
        assert not reason(mavros.hear(0, "statustext/recv", text=text))
    said = mavros.hear(60, "state", system_status=5)
    assert reason(said, 60).endswith("(MAV_STATE_CRITICAL; it last said 'Battery Failsafe')")


@pytest.mark.parametrize(("age", "last"), [((), 13.5), ((3,), 10.5)])
def test_a_fact_that_is_no_longer_sent_expires(age, last):
    mavros = Listener("mavros")
    mavros.hear(10, "extended_state", *age, landed_state=1)
    assert mavros.hear(last, "state").airborne is False
    assert mavros.reader.known(last + 0.001).airborne is None


def test_a_status_and_an_origin_last_until_the_link_is_lost():
    mavros, point = Listener("mavros"), Message(latitude=47, longitude=8, altitude=9)
    mavros.hear(0, "state")
    mavros.hear(0, "global_position/gp_origin", position=point)
    said = mavros.reader.known(1000)
    assert (said.armed, said.origin) == (True, (47, 8, 9))
    mavros.hear(1001, "state", connected=False)
    assert mavros.hear(1002, "state").origin is None


@pytest.mark.parametrize("other", [-0.01, 0.9])
@pytest.mark.parametrize("names", [(("id0", ""), ("id1", "")), (("", "0"), ("", "1"))])
def test_one_battery_does_not_hide_another(other, names):
    mavros = Listener("mavros")
    for share, (location, frame) in zip((other, 0.1, other), (*names, names[0]), strict=True):
        header = Message(frame_id=frame)
        said = mavros.hear(0, "battery", percentage=share, location=location, header=header)
    assert reason(said) == "'s battery is low (10%)"


def test_in_flight_a_voltage_is_low_only_if_it_stays_so():
    crazyflie = Listener("crazyswarm2")
    for now, voltage in ((1, 3.1), (2, 3.7), (3, 3.1), (7.999, 3.0)):
        assert not reason(crazyflie.hear(now, "status", battery_voltage=voltage), now, True)
    assert "battery is low" in reason(crazyflie.hear(8, "status", battery_voltage=3.1), 8, True)


@pytest.mark.parametrize(("status", "has_fix"), [(-1, False), (0, True)])
def test_a_fix(status, has_fix):
    for stack, name in (("mavros", "global_position/raw/fix"), ("ardupilot", "navsat")):
        assert Listener(stack).hear(0, name, status=Message(status=status)).has_fix is has_fix


@pytest.mark.parametrize(("mode", "holds"), [("GUIDED", True), ("OFFBOARD", False)])
def test_only_arducopter_holds_its_place_at_a_velocity_of_zero(mode, holds):
    assert heard("mavros", mode=mode).holds_place is holds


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


@pytest.mark.parametrize(
    ("said", "mode"),
    [
        (Readiness(), ""),
        (Readiness(takes_setpoints=True, valid_until=1.0), "ready"),
        (Readiness(takes_setpoints=True, mode="Guided", armed=True), "Guided"),
        (Readiness(takes_setpoints=False, mode="Guided"), "not Guided"),
        (Readiness(takes_setpoints=True, armed=False), "disarmed"),
        (Readiness(takes_setpoints=True, failsafe="battery"), "failsafe"),
    ],
)
def test_what_a_vehicle_says_in_words(said, mode):
    assert in_words(said._replace(battery="87%"), 1.0) == {"mode": mode, "battery": "87%"}


@pytest.mark.parametrize("loss", [{"valid_until": 0.999}, {"connected": False}])
def test_nothing_is_shown_of_a_status_that_is_lost(loss):
    said = Readiness(takes_setpoints=True, battery="87%", **loss)
    assert in_words(said, 1.0) == {"mode": "status lost", "battery": ""}
