"""Keeps Fast DDS's shared memory out of a flight.

When it first opens another process's port, it may sleep for a third of a second to see whether
that is alive, and nothing in the process can publish meanwhile. That is longer than a silence
may last.
"""

from collections.abc import Mapping
from pathlib import Path

from tadef_ros.distribution import KILTED, rclpy_version
from tadef_ros.resources import share_folder

# Fast DDS 3, which came with Kilted, takes the second of each.
_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_PROFILES = ("fastdds_udp.xml", "fastdds3_udp.xml")
_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def steady_transport(environment: Mapping[str, str]) -> dict[str, str]:
    """Return the variables to add for a node of a flight: none, if the user has a profile."""
    has_own = any(map(environment.get, _VARIABLES)) or any(Path(f).exists() for f in _FILES)
    # That setting confines ROS's own transport to this machine, and would not confine ours.
    if has_own or environment.get("ROS_LOCALHOST_ONLY") == "1":
        return {}
    is_new = rclpy_version() >= KILTED
    return {_VARIABLES[is_new]: str(share_folder() / "config" / _PROFILES[is_new])}
