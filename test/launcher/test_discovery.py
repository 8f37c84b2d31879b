from pathlib import Path

import pytest

from tadef_ros.launcher.discovery import on_this_machine

WIDE = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_STATIC_PEERS": "lab", "HOME": "/home"}


@pytest.mark.parametrize(
    ("version", "more"), [("3.3.15", {"ROS_LOCALHOST_ONLY": "1"}), ("7.1.6", {}), ("10.0.0", {})]
)
def test_each_distribution_is_told_in_its_own_way(version, more, monkeypatch):
    Path("rclpy.egg-info").write_text(f"Name: rclpy\nVersion: {version}\n")
    monkeypatch.syspath_prepend(Path.cwd())
    local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "HOME": "/home"}
    assert on_this_machine(WIDE) == local | more
