"""Sends a vehicle's orders. An output decides nothing: it only fills in each message."""

from typing import Any

from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.safety.dispatch import Heartbeat, Steering
from tadef_ros.flight.safety.hand_back import ServiceCall
from tadef_ros.flight.safety.streams import StreamRequest
from tadef_ros.flight.stacks.message_types import SETPOINT_TYPES, message_class
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.nodes.runtime.publishers import MessagePublisher
from tadef_ros.nodes.setpoints.streams import StreamClient


class Output:
    """One vehicle's. Each kind of setpoint has a subclass, with the orders that its stack takes."""

    qos: Any = 10

    def __init__(
        self, node: Any, vehicle: BridgedVehicle, interface: Interface, clock: FlightClock
    ) -> None:
        self.node, self.vehicle, self.interface, self.clock = node, vehicle, interface, clock
        self.topic = interface.topics(vehicle.role)[1]
        kind = message_class(SETPOINT_TYPES[interface.setpoint_type])
        self.publisher = MessagePublisher(node, kind, self.topic, self.qos)
        self._streams = StreamClient(node, interface, vehicle.role)
        self.connect()

    def connect(self) -> None:
        """Set up whatever else it needs."""

    def look_around(self) -> None:
        """Find out what the stack offers. It is called now and then, before the flight."""

    def steer(self, steering: Steering) -> None:
        """Publish a setpoint."""
        raise NotImplementedError

    def beat(self, heartbeat: Heartbeat) -> None:
        """Publish a heartbeat."""
        raise NotImplementedError

    def call(self, request: ServiceCall) -> Any:
        """Call a service, and return the future of its answer."""
        raise NotImplementedError

    def send(self, now: float) -> None:
        """Send all that the vehicle is to get at this tick."""
        for order in self.vehicle.orders(now):
            if isinstance(order, Steering):
                self.steer(order)
            elif isinstance(order, Heartbeat):
                self.beat(order)
            elif isinstance(order, StreamRequest):
                self._streams.ask(order)
            else:
                order.answer = self.call(order)

    def close(self) -> None:
        """Give the last setpoint time to arrive, since the process is about to end."""
        self.publisher.drain()
