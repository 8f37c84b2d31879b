"""Keeps ROS discovery on this machine, in the way that the installed distribution understands."""

import os
from collections.abc import Mapping

from tadef_ros.distribution import IRON, rclpy_version
from tadef_ros.nodes.runtime.transport import steady_transport


def on_this_machine(environment: Mapping[str, str]) -> dict[str, str]:
    """Return `environment`, changed so that nodes started in it find only this machine's."""
    local = {**environment, "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    local.pop("ROS_STATIC_PEERS", None)
    # Humble reads only this one, and every Jazzy node would warn that it is deprecated.
    if rclpy_version() < IRON:
        local["ROS_LOCALHOST_ONLY"] = "1"
    return local


def prepare_to_join(*, network: bool) -> None:
    """Set this process up to listen to a flight, in a way that cannot hold its nodes up."""
    if not network:
        local = on_this_machine(os.environ)
        os.environ.clear()
        os.environ.update(local)
    os.environ.update(steady_transport(os.environ))
