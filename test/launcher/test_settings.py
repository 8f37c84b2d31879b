from pathlib import Path

import pytest

from tadef_ros.api import InputError, load_scenario
from tadef_ros.launcher.roster import Request, engagement_nodes, vehicle_topics
from tadef_ros.launcher.settings import apply_params_file

GAIN = "{ros__parameters: {gains: {sampled: {xi: '2'}}}}"


def apply(text, encoding="utf-8", **request):
    Path("p.yaml").write_text(text, encoding=encoding)
    nodes = engagement_nodes(Request(**request))
    return apply_params_file(Path("p.yaml"), nodes, load_scenario(), "/team")


@pytest.mark.parametrize(
    "text",
    [
        f"defender: {GAIN}",
        f"/**/defender: {GAIN}",
        f"/team/defender: {GAIN}",
        f"team: {{defender: {GAIN}}}",
        f"/**: {{defender: {GAIN}}}",
        "/**: {ros__parameters: {defender.gains.sampled.xi: 2e0, mode: LockStep}}",
    ],
)
def test_gains_reach_the_scenario_however_the_node_is_named(text):
    expected = load_scenario(changes={"defender.gains.sampled.xi": 2})
    assert apply(text, "utf-16").scenario == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"defendr: {GAIN}", "unknown node; did you mean 'defender'"),
        ("defender: {ros_parameters: {law: pn}}", "expected 'ros__parameters:'"),
        ("simulator: {ros__parameters: {sped: 1}}", "sped: .*did you mean 'speed'"),
        ("simulator: {ros__parameters: {speed: '1,5'}}", "speed: .*comma"),
        ("evader: {ros__parameters: {max_accel: -1}}", "evader.max_accel: must not be negative"),
    ],
)
def test_a_bad_params_file(text, message):
    with pytest.raises(InputError, match=f"p.yaml.*{message}"):
        apply(text)


def test_a_section_for_another_node_is_not_ignored_silently():
    assert "no such node" in apply(f"/other/defender: {GAIN}").notes[0]


def test_the_recorder_follows_a_bridges_own_topics():
    text = "evader_bridge: {ros__parameters: {odometry_topic: /mocap/e, setpoint_type: Twist}}"
    topics = vehicle_topics(apply(text, plant="mavros").nodes).split()
    assert topics[:2] == [
        "/mocap/e:nav_msgs/msg/Odometry",
        "evader/mavros/setpoint_velocity/cmd_vel:geometry_msgs/msg/Twist",
    ]
