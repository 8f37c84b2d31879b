"""Keeps Fast DDS's shared memory out of a flight.

When it first opens another process's port, it may sleep for a third of a second to see whether
that is alive, and nothing in the process can publish meanwhile. That is longer than a silence
may last.
"""

from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

from tadef_ros.resources import share_folder

_KILTED = 8  # the version of rclpy that came with Fast DDS 3, which takes the second of each
_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_PROFILES = ("fastdds_udp.xml", "fastdds3_udp.xml")
_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def rclpy_version() -> int:
    """Return rclpy's major version, or zero if it is not known."""
    try:
        return int(metadata.version("rclpy").partition(".")[0])
    except metadata.PackageNotFoundError:
        return 0


def steady_transport(environment: Mapping[str, str]) -> dict[str, str]:
    """Return the variables to add for a node of a flight: none, if the user has a profile."""
    has_own = any(map(environment.get, _VARIABLES)) or any(Path(f).exists() for f in _FILES)
    # That setting confines ROS's own transport to this machine, and would not confine ours.
    if has_own or environment.get("ROS_LOCALHOST_ONLY") == "1":
        return {}
    is_new = rclpy_version() >= _KILTED
    return {_VARIABLES[is_new]: str(share_folder() / "config" / _PROFILES[is_new])}
