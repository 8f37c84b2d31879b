"""What `tadef doctor` says of each fault, with the test as the vehicles."""

import math
import random

import pytest
from support.flights import ROOM

from tadef_ros.flight.preflight.advice import ADVICE, GENERAL_ADVICE
from tadef_ros.flight.preflight.examination import Examination
from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.loading import with_changes
from tadef_ros.sources.frames import Reading

DATE = 1_800_000_000
GRAPH = {"poses": "/odom", "status": "", "setpoints": "nobody"}
READY = Readiness(True, True, True, True, True, "Guided", "80%", (47, 8, 400))


def examined(scenario=ROOM, said=READY, every=1, delay=0.02, up=0.0, seconds=4):
    """The changes are the defender's. All have 2 mm of noise, at 50 Hz."""
    examination = Examination(scenario, dict.fromkeys(ROLES, PRESETS["mavros"]))
    chance = random.Random(1)
    for step in range(50 * seconds):
        now = step / 50
        for role, one in examination.vehicles.items():
            mine = role == "defender"
            place = 0, 0, scenario.vehicle(role).height + up * mine
            position = tuple(chance.gauss(part, 0.002) for part in place)
            stamp = round(1e9 * (DATE + now - (delay if mine else 0.02)))
            if not mine or (every and step % every == 0):
                reading = Reading(stamp, position, (math.nan,) * 3, None)
                examination.take_reading(role, now, round(1e9 * (DATE + now)), reading)
            others = READY if role == "evader" else READY._replace(origin=None)
            one.vehicle.take_readiness(now, said if mine else others)
            one.watch(now)
    return [*examination.vehicles["defender"].findings(now, GRAPH), *examination.together(now)]


def test_a_sound_vehicle_is_measured():
    found = examined()
    lines = {one.check: one.found for one in found}
    assert not any(one.fault or one.advice for one in found)
    assert (lines["rate"], lines["delay"][:5]) == ("50.0 Hz", "20 ms")
    assert float(lines["noise"].removesuffix("mm")) == pytest.approx(2, abs=0.3)
    assert lines["status"] == "armed, airborne, in Guided mode, battery 80%"


@pytest.mark.parametrize(
    ("how", "failures"),
    [
        ({"every": 0}, {"poses": "no_odometry"}),
        ({"every": 10}, {"rate": "odometry_slow"}),
        ({"delay": 0.4}, {"delay": "odometry_late"}),
        ({"delay": 0.2}, {"clocks": "clocks_differ"}),
        ({"up": 0.4}, {"heights": "too_close"}),
        ({"up": 1.0}, {"heights": "would_cross"}),
        (
            {"up": 2, "said": READY._replace(charged=False)},
            {"position": "outside_geofence", "status": "battery_low", "heights": "would_cross"},
        ),
        ({"said": READY._replace(failsafe="EKF")}, {"status": "failsafe"}),
        ({"said": READY._replace(origin=(47.0005, 8, 400))}, {"origins": "origins_differ"}),
        ({"scenario": with_changes(ROOM, {"flight.max_speed": 0.48})}, {"plan": "cannot_be_flown"}),
    ],
)
def test_each_fault_fails_its_own_line_and_says_what_to_do(how, failures):
    failed = [one for one in examined(**how) if one.fault]
    assert {one.check: one.fault for one in failed} == failures
    assert all(one.advice for one in failed)


def test_the_advice_is_for_the_stack_that_was_found():
    def advice(**how):
        return " ".join(one.advice for one in examined(**how))

    astray = READY._replace(takes_setpoints=False, failsafe="CRITICAL")
    assert "PX4" not in advice(said=astray)
    assert "PX4 accepts" in advice(said=astray._replace(mode="Offboard"))
    assert "--ask" in advice(every=0)
    assert "this ROS domain" in advice(every=0, said=Readiness())


def test_no_fault_is_put_on_a_line_that_is_never_printed():
    printed = {one.check for one in examined()} | {"frame"}
    assert {check for check, _ in (*ADVICE.values(), GENERAL_ADVICE)} <= printed
