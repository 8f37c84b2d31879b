import pytest
from support.flights import LAB

from tadef_ros.errors import InputError, TadefError
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.stacks import message_types
from tadef_ros.launcher.engagement import likely_models, settings_of
from tadef_ros.launcher.roster import Request, engagement_nodes, status_topics, vehicle_topics
from tadef_ros.launcher.settings import apply_params_file
from tadef_ros.nodes.parameters.options import BridgeOptions
from tadef_ros.resources import share_folder
from tadef_ros.retired.offboard import Offboard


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


@pytest.mark.ros
def test_a_stacks_status_is_recorded_as_far_as_its_types_are_installed(monkeypatch):
    nodes = engagement_nodes(Request(plant="mavros"))
    monkeypatch.setattr(message_types, "find_spec", {"sensor_msgs": True}.get)
    assert [*status_topics(nodes, ["evader"])] == [
        "evader/mavros/battery:sensor_msgs/msg/BatteryState",
        "evader/mavros/global_position/raw/fix:sensor_msgs/msg/NavSatFix",
    ]
    assert not [*status_topics(engagement_nodes(Request(plant="rotorpy")))]


@pytest.mark.parametrize(
    ("plant", "file", "models"),
    [
        ("mavros", None, ["arducopter", "px4"]),
        ("mavros", share_folder() / "config" / "ardupilot_dds.yaml", ["arducopter"]),
        ("px4", None, ["px4"]),
        ("rotorpy", None, ["hummingbird"]),
    ],
)
def test_a_launch_is_checked_on_each_autopilot_that_may_fly_it(plant, file, models):
    assert likely_models(plant, settings_of(Request("lab", {}, file, plant)).nodes) == models
