import importlib.util

import numpy as np
import pytest
from nav_msgs.msg import Path
from std_srvs.srv import SetBool
from visualization_msgs.msg import MarkerArray

from tadef_ros.analysis.replay import read_for_replay, replay
from tadef_ros.api import load_run
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AccelerationCommand, AgentState
from tadef_ros.nodes.runtime.publishers import LATCHED, MessagePublisher
from tadef_ros.scenario.loading import to_text
from tadef_ros.simulation.setup import nanoseconds


def assert_repeated_in_a_loop(graph, commands, expected):
    def rows():
        return [nanoseconds(command.header.stamp) // 20_000_000 for command in commands]

    graph.until(lambda: len(commands) > 1.5 * len(expected))
    graph.until(lambda: min(np.diff(rows())) < 0)
    assert [command.acceleration for command in commands] == expected[rows()].tolist()


def test_live_nodes_repeat_a_bag_through_a_pause_and_a_loop(graph, recorded):
    commands = graph.collect(AccelerationCommand, "defender/command")
    for role in ROLES:
        graph.start(role, scenario=str(recorded / "scenario.yaml"))
    graph.start("player", bag=str(recorded / "bag"), speed=8, loop=True)
    graph.until(lambda: len(commands) > 100)
    graph.call(SetBool, "player/pause", data=True)
    graph.spin(0.5)
    paused_at = len(commands)
    graph.spin(0.5)
    assert len(commands) == paused_at
    graph.call(SetBool, "player/pause", data=False)

    expected = load_run(recorded).trajectory["defender_accel"]
    assert_repeated_in_a_loop(graph, commands, expected)


def test_live_nodes_see_a_bag_through_their_own_sensing_as_a_replay_does(graph, recorded, tmp_path):
    own = {"defender.sensing": {"position_noise": 0.01, "delay": 0.1}}
    bag, scenario = read_for_replay(recorded / "bag", None, own, trust=False)
    (tmp_path / "own.yaml").write_text(to_text(scenario))
    commands = graph.collect(AccelerationCommand, "defender/command")
    for role in ROLES:
        graph.start(role, scenario="own.yaml")
    # It loops, since nothing waits for our subscription, and one pass may end before it is found.
    graph.start("player", scenario="own.yaml", bag=str(recorded / "bag"), speed=8, loop=True)
    expected = replay(bag, scenario).replayed[:, 1]
    assert_repeated_in_a_loop(graph, commands, expected)


@pytest.mark.thorough
def test_the_viewer_publishes_throttled_markers_paths_and_transforms(graph, tadef):
    markers = graph.collect(MarkerArray, "engagement/markers", LATCHED)
    paths = graph.collect(Path, "pursuer/path", LATCHED)
    transforms = None
    if importlib.util.find_spec("tf2_msgs"):
        transforms = graph.collect(importlib.import_module("tf2_msgs.msg").TFMessage, "/tf")
    job = tadef.start("run", "lab", "--ros", "--no-report", "--speed", 3, "--out", "o")
    graph.until(lambda: job.process.poll() is not None)

    trajectory = load_run("o").trajectory
    assert 3 < len(paths) < len(trajectory) / 2
    assert {marker.ns for marker in markers[-1].markers} == {*ROLES, "lines_of_sight", "status"}
    for pose in paths[-1].poses:
        assert np.abs(trajectory["pursuer_x"] - pose.pose.position.x).min() == pytest.approx(0)
    if transforms is not None:
        assert [one.child_frame_id for one in transforms[-1].transforms] == list(ROLES)


def test_a_listener_that_joins_after_the_last_state_still_gets_the_path(graph):
    graph.start("viewer")
    publishers = [MessagePublisher(graph.node, AgentState, f"{role}/state") for role in ROLES]
    graph.node.create_timer(0.05, lambda: [publisher.send(7) for publisher in publishers])
    markers = graph.collect(MarkerArray, "engagement/markers", LATCHED)
    graph.until(lambda: len(markers) > 1)
    paths = graph.collect(Path, "pursuer/path", LATCHED)
    graph.until(lambda: paths)
    assert len(paths[0].poses) == 1
