"""One bridged vehicle. It stops by itself when anything that it depends on fails."""

import math
from typing import Any

import numpy as np

from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.vehicles.frames import Array, Motion
from tadef_ros.vehicles.plan import Phase
from tadef_ros.vehicles.presets import Interface
from tadef_ros.vehicles.setpoint import Command, SetpointMaker
from tadef_ros.vehicles.twist_check import TwistCheck

_MOVING = (Phase.POSITIONING, Phase.RUN_UP, Phase.ENGAGED, Phase.STOPPING)


class BridgedVehicle:
    """Odometry, commands and the phase go in; a setpoint and a fault come out.

    `now` is in seconds of the flight's clock, so that frozen stamps cannot hide a silence.
    """

    def __init__(self, scenario: Scenario, role: str, interface: Interface) -> None:
        self._role, self._interface, self._timeout = role, interface, scenario.flight.timeout
        self._convention = interface.convention(scenario.vehicle(role))
        self._setpoint, self._check = SetpointMaker(scenario, role), TwistCheck()
        self._phase, self._start, self._command = Phase.HOLDING, 0, Command()
        self._heard = dict.fromkeys(("odometry", "referee", "guidance"), -math.inf)
        self._spoilt = ("", -math.inf)
        self._stopped_by = ""
        self.motion: Motion | None = None
        self.stamp = 0

    @property
    def start(self) -> int:
        """When the engagement began. Until it does, the laws' time stays at zero."""
        return min(self._start, self.stamp) if self._start else self.stamp

    @property
    def warning(self) -> str:
        """What looks wrong, without being a reason to stop."""
        frame = self._interface.twist_frame
        return self._check.disagrees * (
            f"the {self._role}'s twist disagrees with the motion of its pose; "
            f"is twist_frame ('{frame}') right?"
        )

    def take_odometry(self, now: float, stamp: int, odometry: Any) -> Motion | None:
        """Take a message, and return its motion if it is new and valid."""
        try:
            motion = self._convention.motion(odometry)
        except ValueError as problem:
            self._spoilt = f"the {self._role}'s odometry {problem}", now
            return None
        period = (stamp - self.stamp) / NANOSECONDS if self.motion else 0.0
        if self.motion and period == 0.0:
            return None
        if period < 0.0:
            self._spoilt = f"the {self._role}'s clock jumped back by {-period:.3g} s", now
        self.motion, self.stamp, self._heard["odometry"] = motion, stamp, now
        self._check.add(stamp / NANOSECONDS, motion)
        if not self.fault(now):
            time = (stamp - self._start) / NANOSECONDS
            period = min(period, self._timeout)
            self._setpoint.update(self._phase, time, period, motion, self._command)
        # After a fault, the referee must hear of its cause before it sees the effects.
        return None if self._is_spoilt(now) else motion

    def _is_spoilt(self, now: float) -> bool:
        return now - self._spoilt[1] <= self._timeout

    def take_command(self, now: float, command: Command) -> None:
        """Take the guidance node's latest command."""
        if math.isfinite(sum(command)):
            self._command, self._heard["guidance"] = command, now

    def take_status(self, now: float, phase: Phase, start: int) -> None:
        """Take the referee's word."""
        self._phase, self._start, self._heard["referee"] = phase, start, now
        if phase == Phase.HOLDING:
            self._stopped_by = ""

    def _problem(self, now: float) -> str:
        silent = {name: now - heard > self._timeout for name, heard in self._heard.items()}
        if self._is_spoilt(now):
            return self._spoilt[0]
        if self.motion is None:
            return f"no odometry from the {self._role} on {self._interface.topics(self._role)[0]}"
        if silent["odometry"]:
            return f"the {self._role}'s odometry is stale"
        if silent["referee"] and self._phase in _MOVING:
            return "the referee is lost"
        # The referee names a lost guidance node sooner and better; this is the backstop.
        if now - self._heard["guidance"] > 1.5 * self._timeout and self._phase == Phase.ENGAGED:
            return f"the {self._role}'s guidance node is lost"
        return ""

    def fault(self, now: float) -> str:
        """Return why the vehicle cannot fly. Once it has moved, a fault lasts until it holds."""
        problem = self._stopped_by or self._problem(now)
        if self._phase in _MOVING:
            self._stopped_by = problem
        return problem

    def setpoint(self, now: float) -> Array:
        """Return the velocity to send, in the frame that the vehicle takes."""
        if self.fault(now) or self.motion is None or self._phase not in _MOVING:
            self._setpoint.halt()
            return np.zeros(3)
        frame = self._interface.setpoint_frame
        return self._convention.setpoint(self._setpoint.velocity, self.motion, frame)
