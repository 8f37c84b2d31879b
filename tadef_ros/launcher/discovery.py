"""Keeps ROS discovery on this machine, in the way that the installed distribution understands."""

from collections.abc import Mapping
from importlib import metadata

_IRON = 4  # rclpy's major version when the discovery range arrived


def _knows_the_range() -> bool:
    try:
        return int(metadata.version("rclpy").partition(".")[0]) >= _IRON
    except metadata.PackageNotFoundError:
        return False


def on_this_machine(environment: Mapping[str, str]) -> dict[str, str]:
    """Return `environment`, changed so that nodes started in it find only this machine's."""
    local = {**environment, "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    local.pop("ROS_STATIC_PEERS", None)
    # Humble reads only this one, and every Jazzy node would warn that it is deprecated.
    if not _knows_the_range():
        local["ROS_LOCALHOST_ONLY"] = "1"
    return local
