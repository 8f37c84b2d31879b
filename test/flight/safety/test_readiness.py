import math

import pytest

from tadef_ros.flight.safety.readiness import Estimate, Readiness, frame_fault, readiness_faults

READY = Readiness(True, True, True, True, True, "Offboard", "9%", valid_until=4)
OURS, HAIR = Estimate((1, 2, 3), 3), 1e-6


def faults(said, now=4, has_begun=False):
    found = list(readiness_faults("evader", said, now, has_begun))
    assert all(fault.vehicle == "evader" for fault in found)
    return [(fault.kind.word, fault.removeprefix("the evader")) for fault in found]


def test_a_vehicle_that_is_ready_or_says_nothing_gives_no_reason():
    assert faults(READY) == faults(Readiness(), 1e9) == []


@pytest.mark.parametrize(
    ("said", "kind", "words"),
    [
        ({"connected": False, "armed": False}, "status_lost", "'s own status does not come"),
        ({"valid_until": 4 - HAIR}, "status_lost", "'s own status does not come"),
        ({"valid_until": math.nan}, "status_lost", "'s own status does not come"),
        ({"armed": False}, "not_armed", " is not armed"),
        ({"airborne": False}, "not_airborne", " is not airborne"),
        ({"takes_setpoints": False}, "wrong_mode", " is not in Offboard mode"),
        ({"takes_setpoints": False, "mode": ""}, "vehicle_locked", " says that it cannot fly"),
        ({"failsafe": "EKF"}, "failsafe", "'s autopilot is in a failsafe (EKF)"),
        (
            {"failsafe": "EKF", "announcement": "lost"},
            "failsafe",
            "'s autopilot is in a failsafe (EKF; it last said 'lost')",
        ),
        ({"sagging_since": 4}, "battery_low", "'s battery is low (9%)"),
        ({"charged": False}, "battery_low", "'s battery is low (9%)"),
    ],
)
def test_each_fact_is_its_own_reason(said, kind, words):
    [(found, sentence)] = faults(READY._replace(**said))
    assert (found, sentence[: len(words)]) == (kind, words)


def test_a_mode_that_ends_in_flight_was_left():
    left = READY._replace(takes_setpoints=False)
    assert faults(left, has_begun=True) == [("wrong_mode", " has left Offboard mode")]


def test_in_flight_a_voltage_may_sag_for_five_seconds():
    assert not faults(READY._replace(sagging_since=HAIR - 1), has_begun=True)
    assert faults(READY._replace(sagging_since=-1), has_begun=True)


def own(east=0.0, north=0.0, up=0.0, degrees=0.0):
    heading = math.remainder(3 + math.radians(degrees), math.tau)
    return Estimate((1 + east, 2 + north, 3 + up), heading)


@pytest.mark.parametrize(
    ("name", "limit"), [("east", 0.15), ("north", 0.15), ("up", 0.15), ("degrees", 20)]
)
@pytest.mark.parametrize("way", [1, -1])
def test_two_frames_may_differ_by_so_much(name, limit, way):
    assert not frame_fault("evader", OURS, own(**{name: way * (limit - HAIR)}), 0.05)
    assert frame_fault("evader", OURS, own(**{name: way * (limit + HAIR)}), 0.05)


def test_the_limits_themselves_are_allowed():
    zero = Estimate((0, 0, 0), 0)
    assert not frame_fault("evader", zero, Estimate((0.1, 0, 0), math.radians(20)), 0)


def test_the_refusal_gives_the_offset():
    fault = frame_fault("evader", OURS, own(2, -3, 6, 90), 0)
    assert (fault.kind.word, fault.vehicle) == ("frames_differ", "evader")
    assert "off by 7.00 m, or (2.00, -3.00, 6.00) m, and turned by 90 degrees; feed" in fault
    assert fault.figures == pytest.approx(
        {"distance": 7, "east": 2, "north": -3, "up": 6, "turned_deg": 90}
    )


def test_a_heading_may_be_unknown_and_a_position_may_not():
    assert not frame_fault("evader", OURS, own(degrees=math.nan), 0)
    assert "0.00) m; feed" in frame_fault("evader", OURS, own(1, degrees=math.nan), 0)
    assert frame_fault("evader", OURS, own(math.nan), 0)
