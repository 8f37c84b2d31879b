"""One bridge's decisions, with the test as its tracker, its law and its referee."""

from dataclasses import replace

import numpy as np

from support.flights import LAB
from tadef_ros.flight.bridge.setpoint import Command
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.safety.checks import Setpoint
from tadef_ros.flight.safety.dispatch import Steering
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.sources.frames import Reading

STEP = 0.02  # s
LEVEL = (1.0, 0.0, 0.0, 0.0)


def sent_by(bridge, now):
    """Return the setpoint among a tick's orders. A vehicle that is sent none stands still."""
    steering = [order for order in bridge.orders(now) if isinstance(order, Steering)]
    return steering[0].setpoint if steering else Setpoint()


class LoneBridge:
    """Its vehicle hovers at its height, and then flies each velocity that it is sent."""

    def __init__(self, scenario=LAB, role="defender", **interface):
        self.bridge = BridgedVehicle(scenario, role, replace(PRESETS["mavros"], **interface))
        self.position = np.array([0.0, 0.0, scenario.vehicle(role).height])
        self.velocity, self.now = np.zeros(3), 0.0
        self.phase, self.command = "holding", Command()
        self.run(0.1)

    @property
    def stamp(self):
        return round((1000 + self.now) * 1e9)

    def run(self, seconds, change=lambda reading: reading):
        """Let time pass, with each reading changed. A reading that becomes None is lost."""
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            self.position = self.position + STEP * self.velocity
            true = Reading(
                self.stamp, (*self.position.tolist(),), (*self.velocity.tolist(),), LEVEL
            )
            if reading := change(true):
                self.bridge.take_reading(self.now, self.stamp, reading)
            if self.bridge.dispatcher.channel.needs_position:
                self.bridge.take_estimate(self.now, true)
            self.bridge.take_command(self.now, self.command, self.stamp)
            self.bridge.take_status(self.now, self.phase, 1, self.stamp)
            self.velocity = np.array(self.sent().velocity)
        return self

    def sent(self):
        return sent_by(self.bridge, self.now)

    def engage(self, east=0.5, seconds=1.0):
        """Begin a flight, and accelerate to the east."""
        self.phase = "positioning"
        self.run(STEP)
        self.phase, self.command = "engaged", Command(east, east, 0.0)
        return self.run(seconds)

    @property
    def fault(self):
        return self.bridge.fault(self.now)
