"""Looks in the ROS graph for topics that more than one node publishes."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from tadef_ros import topics
from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.guidance.state import ROLES

LOOK_PERIOD = 0.25  # s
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


def second_publisher(node: Any, roles: Mapping[str, str]) -> Fault:
    """Name the first of these topics that has two publishers. `roles` says whose each one is."""
    for topic, role in roles.items():
        if nodes := rival_publishers(node, topic):
            topic = node.resolve_topic_name(topic)
            return Fault(FaultKind.SECOND_PUBLISHER, role, topic=topic, nodes=nodes)
    return NO_FAULT
