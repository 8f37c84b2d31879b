import numpy as np
import pytest
from support.flights import LAB

from tadef_ros.errors import InputError, TadefError
from tadef_ros.flight.safety.handover import Handover
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.flight.stacks import message_types
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.launcher.roster import Request, engagement_nodes, vehicle_topics
from tadef_ros.launcher.settings import apply_params_file
from tadef_ros.nodes.parameters.options import BridgeOptions
from tadef_ros.resources import share_folder
from tadef_ros.retired.offboard import Offboard
from tadef_ros.sources.frames import Motion


def streamed(preset, flying=(20, 25), ground=0, said=lambda now: Readiness(), finished=99):
    """On the ground for 5 s, a take-off of 4 s, a hover, a flight, and a hover again."""
    handover, times = Handover(LAB.flight, PRESETS[preset]), []
    for now in np.arange(0, 30, 0.02).tolist():
        climb, height = 0.5 * (5 < now < 9), np.clip(0.5 * (now - 5), 0, 2)
        motion = Motion(np.array([0, 0, ground + height]), np.array([0, 0, climb]), np.eye(3))
        is_flying, is_finished = flying[0] <= now < flying[1], now >= finished
        handover.update(now, motion, is_flying=is_flying, said=said(now), is_finished=is_finished)
        times += [now] * handover.is_streaming
    assert np.diff(times).max(initial=0) < 0.03
    return times[:1] + times[-1:]


@pytest.mark.parametrize(
    ("preset", "span"),
    [("gazebo", [0, 30]), ("px4", [0, 30]), ("mavros", [10, 30]), ("crazyswarm2", [20, 26])],
)
def test_setpoints_begin_and_end_as_each_stack_needs(preset, span):
    assert streamed(preset) == pytest.approx(span, abs=0.05)


@pytest.mark.parametrize(
    ("ground", "said", "span"),
    [
        (1.1, lambda now: Readiness(armed=True, airborne=5 < now < 28), [10, 28]),
        (1.1, lambda now: Readiness(armed=now > 4.5), [10, 30]),
        (0, lambda now: Readiness(armed=now < 25), [10, 26]),  # one stop could be lost
        (-2, lambda now: Readiness(airborne=now > 5), [10, 30]),
    ],
)
def test_a_vehicle_is_airborne_when_it_says_so_whatever_its_height(ground, said, span):
    assert streamed("mavros", ground=ground, said=said) == pytest.approx(span, abs=0.05)


def test_a_crazyflie_is_not_held_once_the_status_says_finished():
    assert streamed("crazyswarm2", finished=25) == pytest.approx([20, 25], abs=0.05)


def test_a_crazyflie_that_never_flew_is_left_alone():
    assert streamed("crazyswarm2", flying=(0, 0)) == []


def test_px4_gets_setpoints_only_in_offboard_mode():
    unknown = Offboard("evader")
    assert [unknown.takes_setpoints(phase) for phase in Phase] == [False] + [True] * 5
    assert (unknown.obstacle, "mode is unknown" in unknown.warning) == ("", True)
    off = Offboard("evader", is_on=False)
    assert not any(off.takes_setpoints(phase) for phase in Phase)
    assert off.obstacle == "the evader is not in Offboard mode"
    assert Offboard("evader", is_on=True).takes_setpoints(Phase.HOLDING)


def test_a_redirected_setpoint_is_not_bypassed_by_the_feed_forward():
    def topic(**given):
        return BridgeOptions.checked(given, "").interface().feed_forward_topic

    assert topic(vehicle_name="uav1") == "uav1/mavros/setpoint_raw/local"
    assert topic(setpoint_topic="mux/in") == topic(feed_forward_topic="None") == ""
    moved = "/uav1/mavros/setpoint_velocity/cmd_vel"
    assert topic(setpoint_topic=moved) == "/uav1/mavros/setpoint_raw/local"
    assert topic(setpoint_topic=moved, feed_forward_topic="none") == ""
    request = Request(plant="mavros", mavros_namespaces={"evader": "/uav1/mavros/"})
    bridge = next(node for node in engagement_nodes(request) if node.name == "evader_bridge")
    assert topic(**bridge.parameters) == "/uav1/mavros/setpoint_raw/local"


@pytest.mark.ros
def test_a_missing_package_or_a_missing_name_is_refused_before_the_launch(monkeypatch):
    monkeypatch.setattr(message_types, "find_spec", lambda package: None)
    with pytest.raises(TadefError, match="needs the ROS package px4_msgs: build the branch"):
        vehicle_topics(engagement_nodes(Request(plant="px4")))
    assert vehicle_topics(engagement_nodes(Request(plant="px4")), roles=[]) == ""
    with pytest.raises(InputError, match=r"odometry_topic: .* give TOPIC:NAME"):
        vehicle_topics(engagement_nodes(Request(plant="mavros", bridges={"odometry_type": "tf"})))


@pytest.mark.ros
def test_the_params_file_for_ardupilot():
    path = share_folder() / "config" / "ardupilot_dds.yaml"
    nodes = apply_params_file(path, engagement_nodes(Request(plant="mavros")), LAB, "/").nodes
    assert vehicle_topics(nodes, ["defender"]).split() == [
        "/ap/v2/pose/filtered:geometry_msgs/msg/PoseStamped",
        "/ap/v2/cmd_vel:geometry_msgs/msg/TwistStamped",
    ]
