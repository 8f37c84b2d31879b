"""Subscribes to a stack's status topics as they appear."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from tadef_ros.errors import TadefError
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.stacks.message_types import message_class
from tadef_ros.flight.stacks.status import STACKS, StatusReader, StatusTopic
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.simulation.setup import NANOSECONDS, nanoseconds

RAPID_PERIOD = 1.0  # s


def _matching_qos(publishers: Sequence[Any]) -> Any:
    """A stack's quality of service differs between its releases, and a wrong one hears nothing."""
    offers = [publisher.qos_profile for publisher in publishers]
    reliable, latched = ReliabilityPolicy.RELIABLE, DurabilityPolicy.TRANSIENT_LOCAL
    is_reliable = all(offer.reliability == reliable for offer in offers)
    is_latched = all(offer.durability == latched for offer in offers)
    return QoSProfile(
        depth=1,
        reliability=reliable if is_reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=latched if is_latched else DurabilityPolicy.VOLATILE,
    )


class StatusListener:
    """Gives the vehicle its `Readiness`. `absence` says why it cannot, if it cannot."""

    def __init__(
        self, node: Any, vehicle: BridgedVehicle, stack: str, namespace: str, clock: FlightClock
    ) -> None:
        self._node, self._vehicle, self._clock = node, vehicle, clock
        self._stack, self._reader = STACKS[stack], StatusReader(STACKS[stack])
        self._awaited = {
            topic: node.resolve_topic_name(f"{namespace}/{topic.name}")
            for topic in self._stack.topics
        }
        self.topic = self._awaited[self._stack.topics[0]]
        self.absence = f"nothing publishes {self.topic}"
        self._heard: dict[StatusTopic, float] = {}  # when each was last read

    def _age(self, topic: StatusTopic, message: Any) -> float:
        """A latched topic begins with its last message, which may be from before a reboot."""
        is_first = topic not in self._heard
        if is_first and hasattr(message, "header") and (sent := nanoseconds(message.header.stamp)):
            return max((self._clock.stamp() - sent) / NANOSECONDS, 0.0)
        return 0.0

    def _take(self, topic: StatusTopic, kind: Any, data: bytes) -> None:
        now = self._clock.now()
        if topic.is_rapid and now - self._heard.get(topic, -math.inf) < RAPID_PERIOD:
            return
        message = deserialize_message(data, kind)
        age, self._heard[topic] = self._age(topic, message), now
        self._vehicle.take_readiness(now, self._reader.take(now, topic, message, age))

    def _subscribe(self, topic: StatusTopic, name: str) -> None:
        is_status = topic == self._stack.topics[0]
        if not (publishers := self._node.get_publishers_info_by_topic(name)):
            return
        del self._awaited[topic]
        try:
            kind = message_class(topic.kind)
        except (TadefError, AttributeError) as error:
            self.absence = f"{name} cannot be read: {error}" if is_status else self.absence
            return
        take = partial(self._take, topic, kind)
        self._node.create_subscription(kind, name, take, _matching_qos(publishers), raw=True)
        self._vehicle.take_readiness(self._clock.now(), self._reader.expect(topic))
        self.absence = "" if is_status else self.absence

    def look_around(self, graph: Mapping[str, object]) -> None:
        """Subscribe to those that are among these topics. PX4 ends some with their version."""
        for name in graph:
            plain = re.sub(r"_v\d+$", "", name)
            for topic in [topic for topic, wanted in self._awaited.items() if wanted == plain]:
                self._subscribe(topic, name)
        self._vehicle.take_readiness(self._clock.now(), self._reader.known(self._clock.now()))
