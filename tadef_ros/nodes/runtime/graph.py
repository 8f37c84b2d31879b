"""Looks in the ROS graph for topics that two nodes publish, and for a recorder that is not ours."""

import time
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tadef_ros import topics
from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.guidance.state import ROLES

LOOK_PERIOD, NAME_PATIENCE = 0.25, 3.0  # s
_ROSBAG = "rosbag2_recorder"
_UNNAMED = "_NODE_NAME_UNKNOWN_"
# With the role that each belongs to. Two publishers of one of these would both steer.
STEERING = {topic.format(role): role for topic in (topics.COMMAND, topics.STATE) for role in ROLES}


def publisher_names(node: Any, topic: str) -> list[str]:
    """Return the full name of the node behind each publisher of a resolved topic."""
    found = node.get_publishers_info_by_topic(topic)
    return [f"{one.node_namespace.rstrip('/')}/{one.node_name}" for one in found]


def rival_publishers(node: Any, topic: str) -> str:
    """Return the names of a topic's publishers, if it has more than one."""
    name = node.resolve_topic_name(topic)
    if node.count_publishers(name) < 2:
        return ""
    names = Counter(publisher_names(node, name))
    said = (f"{n} nodes called {name}" if n > 1 else name for name, n in sorted(names.items()))
    return " and ".join(said)


def await_names(node: Any, roles: Mapping[str, str]) -> None:
    """Wait a moment if need be: a publisher is discovered before the name of its node is."""
    deadline, names = time.monotonic() + NAME_PATIENCE, [*map(node.resolve_topic_name, roles)]
    while time.monotonic() < deadline and any(
        one.endswith(_UNNAMED) for topic in names for one in publisher_names(node, topic)
    ):
        time.sleep(0.02)


def second_publisher(node: Any, roles: Mapping[str, str]) -> Fault:
    """Name the first of these topics that has two publishers. `roles` says whose each one is."""
    for topic, role in roles.items():
        if nodes := rival_publishers(node, topic):
            topic = node.resolve_topic_name(topic)
            return Fault(FaultKind.SECOND_PUBLISHER, role, topic=topic, nodes=nodes)
    return NO_FAULT


def has_rosbag(node: Any) -> bool:
    """Tell whether `ros2 bag record` runs. The graph may take seconds to show one that is here."""
    domain = f"ROS_DOMAIN_ID={node.context.get_domain_id()}".encode()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if b"\0bag\0record\0" in (process / "cmdline").read_bytes():
                variables = (process / "environ").read_bytes().split(b"\0")
                own = (one for one in variables if one.startswith(b"ROS_DOMAIN_ID="))
                if next(own, b"ROS_DOMAIN_ID=0") == domain:
                    return True
    return _ROSBAG in node.get_node_names()


def is_heard_by_rosbag(node: Any) -> bool:
    """Tell whether `ros2 bag record` has subscribed to every state and command."""
    listeners = map(node.get_subscriptions_info_by_topic, map(node.resolve_topic_name, STEERING))
    return all(any(one.node_name == _ROSBAG for one in found) for found in listeners)
