"""The node of `tadef watch`, `start` and `abort`. It only listens, and calls the two services."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import Trigger

from tadef_ros import topics
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AgentState, EngagementStatus, VehicleStatus
from tadef_ros.nodes.runtime.publishers import LATCHED, LATEST, SENSOR
from tadef_ros.nodes.runtime.spinning import ros_running

PATIENCE = 8.0  # s to find the referee and to hear from it; DDS may take 3 s to find a node
AGAIN = 0.3  # s after which an abort that has no answer is sent again
_MOST_TAKEN = 30  # messages in one look


class Received(NamedTuple):
    """A message, and when it was taken, by `time.monotonic`."""

    message: Any
    at: float


class Reply(NamedTuple):
    """The referee's, or why there is none."""

    agreed: bool
    words: str


class ConsoleNode(Node):  # type: ignore[misc]
    """Takes only the latest message of each topic, at each `look`, and asks for no repeats.

    So its load does not grow with the vehicles' rates, and no publisher ever waits for it.
    """

    def __init__(self, namespace: str) -> None:
        super().__init__(
            "console", namespace=namespace, enable_rosout=False, start_parameter_services=False
        )
        self.heard: dict[str, Received] = {}  # by topic; and by role, what a vehicle says of itself
        self.answer: Reply | None = None
        self._referees = {
            name: self.create_client(Trigger, name) for name in (topics.START, topics.ABORT)
        }
        self._asked, self._asked_at, self._sent_at, self._calls = "", 0.0, 0.0, list[Any]()
        self._own_executor = SingleThreadedExecutor()
        self._own_executor.add_node(self)

    def listen(self) -> None:
        """Subscribe to all that the screen shows."""
        kinds = {topics.STATUS: EngagementStatus}
        for role in ROLES:
            kinds |= {
                topics.STATE.format(role): AgentState,
                topics.VEHICLE.format(role): VehicleStatus,
            }
        for topic, kind in kinds.items():
            self.create_subscription(kind, topic, partial(self._hear, topic), LATEST)
        self.create_subscription(
            String, topics.SCENARIO, partial(self._hear, topics.SCENARIO), LATCHED
        )
        self.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, self._on_diagnostics, SENSOR)

    def _hear(self, topic: str, message: Any) -> None:
        self.heard[topic] = Received(message, time.monotonic())

    def _on_diagnostics(self, message: Any) -> None:
        for status in message.status:
            facts = {pair.key: pair.value for pair in status.values}
            if facts.get("role") in ROLES:
                self._hear(facts["role"], facts)

    def ask(self, service: str) -> None:
        """Call a service at once, or as soon as it is found. A later `look` sets the `answer`."""
        self._asked, self._asked_at, self._calls, self.answer = service, time.monotonic(), [], None
        self._follow_call()

    def _follow_call(self) -> None:
        if not self._asked or self.answer:
            return
        now, client = time.monotonic(), self._referees[self._asked]
        # A second start would be refused though the first was obeyed, so only an abort is repeated.
        is_due = not self._calls or (self._asked == topics.ABORT and now - self._sent_at > AGAIN)
        if response := next((call.result() for call in self._calls if call.done()), None):
            self.answer = Reply(response.success, response.message)
        elif now - self._asked_at > PATIENCE:
            self.answer = Reply(False, self._silence())
        elif is_due and client.service_is_ready():
            self._calls, self._sent_at = [*self._calls, client.call_async(Trigger.Request())], now

    def _silence(self) -> str:
        if self._calls:
            return "the referee does not answer, and may or may not have obeyed"
        return (
            f"no referee was found in the namespace {self.get_namespace()} on ROS domain "
            f"{self.context.get_domain_id()}"
        )

    def look(self) -> None:
        """Take what has come since the last look."""
        for _ in range(_MOST_TAKEN):
            self._own_executor.spin_once(timeout_sec=0.0)
        self._follow_call()


@contextmanager
def console(namespace: str) -> Iterator[ConsoleNode]:
    """Yield the node, in a namespace that has been checked."""
    with ros_running():
        node = ConsoleNode(namespace)
        try:
            yield node
        finally:
            node.destroy_node()
