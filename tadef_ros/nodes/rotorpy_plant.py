"""The RotorPy node: three multirotors that speak only Odometry and Twist."""

import time
from functools import partial
from pathlib import Path
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry

from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.preflight.multirotor import Multirotor
from tadef_ros.flight.preflight.surroundings import Surroundings
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.nodes.parameters.options import PlantOptions
from tadef_ros.nodes.runtime.base import TadefNode
from tadef_ros.nodes.runtime.publishers import ClockPublisher, MessagePublisher, fill, odometry_qos
from tadef_ros.simulation.setup import NANOSECONDS

STEP_NS = 10_000_000
STEPS_PER_ODOMETRY = {"gazebo": 2, "mavros": 3}  # 50 Hz, and about PX4's 30 Hz


def _on_setpoint(vehicle: Multirotor, message: Any) -> None:
    linear = getattr(message, "twist", message).linear
    vehicle.setpoint[:] = linear.x, linear.y, linear.z


class RotorpyPlantNode(TadefNode[PlantOptions]):
    """Keeps its own simulated time, so that a busy machine slows the flight but no more."""

    executable = "rotorpy_plant"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        interface = PRESETS[self.options.preset]
        qos = odometry_qos(interface.reliability)
        setpoint_type = TwistStamped if interface.setpoint_type == "twiststamped" else Twist
        self._epoch = time.time_ns() if self.options.preset == "mavros" else 0
        self._steps, self._clock_out = 0, ClockPublisher(self)
        self._vehicles = []
        for role in ROLES:
            if self.scenario.vehicle(role).virtual:
                continue
            east, north = RunUp(self.scenario, role).staging_point.tolist()
            hover = State(east, north, 0.0, 0.0)
            vehicle = Multirotor(hover, self.scenario.vehicle(role), interface)
            odometry_topic, setpoint_topic = interface.topics(role)
            publisher = MessagePublisher(self, Odometry, odometry_topic, qos)
            publisher.message.child_frame_id = f"{role}/base_link"
            self.create_subscription(
                setpoint_type, setpoint_topic, partial(_on_setpoint, vehicle), qos
            )
            self._vehicles.append((vehicle, Surroundings(self.scenario, role), publisher))
        self.spinner.every(STEP_NS / NANOSECONDS, self._step)

    def _step(self) -> None:
        self._steps += 1
        stamp = self._epoch + self._steps * STEP_NS
        self._clock_out.send(stamp)
        for vehicle, surroundings, publisher in self._vehicles:
            vehicle.step(STEP_NS / NANOSECONDS, surroundings.wind(STEP_NS / NANOSECONDS))
            if self._steps % STEPS_PER_ODOMETRY[self.options.preset] == 0:
                surroundings.measure(stamp, vehicle.odometry())
            for measured_at, (position, orientation, velocity, rates) in surroundings.arrived(
                stamp
            ):
                pose, twist = publisher.message.pose.pose, publisher.message.twist.twist
                fill(pose.position, "xyz", position)
                fill(pose.orientation, "xyzw", orientation)
                fill(twist.linear, "xyz", velocity)
                fill(twist.angular, "xyz", rates)
                publisher.send(measured_at)
