"""A defender node of your own. Start it beside a run that waits for it:

tadef run lab --ros --set defender.law=external
python own_defender.py
"""

import math
from contextlib import suppress
from functools import partial

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

from tadef_ros.msg import AccelerationCommand, AgentState

NAVIGATION = 4.0
MAX_ACCEL = 4.0  # m/s^2


class OwnDefender(Node):
    """Proportional navigation, across the line of sight to the pursuer."""

    def __init__(self):
        super().__init__("own_defender")
        self.states = {}
        self.commands = self.create_publisher(AccelerationCommand, "defender/command", 10)
        for role in ("defender", "pursuer"):
            self.create_subscription(AgentState, f"{role}/state", partial(self.take, role), 10)

    def take(self, role, state):
        self.states[role] = state
        if len(self.states) == 2:
            own, pursuer = self.states["defender"], self.states["pursuer"]
            # A simulator stamps both alike, and waits for the answer to that stamp.
            if own.header.stamp == pursuer.header.stamp or not own.synchronous:
                self.steer(own, pursuer)

    def steer(self, own, pursuer):
        x, y = pursuer.x - own.x, pursuer.y - own.y
        vx, vy = pursuer.vx - own.vx, pursuer.vy - own.vy
        distance = max(math.hypot(x, y), 1e-6)
        closing, los_rate = -(x * vx + y * vy) / distance, (x * vy - y * vx) / distance**2
        accel = min(max(NAVIGATION * closing * los_rate, -MAX_ACCEL), MAX_ACCEL)
        east, north = -accel * y / distance, accel * x / distance
        command = AccelerationCommand(header=own.header, acceleration=accel, east=east, north=north)
        self.commands.publish(command)


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(OwnDefender())
