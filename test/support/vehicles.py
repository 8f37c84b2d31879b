"""Ideal vehicles that report odometry over DDS, with faults to order."""

import math
import time

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from transforms3d.euler import euler2quat
from transforms3d.quaternions import quat2mat

from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.nodes.runtime.publishers import MessagePublisher, fill, odometry_qos


class IdealVehicle:
    """Flies at its setpoint. Its quaternion changes sign on every message.

    With a `clock` of the test's own, it is the test that calls `report`.
    """

    def __init__(self, graph, role, position, preset="mavros", clock=None, noise=0.0):
        self._interface = interface = PRESETS[preset]
        odometry, setpoint = interface.topics(role)
        self._publisher = MessagePublisher(
            graph.node, Odometry, odometry, odometry_qos(interface.reliability)
        )
        kind = Twist if interface.setpoint_type == "twist" else TwistStamped
        graph.node.create_subscription(kind, setpoint, self._on_setpoint, 100)
        if not clock:
            graph.node.create_timer(0.02, self.report)
        self._clock, self._noise = clock or time.monotonic, noise
        self._random = np.random.default_rng(len(role))
        self.position, self.velocity = np.array(position, dtype=float), np.zeros(3)
        self.euler, self.yaw_rate = np.array([0.3, -0.2, math.pi / 2]), 0.0
        self.obedient, self.silent, self.world_twist, self.clock_offset = True, False, False, 0.0
        self.setpoints = []  # with the time of each
        self._time, self._sign = self._clock(), 1

    def _on_setpoint(self, message):
        linear = getattr(message, "twist", message).linear
        velocity = np.array([linear.x, linear.y, linear.z])
        if self._interface.setpoint_frame == "body":
            velocity = quat2mat(euler2quat(*self.euler)) @ velocity
        self.setpoints.append((self._clock(), velocity))
        if self.obedient:
            self.velocity = velocity

    def report(self):
        before, self._time = self._time, self._clock()
        period = self._time - before
        self.position += self.velocity * period
        self.euler[2] = math.remainder(self.euler[2] + self.yaw_rate * period, math.tau)
        self._sign *= -1
        quaternion, message = euler2quat(*self.euler), self._publisher.message
        twist = self.velocity if self.world_twist else quat2mat(quaternion).T @ self.velocity
        fill(message.pose.pose.position, "xyz", self._random.normal(self.position, self._noise))
        fill(message.pose.pose.orientation, "wxyz", self._sign * quaternion)
        fill(message.twist.twist.linear, "xyz", self._random.normal(twist, 5 * self._noise))
        if not self.silent:
            self._publisher.send(round((self._time + 1000 + self.clock_offset) * 1e9))
