"""The faults of a stack that show in the ROS graph."""

import re
from collections.abc import Iterable
from typing import Any

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.stacks.message_types import message_class

# MAVROS sends to its vehicle on this topic, whatever its namespace.
MAVLINK_SINK = re.compile(r"/uas(\d+)/mavlink_sink")
HAND_BACK_SERVICES = {"go_to": "GoTo", "notify_setpoints_stop": "NotifySetpointsStop"}


def shared_system_id(node: Any, role: str, setpoint_topic: str, topics: Iterable[str]) -> Fault:
    """Say so if the MAVROS that takes these setpoints has a twin."""
    own = node.resolve_topic_name(setpoint_topic)
    for sink in filter(None, map(MAVLINK_SINK.fullmatch, topics)):
        places = [one.node_namespace for one in node.get_publishers_info_by_topic(sink[0])]
        if len(places) > 1 and any(own.startswith(f"{place.rstrip('/')}/") for place in places):
            nodes = " and ".join(sorted(places))
            return Fault(FaultKind.SHARED_SYSTEM_ID, role, nodes=nodes, number=sink[1])
    return NO_FAULT


def hand_back_clients(node: Any, setpoint_topic: str) -> list[Any]:
    """Return the clients of a Crazyflie's `go_to` and its notice, in that order."""
    place = setpoint_topic.rpartition("/")[0]
    return [
        node.create_client(message_class(f"crazyflie_interfaces/srv/{kind}"), f"{place}/{name}")
        for name, kind in HAND_BACK_SERVICES.items()
    ]


def missing_service(role: str, clients: Iterable[Any]) -> Fault:
    """Name the first service that has no server."""
    missing = (client.srv_name for client in clients if not client.service_is_ready())
    return next((Fault(FaultKind.NO_HAND_BACK, role, service=name) for name in missing), NO_FAULT)
