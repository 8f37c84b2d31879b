"""Listens to one vehicle: its poses, its status, its own estimate, and who else is there."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.stacks.message_types import (
    ODOMETRY_TYPES,
    STATIC_TRANSFORMS,
    is_installed,
    message_class,
    vehicle_types,
)
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.nodes.inputs import wiring
from tadef_ros.nodes.inputs.status import StatusListener
from tadef_ros.nodes.inputs.thinning import Thinner
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.nodes.runtime.graph import rival_publishers, second_publisher
from tadef_ros.nodes.runtime.publishers import LATEST, STATIC, odometry_qos
from tadef_ros.sources.frames import Reading
from tadef_ros.sources.readers import ONE_BODY, Reader, Source, reader_for
from tadef_ros.sources.tf import FrameReader

OWN_ESTIMATES = {"pose": "pose", "odom": "odometry"}  # Crazyswarm2's topics, and their types
AUTOPILOTS_ESTIMATES = {
    "px4": {"out/vehicle_odometry": "px4"},
    "mavros": {"local_position/pose": "pose", "local_position/odom": "odometry"},
}


class VehicleListener:
    """Each reading goes to `on_reading`, and all else straight to the vehicle.

    Of a stream that is much quicker than `rate`, in Hz, only about so many messages are read.
    """

    def __init__(
        self,
        node: Any,
        vehicle: BridgedVehicle,
        interface: Interface,
        clock: FlightClock,
        on_reading: Callable[[Reading], None],
        rate: float = math.inf,
    ) -> None:
        self._node, self._vehicle, self._clock, self._on_reading = node, vehicle, clock, on_reading
        odometry, self._setpoint_topic = interface.topics(vehicle.role)
        self.source, types = Source.parse(odometry), vehicle_types(interface, vehicle.role)
        kind = types.pop(self.source.topic)
        self.setpoint_topics = [topic for topic in types if topic != STATIC_TRANSFORMS]
        self._read = reader_for(kind, self.source.name, vehicle.convention)
        message, qos = message_class(kind), odometry_qos(interface.reliability)
        is_thinned = kind in ONE_BODY and not self.source.name and not interface.receive_time
        self._thinner = Thinner(message, rate if is_thinned else math.inf)
        node.create_subscription(message, self.source.topic, self._on_pose, qos, raw=True)
        if is_installed(static := ODOMETRY_TYPES["tf"]):
            read = self._read
            take = read.take_static if isinstance(read, FrameReader) else self._on_transforms
            node.create_subscription(message_class(static), STATIC_TRANSFORMS, take, STATIC)

        stack, self._namespace = interface.stack_and_namespace(vehicle.role)
        self.status = (
            StatusListener(node, vehicle, stack, self._namespace, clock) if stack else None
        )
        self._own_estimate: Callable[[Reading], Reading] | None = None
        self._clients: list[Any] = []
        estimates = OWN_ESTIMATES if interface.takes_position else AUTOPILOTS_ESTIMATES.get(stack)
        self._awaited_estimates = {
            node.resolve_topic_name(f"{self._namespace}/{name}"): kind
            for name, kind in (estimates or {}).items()
        }
        if interface.odometry_type == "px4" and not interface.takes_position:
            self._own_estimate, self._awaited_estimates = lambda reading: reading, {}
        if interface.takes_position and not clock.is_simulated:
            self._clients = wiring.hand_back_clients(node, self._setpoint_topic)

    @property
    def status_absence(self) -> str:
        """Why the vehicle's own status is not read, if it is not."""
        cause = self.status.absence if self.status else "its bridge's stack is not known"
        return cause and (
            f"the {self._vehicle.role} gives no status ({cause}), so its arming, mode and battery "
            "are unknown, and whether it is airborne is inferred from its poses"
        )

    def _on_transforms(self, message: Any) -> None:
        self._vehicle.frames.take(message.transforms)

    def _on_pose(self, data: bytes) -> None:
        if (message := self._thinner.take(data)) and (reading := self._read(message)):
            if isinstance(self._read, FrameReader):  # setpoints must go back down the same links
                reading, upper, self._vehicle.frame_may_move = self._read.in_own_frame()
                self._vehicle.frames.take(upper)
            self._on_reading(reading)
            if self._own_estimate:
                own = self._own_estimate(reading)
                self._vehicle.take_estimate(self._clock.now(), own, is_pose=True)

    def _on_estimate(self, read: Reader, message: Any) -> None:
        if reading := read(message):
            self._vehicle.take_estimate(self._clock.now(), reading)

    def _find_estimate(self) -> None:
        node, read, kinds = self._node, self._read, self._awaited_estimates
        if node.resolve_topic_name(self.source.topic) in kinds:
            self._own_estimate, self._awaited_estimates = lambda reading: reading, {}
        elif topic := next(filter(node.count_publishers, kinds), ""):
            kind = ODOMETRY_TYPES[kinds[topic]]
            take = partial(self._on_estimate, reader_for(kind, "", self._vehicle.convention))
            node.create_subscription(message_class(kind), topic, take, LATEST)
            self._own_estimate, self._awaited_estimates = None, {}
        elif isinstance(read, FrameReader) and self.source.name == self._namespace.split("/")[-1]:
            # Crazyswarm2's simulator has neither topic and no status, and only this link of /tf.
            has_status = self.status and not self.status.absence
            self._own_estimate = None if has_status else lambda reading: read.in_parent()

    def look_around(self, also_steering: Iterable[str] = ()) -> None:
        """Look for second publishers and, before the flight, for all that the stack offers."""
        node, vehicle = self._node, self._vehicle
        steering = dict.fromkeys([*self.setpoint_topics, *also_steering], vehicle.role)
        rivals = rival_publishers(node, self.source.topic)
        self._thinner.keeps_all = bool(rivals)  # or one publisher might hide the other
        vehicle.take_graph(second_publisher(node, steering), rivals)
        if vehicle.phase != Phase.HOLDING:
            return
        graph = dict(node.get_topic_names_and_types())
        if self.status:
            self.status.look_around(graph)
        if self._awaited_estimates:
            self._find_estimate()
        crossed = wiring.shared_system_id(node, vehicle.role, self._setpoint_topic, graph)
        vehicle.obstacle = crossed or wiring.missing_service(vehicle.role, self._clients)
