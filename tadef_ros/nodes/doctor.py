"""The node of `tadef doctor`. It listens as the bridges would, and sends no setpoint."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from rclpy.node import Node

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.preflight.autopilot_settings import PARAMETERS
from tadef_ros.flight.preflight.examination import UNKNOWN, Examination, Finding
from tadef_ros.flight.preflight.lineup import Sighting, listed, sightings
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.nodes.inputs.listener import VehicleListener
from tadef_ros.nodes.inputs.parameters import ParameterReader
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.nodes.runtime.graph import LOOK_PERIOD, publisher_names
from tadef_ros.nodes.runtime.spinning import Spinner, ros_running
from tadef_ros.nodes.setpoints.streams import StreamClient
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.frames import Reading

WATCH_PERIOD, ASK_PERIOD, DISCOVERY_PERIOD = 0.05, 3.0, 2.0  # s
DISCOVERY_LOOKS = 4  # at most; DDS may take some seconds to find a program that is busy


def _vehicles_near(node: Any) -> list[Sighting]:
    graph = node.get_topic_names_and_types()
    return sightings({topic: node.count_publishers(topic) > 0 for topic, _ in graph})


class DoctorNode(Node):  # type: ignore[misc]
    """May run before a launch or beside it. If it may `ask`, it asks MAVROS what a bridge would."""

    def __init__(
        self,
        scenario: Scenario,
        interfaces: Mapping[str, Interface],
        namespace: str,
        ask: bool = False,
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
        self._streams: dict[str, StreamClient] = {}
        self._parameters: dict[str, ParameterReader] = {}
        for role, interface in interfaces.items() if ask else ():
            self._streams[role] = StreamClient(self, interface, role)
            reader = ParameterReader(self, interface.stack_and_namespace(role)[1], PARAMETERS)
            self._parameters[role] = reader
            self.spinner.every(ASK_PERIOD, reader.ask)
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
        now = self._flight_clock.now()
        for role, one in self._examination.vehicles.items():
            one.watch(now)
            if role in self._streams:
                for request in one.vehicle.dispatcher.streams.due(now, one.vehicle.readiness):
                    self._streams[role].ask(request)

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
            if role in self._parameters:
                yield from one.settings(self._parameters[role].values)
        seen = listed(_vehicles_near(self))
        yield Finding("", "vehicles", seen or f"{UNKNOWN}, since no stack publishes a status")
        yield from self._examination.together(now, [self._flight_clock.standstill()])

    def places(self) -> dict[str, Sequence[float]]:
        """Return where on Earth the poses count from, for the vehicles that say so."""
        return self._examination.places()


def discover() -> list[Sighting]:
    """Return the vehicles whose stacks can be seen."""
    with ros_running():
        node = Node("doctor", enable_rosout=False, start_parameter_services=False)
        vehicles: list[Sighting] = []
        for _ in range(DISCOVERY_LOOKS):
            time.sleep(DISCOVERY_PERIOD)
            before, vehicles = vehicles, _vehicles_near(node)
            if vehicles and vehicles == before:
                break
        node.destroy_node()
    return vehicles


@contextmanager
def listening(
    scenario: Scenario,
    interfaces: Mapping[str, Interface],
    namespace: str,
    seconds: float,
    ask: bool,
) -> Iterator[DoctorNode]:
    """Yield a node that has listened to the real vehicles for so many seconds."""
    with ros_running():
        node = DoctorNode(scenario, interfaces, namespace, ask)
        node.spinner.every(seconds, node.spinner.stop)
        node.spinner.spin()
        yield node
        node.destroy_node()


def examine(
    scenario: Scenario,
    interfaces: Mapping[str, Interface],
    namespace: str,
    seconds: float,
    ask: bool = False,
) -> list[Finding]:
    """Listen to the real vehicles for so many seconds, and return the lines of the report."""
    with listening(scenario, interfaces, namespace, seconds, ask) as node:
        return list(node.findings())
