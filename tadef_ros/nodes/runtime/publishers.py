"""QoS, and the conversions between our types and messages."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from tadef_ros import topics
from tadef_ros.faults import Fault
from tadef_ros.guidance.state import ROLES, Agents, State
from tadef_ros.msg import AgentState, FaultReport
from tadef_ros.simulation.setup import NANOSECONDS

DEPTH = 1000
RELIABLE = QoSProfile(depth=DEPTH)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # many publish these
LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
SENSOR = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)


def odometry_qos(reliability: str) -> Any:
    """Return the QoS for a `reliable` or `best_effort` odometry topic."""
    return QoSProfile(depth=10) if reliability == "reliable" else SENSOR


def set_time(time: Any, nanoseconds: int) -> None:
    """Fill in a `builtin_interfaces/Time`."""
    time.sec, time.nanosec = divmod(nanoseconds, NANOSECONDS)


def fill(message: Any, names: Iterable[str], values: Iterable[float]) -> None:
    """Set float fields. An integer or a NumPy number there would abort the process."""
    for name, value in zip(names, values, strict=True):
        setattr(message, name, float(value))


def state_of(message: Any) -> State:
    """Return the state in an `AgentState`."""
    return State(message.x, message.y, message.vx, message.vy)


class MessagePublisher:
    """A publisher with one message that is refilled, since making one costs more than a law."""

    def __init__(self, node: Any, kind: Any, topic: str, qos: Any = RELIABLE) -> None:
        self.publisher, self.message = node.create_publisher(kind, topic, qos), kind()
        self._stamp = None
        if hasattr(self.message, "header"):
            self.message.header.frame_id = topics.FIELD_FRAME
            self._stamp = self.message.header.stamp

    def send(self, stamp: int | None = None) -> None:
        """Publish the message, with a new stamp if one is given."""
        if stamp is not None and self._stamp is not None:
            set_time(self._stamp, stamp)
        self.publisher.publish(self.message)

    def drain(self) -> None:
        """Give subscribers a moment to get the last message before the process ends."""
        with suppress(RuntimeError):
            self.publisher.wait_for_all_acked(Duration(seconds=0.5))


class StatePublisher(MessagePublisher):
    """Publishes one agent's state."""

    def __init__(self, node: Any, topic: str, *, synchronous: bool) -> None:
        super().__init__(node, AgentState, topic)
        self.message.synchronous = synchronous

    def send_state(self, stamp: int, state: State) -> None:
        """Publish a state."""
        message = self.message
        message.x, message.y, message.vx, message.vy = state
        self.send(stamp)


class AgentsPublisher:
    """Publishes all three states with one stamp."""

    def __init__(self, node: Any, topic: str) -> None:
        self.publishers = [
            StatePublisher(node, topic.format(role), synchronous=True) for role in ROLES
        ]

    def send(self, stamp: int, agents: Agents, start: int = 0) -> None:
        """Publish the three states."""
        for publisher, state in zip(self.publishers, agents, strict=True):
            if start:
                set_time(publisher.message.start, start)
            publisher.send_state(stamp, state)


class ChangePublisher(MessagePublisher):
    """Publishes some fields when they change, and keeps the last for those who join later."""

    def __init__(self, node: Any, kind: Any, topic: str) -> None:
        super().__init__(node, kind, topic, LATCHED)
        self._said = ""

    def say(self, **fields: Any) -> None:
        """Say how things stand."""
        if repr(fields) != self._said:  # a NaN would never equal itself
            self._said = repr(fields)
            for name, value in fields.items():
                setattr(self.message, name, value)
            self.send()


class FaultPublisher(MessagePublisher):
    """Publishes a fault when it changes, and keeps the last for those who join later."""

    def __init__(self, node: Any, topic: str) -> None:
        super().__init__(node, FaultReport, topic, LATCHED)
        self._sent: Fault | None = None

    def report(self, stamp: int, fault: Fault) -> None:
        """Say how things stand."""
        if fault != self._sent:
            message, self._sent = self.message, fault
            message.kind, message.vehicle = fault.kind.word, fault.vehicle
            message.reason = str(fault)
            message.names, message.values = [*fault.figures], [*fault.figures.values()]
            self.send(stamp)


class ClockPublisher(MessagePublisher):
    """Publishes simulated time."""

    def __init__(self, node: Any) -> None:
        super().__init__(node, Clock, topics.CLOCK)
        self._stamp = self.message.clock
