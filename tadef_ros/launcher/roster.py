"""The list of nodes with their parameters. The launch files and `tadef run --ros` both use it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tadef_ros.bags.typestore import learn_type
from tadef_ros.errors import TadefError
from tadef_ros.flight.stacks.message_types import message_class, vehicle_types
from tadef_ros.flight.stacks.presets import PRESETS, Interface
from tadef_ros.flight.stacks.status import STACKS
from tadef_ros.guidance.state import ROLES
from tadef_ros.nodes.parameters.options import BridgeOptions

KINEMATIC = "kinematic"
PLANTS = (KINEMATIC, "rotorpy", *PRESETS)
_PLANT_NAMES = {
    name.lower(): name
    for name in ("RotorPy", "Gazebo", "MAVROS", "PX4", "ArduCopter", "Crazyswarm2")
}


@dataclass(frozen=True)
class Request:
    """What a user asks of a ROS run."""

    scenario: str = "default"
    changes: dict[str, Any] = field(default_factory=dict)
    params_file: Path | tuple[Path, ...] | None = None
    plant: str = KINEMATIC
    preset: str | None = None  # the conventions of the rotorpy plant
    mode: str | None = None
    speed: float | str | None = None
    namespace: str = ""
    out: Path | None = None
    viewer: bool = True
    mavros_namespaces: dict[str, str] = field(default_factory=dict)  # by role
    autostart: bool | None = None  # by default, only the rotorpy plant starts by itself
    plant_defaults: dict[str, Any] = field(default_factory=dict)  # scenario keys; the user's win
    owns_plant: bool = False  # the launch starts the simulator itself
    vehicle_names: dict[str, str] = field(default_factory=dict)  # by role
    bridges: dict[str, Any] = field(default_factory=dict)  # parameters for all three
    vehicle: str = ""  # the model on which to check the flight, if the plant does not tell

    def for_bridges(self, **parameters: Any) -> "Request":
        """Return it with more parameters for every bridge."""
        return replace(self, bridges=self.bridges | parameters)

    @property
    def vehicles(self) -> str:
        """What flies, in words for a report; nothing for the kinematic plant."""
        if self.plant == KINEMATIC:
            return ""
        name = _PLANT_NAMES.get(self.vehicle or self.plant, self.plant)
        is_simulated = self.is_self_contained or self.vehicle
        return f"{name}'s simulated vehicles" if is_simulated else f"vehicles behind {name}"

    @property
    def is_self_contained(self) -> bool:
        """Tell whether everything that flies is started by us, and so may be in any namespace."""
        return self.owns_plant or self.plant in (KINEMATIC, "rotorpy")


def in_own_simulator(request: Request, defaults: dict[str, Any]) -> Request:
    """Return a request for a simulator that we start, whose poses share one origin."""
    origins = {f"flight.{role}.origin": [0, 0, 0] for role in ROLES}
    changes = request.changes | origins
    return replace(request, changes=changes, plant_defaults=defaults, owns_plant=True)


@dataclass(frozen=True)
class NodeSpec:
    """One process."""

    executable: str
    name: str
    parameters: dict[str, Any] = field(default_factory=dict)

    def given(self, **parameters: Any) -> "NodeSpec":
        """Return it with more parameters; None leaves one as it is."""
        chosen = {key: value for key, value in parameters.items() if value is not None}
        return replace(self, parameters=self.parameters | chosen)


def _node(executable: str, **parameters: Any) -> NodeSpec:
    return NodeSpec(executable, executable).given(**parameters)


def _guidance(viewer: bool) -> list[NodeSpec]:
    return [_node(role) for role in ROLES] + [_node("viewer")] * viewer


def _bridge(role: str, preset: str | None, request: Request) -> NodeSpec:
    bridge = NodeSpec("bridge", f"{role}_bridge").given(
        agent=role, preset=preset, vehicle_name=request.vehicle_names.get(role), **request.bridges
    )
    if request.is_self_contained:  # no simulator of ours has a status
        bridge = bridge.given(stack="none")
    usual, namespace = f"{role}/mavros", request.mavros_namespaces.get(role)
    if not namespace or namespace == usual:
        return bridge
    names = ("odometry_topic", "setpoint_topic")
    topics = {name: getattr(PRESETS["mavros"], name).format(agent=role) for name in names}
    return bridge.given(**{k: v.replace(usual, namespace.rstrip("/")) for k, v in topics.items()})


def engagement_nodes(request: Request) -> list[NodeSpec]:
    """Return the nodes of an engagement, with what the request itself decides."""
    nodes = [*_guidance(request.viewer), _node("recorder", flight=request.plant != KINEMATIC)]
    if request.plant == KINEMATIC:
        mode, speed = request.mode, request.speed
        return [_node("simulator", mode=mode, speed=speed, wait_for_recorder=True), *nodes]
    simulated = request.plant == "rotorpy"
    preset = request.preset if simulated else request.plant
    return [
        _node("referee", wait_for_recorder=True, autostart=simulated or None).given(
            autostart=request.autostart
        ),
        *[_node("rotorpy_plant", preset=preset)] * simulated,
        *(_bridge(role, preset, request) for role in ROLES),
        *nodes,
    ]


def replay_nodes(viewer: bool, **player: Any) -> list[NodeSpec]:
    """Return the nodes that play a bag into live guidance."""
    return [_node("player", **player), *_guidance(viewer)]


def interfaces_of(nodes: list[NodeSpec], roles: Collection[str] = ROLES) -> dict[str, Interface]:
    """Return how these roles' bridges talk to their vehicles."""
    bridges = (node for node in nodes if node.executable == "bridge")
    options = (BridgeOptions.checked(node.parameters, node.name) for node in bridges)
    return {one.agent: one.interface() for one in options if one.agent in roles}


def vehicle_topics(nodes: list[NodeSpec], roles: Collection[str] = ROLES) -> str:
    """Return the outside topics of these roles' bridges, as the recorder's `extra_topics`."""
    types: dict[str, str] = {}
    for role, interface in interfaces_of(nodes, roles).items():
        types |= vehicle_types(interface, role)
    return " ".join(f"{topic}:{kind}" for topic, kind in types.items())


def status_topics(nodes: list[NodeSpec], roles: Collection[str] = ROLES) -> Iterator[str]:
    """Yield `TOPIC:TYPE` for each status of these roles' stacks whose type is installed."""
    for role, interface in interfaces_of(nodes, roles).items():
        stack, namespace = interface.stack_and_namespace(role)
        for topic in STACKS[stack].topics if stack else ():
            with suppress(TadefError, AttributeError):
                learn_type(topic.kind)
                version = getattr(message_class(topic.kind), "MESSAGE_VERSION", 0)  # PX4's
                ending = f"_v{version}" if version else ""
                if not topic.is_rapid:
                    yield f"{namespace}/{topic.name}{ending}:{topic.kind}"
