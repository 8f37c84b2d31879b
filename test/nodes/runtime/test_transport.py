from pathlib import Path

import psutil
import pytest

from tadef_ros.msg import AgentState, VehicleStatus
from tadef_ros.nodes.runtime import transport
from tadef_ros.nodes.runtime.transport import steady_transport

RANGE, OLD_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_LOCALHOST_ONLY"
LOCAL = {RANGE: "LOCALHOST"}
HUMBLE, JAZZY, KILTED = 3, 7, 9


@pytest.mark.parametrize(
    ("version", "environment", "profile"),
    [
        (JAZZY, {}, "fastdds_udp.xml"),
        (JAZZY, LOCAL, "fastdds_loopback.xml"),
        (JAZZY, {OLD_RANGE: "1"}, "fastdds_loopback.xml"),
        (JAZZY, LOCAL | {"ROS_STATIC_PEERS": "vehicle"}, "fastdds_udp.xml"),
        (HUMBLE, LOCAL, "fastdds_udp.xml"),
        (HUMBLE, {OLD_RANGE: "1"}, "fastdds_loopback.xml"),
        (KILTED, {}, "fastdds3_udp.xml"),
        (KILTED, LOCAL, "fastdds3_loopback.xml"),
    ],
)
def test_the_profile_reaches_as_far_as_the_user_asked(version, environment, profile, monkeypatch):
    monkeypatch.setattr(transport, "rclpy_version", lambda: version)
    added = steady_transport(environment)
    (file,) = (Path(value) for name, value in added.items() if name.endswith("PROFILES_FILE"))
    assert (file.name, file.is_file()) == (profile, True)
    assert (added.get(RANGE) == "SYSTEM_DEFAULT") == ("loopback" in profile)
    assert (environment | added).get(OLD_RANGE) != "1"
    assert steady_transport(environment | added) == {}  # a launcher adds it, and then its node


def test_a_node_is_confined_even_if_its_launcher_chose_the_wider_profile():
    local = {OLD_RANGE: "1"}
    assert steady_transport(steady_transport({}) | local) == steady_transport(local)


def test_a_users_own_profile_or_middleware_is_left_alone():
    assert steady_transport(LOCAL | {"FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}) == {}
    assert steady_transport({OLD_RANGE: "1", "RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}) == {}
    Path("DEFAULT_FASTRTPS_PROFILES.xml").touch()
    assert steady_transport(LOCAL) == {}


def test_nodes_use_only_loopback_and_a_plain_local_node_hears_them(graph):
    jobs = [graph.start("bridge", scenario="lab"), graph.start("simulator", namespace="/other")]
    statuses = graph.collect(VehicleStatus, "evader/vehicle")
    states = graph.collect(AgentState, "other/evader/state")
    graph.until(lambda: statuses and states)
    for process in (psutil.Process(job.process.pid) for job in jobs):
        assert not [part.path for part in process.memory_maps() if "/dev/shm/fast" in part.path]
        assert {one.laddr.ip for one in process.net_connections()} == {"127.0.0.1"}
