"""From the topics of a lab to its params file, and from an autopilot's parameters to advice."""

from pathlib import Path

import pytest
from support.flights import LAB

from tadef_ros.flight.diagnosis.origins import right_origins
from tadef_ros.flight.preflight.autopilot_settings import remarks
from tadef_ros.flight.preflight.lineup import Sighting, cast, listed, params_text, sightings
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher.roster import Request, engagement_nodes, interfaces_of
from tadef_ros.launcher.settings import apply_params_file

PX4 = {"COM_OBL_RC_ACT": 0, "COM_OF_LOSS_T": 1, "NAV_RCL_ACT": 2, "RTL_RETURN_ALT": 60}
PX4 |= {"MPC_XY_VEL_MAX": 12, "GF_ACTION": 2, "GF_MAX_HOR_DIST": 50, "COM_RC_OVERRIDE": 3}
ARDUCOPTER = {"GUID_TIMEOUT": 1, "WPNAV_SPEED": 500, "WPNAV_ACCEL": 250, "PSC_JERK_XY": 5}
ARDUCOPTER |= {"FENCE_ENABLE": 1, "BATT_LOW_VOLT": 10.5}


def test_a_vehicle_publishes_a_status_beside_its_stacks_other_topics():
    published = {"/evader/state": True, "/mavros/state": True, "/mavros/local_position/odom": False}
    for name, is_there in (("px4_10", True), ("px4_2", True), ("px4_3", False)):
        published[f"/{name}/fmu/out/vehicle_control_mode_v1"] = is_there
        published[f"/{name}/fmu/in/trajectory_setpoint"] = True
    assert listed(sightings(published)) == "/mavros (mavros), /px4_2 (px4), /px4_10 (px4)"


@pytest.mark.parametrize(
    ("names", "roles"),
    [
        ("a b c d", {"evader": "a", "defender": "b", "pursuer": "c"}),
        ("a b", {"defender": "a", "pursuer": "b"}),
        ("a pursuer", {"defender": "a", "pursuer": "pursuer"}),
        ("a b evader", {"evader": "evader", "defender": "a", "pursuer": "b"}),
    ],
)
def test_roles_go_by_name_and_then_in_order(names, roles):
    found = cast({role: role for role in ROLES}, [Sighting("px4", one) for one in names.split()])
    assert {role: one.namespace for role, one in found.items()} == roles


@pytest.mark.parametrize(
    ("stack", "namespace", "flight_namespace", "topic"),
    [
        ("px4", "/px4_1/fmu", "/", "px4_1/fmu/in/trajectory_setpoint"),
        ("px4", "/fmu", "/", "/fmu/in/trajectory_setpoint"),
        ("px4", "/px4_1/fmu", "/team", "/px4_1/fmu/in/trajectory_setpoint"),
        ("mavros", "/team/uav/mavros", "/team", "uav/mavros/setpoint_velocity/cmd_vel"),
        ("mavros", "/uav", "/", "/uav/setpoint_velocity/cmd_vel"),
        ("crazyswarm2", "/cf1", "/", "cf1/cmd_full_state"),
    ],
)
def test_the_file_points_a_bridge_at_its_vehicle(stack, namespace, flight_namespace, topic):
    bridges = {"defender": Sighting(stack, namespace).bridge_parameters(flight_namespace)}
    origins = right_origins(LAB, {"defender": (47, 8, 400), "pursuer": (47.0001, 8, 401)})
    Path("p.yaml").write_text(params_text(bridges, origins, ["evader"], ["A comment"]))
    nodes = engagement_nodes(Request(plant=stack))
    nodes, scenario, notes = apply_params_file(Path("p.yaml"), nodes, LAB, flight_namespace)
    assert interfaces_of(nodes)["defender"].setpoint_topic == topic
    assert (scenario.real_roles(), notes) == (["defender", "pursuer"], [])
    assert list(scenario.flight.pursuer.origin) == [0, 11.12, 1]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (PX4, "Position mode; with no transmitter it climbs toward 60 m and returns home"),
        (PX4 | {"COM_OBL_RC_ACT": 7}, "1 s after our last setpoint it disarms and falls"),
        (PX4 | {"COM_OBL_RC_ACT": 5}, ""),
        (PX4 | {"COM_OBL_RC_ACT": 5, "MPC_XY_VEL_MAX": 4.9}, "4.9 m/s"),
        (PX4 | {"COM_OBL_RC_ACT": 5, "GF_ACTION": 1}, "no fence"),
        (PX4 | {"COM_OBL_RC_ACT": 5, "COM_RC_OVERRIDE": 1}, "the sticks do not"),
        (ARDUCOPTER, ""),
        (ARDUCOPTER | {"GUID_TIMEOUT": 3}, "flies on for 3 s"),
        (ARDUCOPTER | {"WPNAV_ACCEL": 249}, "acceleration 2.49 m/s^2 (WPNAV_ACCEL)"),
        (ARDUCOPTER | {"PSC_NE_JERK": 4}, "jerk 4 m/s^3 (PSC_NE_JERK)"),
        (ARDUCOPTER | {"BATT_LOW_VOLT": 0}, "low voltage"),
        ({"COM_OBL_RC_ACT": 7}, ""),  # MAVROS has yet to fetch the rest
    ],
)
def test_a_setting_that_does_not_suit_the_flight_gets_advice(values, words):
    warned = [one.found for one in remarks(LAB.flight, values) if one.advice]
    assert [words in one for one in warned] == ([True] if words else [])
