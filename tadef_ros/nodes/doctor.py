"""The node of `tadef doctor`. It listens as the bridges would, and publishes nothing."""

from collections.abc import Iterator, Mapping
from functools import partial

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from tadef_ros.errors import InputError
from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.preflight.examination import Examination, Finding
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.nodes.inputs.listener import VehicleListener
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.nodes.runtime.graph import LOOK_PERIOD, publisher_names
from tadef_ros.nodes.runtime.spinning import Spinner
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.frames import Reading

WATCH_PERIOD = 0.05  # s


class DoctorNode(Node):  # type: ignore[misc]
    """May run before a launch or beside it."""

    def __init__(
        self, scenario: Scenario, interfaces: Mapping[str, Interface], namespace: str
    ) -> None:
        super().__init__(
            "doctor", namespace=namespace, enable_rosout=False, start_parameter_services=False
        )
        self.spinner = Spinner(self)
        self._flight_clock = clock = FlightClock(self, scenario.flight)
        self._examination = Examination(scenario, interfaces)
        self._listeners = {
            role: VehicleListener(
                self, one.vehicle, interfaces[role], clock, partial(self._on_reading, role)
            )
            for role, one in self._examination.vehicles.items()
        }
        self.spinner.every(LOOK_PERIOD, self._look_around)
        self.spinner.every(WATCH_PERIOD, self._watch)

    def _on_reading(self, role: str, reading: Reading) -> None:
        clock = self._flight_clock
        self._examination.take_reading(role, clock.now(), clock.stamp(), reading)
        self.spinner.catch_up()

    def _steerers(self, role: str) -> dict[str, list[str]]:
        topics = map(self.resolve_topic_name, self._listeners[role].setpoint_topics)
        return {topic: publisher_names(self, topic) for topic in topics}

    def _strangers(self, role: str) -> Iterator[Fault]:
        """Yield a fault for each topic on which our bridge would be the second publisher."""
        for topic, names in self._steerers(role).items():
            if others := [name for name in names if not name.endswith(f"/{role}_bridge")]:
                nodes = " and ".join(["our bridge, once it runs,", *others])
                yield Fault(FaultKind.SECOND_PUBLISHER, role, topic=topic, nodes=nodes)

    def _look_around(self) -> None:
        for role, listener in self._listeners.items():
            listener.look_around()
            self._examination.vehicles[role].watch(self._flight_clock.now(), self._strangers(role))

    def _watch(self) -> None:
        for one in self._examination.vehicles.values():
            one.watch(self._flight_clock.now())

    def _graph(self, role: str) -> dict[str, str]:
        listener, steerers = self._listeners[role], self._steerers(role)
        topic = self.resolve_topic_name(listener.source.topic)
        sources = [
            f"{one.node_name} publishes {one.topic_type} "
            f"({one.qos_profile.reliability.name.lower()})"
            for one in self.get_publishers_info_by_topic(topic)
        ]
        names = sorted({name for names in steerers.values() for name in names})
        return {
            "poses": f"{listener.source._replace(topic=topic)}, where "
            f"{' and '.join(sources) or 'nothing is published'}",
            "status": listener.status_absence,
            "setpoints": f"{' or '.join(steerers)}, published by {' and '.join(names) or 'nobody'}",
        }

    def findings(self) -> Iterator[Finding]:
        """Yield the lines of the report."""
        now = self._flight_clock.now()
        for role, one in self._examination.vehicles.items():
            yield from one.findings(now, self._graph(role))
        yield from self._examination.together(now, [self._flight_clock.standstill()])


def examine(
    scenario: Scenario, interfaces: Mapping[str, Interface], namespace: str, seconds: float
) -> list[Finding]:
    """Listen to the real vehicles for so many seconds."""
    try:
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS cannot start: {error}") from error
    try:
        node = DoctorNode(scenario, interfaces, namespace)
        node.spinner.every(seconds, node.spinner.stop)
        node.spinner.spin()
        findings = list(node.findings())
        node.destroy_node()
    finally:
        rclpy.shutdown()
    return findings
