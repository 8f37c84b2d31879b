"""Keeps Fast DDS's shared memory out of our nodes.

Through it, a process waits on others: a third of a second to see whether one that comes or goes
is alive, and seconds for a lock that a frozen one holds. It cannot publish meanwhile, and is
taken for lost.
"""

from collections.abc import Mapping
from pathlib import Path

from tadef_ros.distribution import IRON, KILTED, rclpy_version
from tadef_ros.resources import share_folder

# Fast DDS 3, which came with Kilted, takes the second of each.
_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_PREFIXES = ("fastdds", "fastdds3")
_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")
_RANGE, _OLD_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_LOCALHOST_ONLY"


def _is_for_this_machine(environment: Mapping[str, str]) -> bool:
    if environment.get(_OLD_RANGE) == "1":
        return True
    has_peers = environment.get("ROS_STATIC_PEERS") or environment.get("ROS_DISCOVERY_SERVER")
    is_humble = rclpy_version() < IRON  # which ignores the range
    return environment.get(_RANGE) == "LOCALHOST" and not (has_peers or is_humble)


def _uses_fast_dds(environment: Mapping[str, str]) -> bool:
    if not (middleware := environment.get("RMW_IMPLEMENTATION")):
        try:
            from rclpy.utilities import get_rmw_implementation_identifier
        except ImportError:
            return False
        middleware = get_rmw_implementation_identifier()
    return str(middleware).startswith("rmw_fastrtps")


def steady_transport(environment: Mapping[str, str]) -> dict[str, str]:
    """Return the variables to add for a node: none, if the user has a profile.

    When ROS keeps discovery to this machine it adds shared memory, whatever the profile says. So
    that task is then taken from ROS, and given to a profile that uses only the loopback address.
    """
    is_new = rclpy_version() >= KILTED
    udp, loopback = (
        share_folder() / "config" / f"{_PREFIXES[is_new]}_{kind}.xml"
        for kind in ("udp", "loopback")
    )
    named = {Path(file) for name in _VARIABLES if (file := environment.get(name))}
    if named - {udp, loopback} or any(Path(file).exists() for file in _FILES):
        return {}
    if not _is_for_this_machine(environment):
        return {} if named else {_VARIABLES[is_new]: str(udp)}
    if not (rclpy_version() and loopback.is_file() and _uses_fast_dds(environment)):
        return {}  # the profile might not be read, and then nothing would confine the node
    released = {_OLD_RANGE: "0"} if environment.get(_OLD_RANGE) == "1" else {}
    return {_VARIABLES[is_new]: str(loopback), _RANGE: "SYSTEM_DEFAULT"} | released


def how_to_start(environment: Mapping[str, str], namespace: str) -> str:
    """Tell the operator of a flight that waits which commands reach it."""
    domain = environment.get("ROS_DOMAIN_ID") or "0"
    before = "" if domain == "0" else f"ROS_DOMAIN_ID={domain} "
    after = "" if namespace == "/" else f" --namespace {namespace}"
    return (
        f"The flight waits for your word. In another terminal, run '{before}tadef watch{after}' "
        f"and press s, or run '{before}tadef start{after}'."
    )
