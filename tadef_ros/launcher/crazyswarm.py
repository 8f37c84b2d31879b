"""What `crazyswarm2.launch.py` makes of its arguments."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

from tadef_ros.errors import InputError, suggest
from tadef_ros.flight.stacks.crazyswarm import BACKENDS, POSE_SOURCES, server_parameters
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher import arguments
from tadef_ros.launcher.companions import Companion, ros_program
from tadef_ros.launcher.engagement import Engagement
from tadef_ros.results.folder import write_text
from tadef_ros.scenario import yaml_file

TAKE_OFF_TIME = 2  # s


def _companions(engagement: Engagement, names: dict[str, str], server: str) -> Iterator[Companion]:
    scenario, namespace = engagement.scenario, engagement.namespace
    file = engagement.folder.resolve() / "crazyflies.yaml"
    write_text(
        file, yaml_file.dump({"/**": {"ros__parameters": server_parameters(scenario, names)}})
    )
    options = [
        "--ros-args",
        "--params-file",
        str(file),
        "-r",
        f"__ns:={namespace}",
        "-r",
        "/tf:=tf",
    ]
    yield Companion("crazyflie_server", "Crazyswarm2's simulator", [server, *options])
    for role in scenario.real_roles():
        service = f"{namespace.rstrip('/')}/{names[role]}/takeoff"
        request = {"height": scenario.vehicle(role).height, "duration": {"sec": TAKE_OFF_TIME}}
        call = ["ros2", "service", "call", service, "crazyflie_interfaces/srv/Takeoff"]
        title = f"The {role}'s take-off"
        yield Companion(f"{role}_takeoff", title, [*call, json.dumps(request)], is_errand=True)


def _chosen(values: arguments.Values, name: str, default: str, choices: Any) -> str:
    value = values[name].lower() or default
    if value not in choices:
        raise InputError(f"{name}: unknown value '{value}'; {suggest(value, choices)}")
    return value


def crazyswarm_actions(values: arguments.Values) -> list[Any]:
    """Return our nodes and, for the `sim` back end, Crazyswarm2's simulator."""
    backend = _chosen(values, "backend", "sim", BACKENDS)
    request = arguments.request_of(values | {"plant": "crazyswarm2"})
    if backend == "sim":
        _chosen(values, "pose", "tf", ["tf"])
        server = ros_program("crazyflie_sim", "crazyflie_server", "install Crazyswarm2")
        request = arguments.in_own_simulator(request, {}).for_bridges(odometry_topic="tf:{agent}")
        names = {role: values[f"{role}_name"] or role for role in ROLES}
        companions = partial(_companions, names=names, server=server)
        return arguments.launch_request(values, request, companions)[1]
    if values["pose"]:
        settings = POSE_SOURCES[_chosen(values, "pose", "", POSE_SOURCES)]
        request = request.for_bridges(**settings, twist_frame=BACKENDS[backend])
    return arguments.launch_request(values, request)[1]
