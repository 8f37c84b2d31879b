from pathlib import Path

import psutil
import pytest

from tadef_ros.distribution import IRON, rclpy_version
from tadef_ros.msg import VehicleStatus
from tadef_ros.nodes.runtime.transport import steady_transport


def test_a_users_own_profile_or_confinement_is_left_alone():
    assert Path(*steady_transport({}).values()).is_file()
    assert steady_transport({"FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}) == {}
    assert steady_transport({"ROS_LOCALHOST_ONLY": "1"}) == {}
    Path("DEFAULT_FASTRTPS_PROFILES.xml").touch()
    assert steady_transport({}) == {}


@pytest.mark.skipif(
    rclpy_version() < IRON, reason="on Humble, local discovery rules the profile out"
)
def test_flight_nodes_open_none_of_each_others_shared_memory(graph):
    """It is the opening of another's port that can stall a node for a third of a second."""
    jobs = [graph.start("bridge", scenario="lab"), graph.start("referee", scenario="lab")]
    statuses = graph.collect(VehicleStatus, "evader/vehicle")
    graph.until(lambda: graph.node.count_subscribers("evader/vehicle") == 2 and statuses)
    graph.spin(0.5)

    def ports(pid):
        return {part.path for part in psutil.Process(pid).memory_maps() if "_port" in part.path}

    bridge, referee = (ports(job.process.pid) for job in jobs)
    assert bridge & referee <= ports(None)
