"""Vehicles for flights through the nodes: `python model_vehicles.py SCENARIO ROLE... [HZ]`.

Each hovers at its start behind a model of PX4's loop, speaks as MAVROS does, and reports
with 2 mm and 1 cm/s of noise, by default at 30 Hz.
"""

import os
import random
import sys
import time
from contextlib import suppress
from typing import Any

import rclpy
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException

from tadef_ros.api import Scenario, load_scenario
from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, ModelVehicle
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.nodes.runtime.publishers import SENSOR, MessagePublisher, fill
from tadef_ros.nodes.runtime.spinning import Spinner
from tadef_ros.nodes.runtime.transport import steady_transport
from tadef_ros.scenario.prepare import starting_position

STEP_NS = 5_000_000


class ReportingVehicle:
    """A model that keeps up with the wall clock."""

    def __init__(self, node: Any, scenario: Scenario, role: str, rate: float) -> None:
        place = (*starting_position(scenario, role), scenario.vehicle(role).height)
        self._model, self._stamp = ModelVehicle(AUTOPILOTS["px4"](), place), time.time_ns()
        odometry, setpoint = PRESETS["mavros"].topics(role)
        self._publisher = MessagePublisher(node, Odometry, odometry, SENSOR)
        node.create_subscription(TwistStamped, setpoint, self._obey, SENSOR)
        node.create_timer(1 / rate, self._report)

    def _catch_up(self) -> None:
        while self._stamp + STEP_NS <= time.time_ns():
            self._model.step(STEP_NS / 1e9)
            self._stamp += STEP_NS

    def _obey(self, message: Any) -> None:
        self._catch_up()
        self._model.command([getattr(message.twist.linear, axis) for axis in "xyz"])

    def _report(self) -> None:
        self._catch_up()
        message, model = self._publisher.message, self._model
        fill(message.pose.pose.position, "xyz", [random.gauss(x, 0.002) for x in model.position])
        fill(message.twist.twist.linear, "xyz", [random.gauss(v, 0.01) for v in model.velocity])
        self._publisher.send(self._stamp)


def main(scenario: str, *words: str) -> None:
    """Fly until a signal comes."""
    os.environ.update(steady_transport(os.environ))
    roles, rate = (words[:-1], int(words[-1])) if words[-1].isdigit() else (words, 30)
    rclpy.init()
    node = rclpy.create_node("_".join(["model", *roles]))
    for role in roles:
        ReportingVehicle(node, load_scenario(scenario), role, rate)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        Spinner(node).spin()


if __name__ == "__main__":
    main(*sys.argv[1:])
