"""What a bridge asks of each kind of setpoint."""

from abc import ABC, abstractmethod
from typing import Any

from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.stacks.message_types import SETPOINT_TYPES, message_class
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.nodes.runtime.publishers import MessagePublisher


class Output(ABC):
    """Sends one vehicle's setpoints."""

    qos: Any = 10

    def __init__(
        self, node: Any, vehicle: BridgedVehicle, interface: Interface, clock: FlightClock
    ) -> None:
        self.node, self.vehicle, self.interface, self.clock = node, vehicle, interface, clock
        self.topic = interface.topics(vehicle.role)[1]
        kind = message_class(SETPOINT_TYPES[interface.setpoint_type])
        self.publisher = MessagePublisher(node, kind, self.topic, self.qos)
        self.connect()

    @abstractmethod
    def connect(self) -> None:
        """Set up whatever else it needs."""

    @abstractmethod
    def send(self, now: float) -> None:
        """Publish the setpoint for this moment."""

    def look_around(self) -> None:  # noqa: B027 (most have nothing to do)
        """Find out what the stack offers. It is called now and then, before the flight."""

    def hand_back(self) -> None:
        """Follow the last setpoint with whatever keeps the vehicle hovering."""
        self.publisher.drain()

    @property
    def is_handing_back(self) -> bool:
        """Whether that is still under way."""
        return False

    def finish(self) -> None:  # noqa: B027 (most have nothing to do)
        """Note that the status says `finished`, so that the vehicle is its user's again."""

    def close(self) -> None:  # noqa: B027 (most have nothing to do)
        """Finish a hand-back that is under way, since the process is about to end."""
