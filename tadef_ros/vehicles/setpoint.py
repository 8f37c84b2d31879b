"""Turns the phase and the acceleration command into a velocity setpoint, within the limits."""

import math
from typing import NamedTuple

import numpy as np

from tadef_ros.guidance.state import State, direction, speed
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.kinematics import push, turn
from tadef_ros.vehicles.frames import Array, Motion
from tadef_ros.vehicles.plan import Phase, RunUp

POSITION_GAIN = 1.0  # 1/s
CLIMB_LIMIT = 0.5  # m/s


class Command(NamedTuple):
    """A guidance node's command, as a number and as a vector."""

    accel: float = 0.0
    east: float = 0.0
    north: float = 0.0


def _limited(vector: Array, limit: float) -> Array:
    size = math.hypot(*vector)
    return vector * (limit / size) if size > limit else vector


class SetpointMaker:
    """One vehicle's velocity setpoint, in the field frame."""

    def __init__(self, scenario: Scenario, role: str) -> None:
        self._role, self._flight = role, scenario.flight
        self._height = scenario.vehicle(role).height
        self._max_accel = scenario.agent(role).accel_limit
        self._run_up = RunUp(scenario, role)
        self.halt()

    def halt(self) -> None:
        """Go to zero at once, whatever the acceleration limit."""
        self.velocity: Array = np.zeros(3)
        self._course: State | None = None

    def _to_staging(self, motion: Motion) -> Array:
        way = self._run_up.staging_point - motion.position[:2]
        can_still_brake = math.sqrt(self._max_accel * math.hypot(*way))
        return _limited(POSITION_GAIN * way, min(self._flight.transit_speed, can_still_brake))

    def _along_run_up(self, motion: Motion, time: float) -> Array:
        point, velocity = self._run_up.at(time)[0], self._run_up.at(time + self._lead)[1]
        return velocity + POSITION_GAIN * (point - motion.position[:2])

    @property
    def _lead(self) -> float:
        """How far ahead to ask, since the vehicle's velocity follows its setpoint with a lag."""
        return self._flight.response_time

    def _flown(self, course: State, command: Command, period: float) -> State:
        if self._role == "defender":
            return push(course, command.east, command.north, period)
        return turn(course, command.accel, period)

    def _guided(self, command: Command, period: float) -> Array:
        # Integrating the setpoint, not the measured velocity, keeps drag from slowing it down.
        course = self._course or State(0.0, 0.0, *self.velocity[:2].tolist())
        course = self._flown(course, command, period)
        if speed(course) > self._flight.max_speed:
            east, north = direction(course)
            course = State(0.0, 0.0, east * self._flight.max_speed, north * self._flight.max_speed)
        self._course = course
        return np.array(self._flown(course, command, self._lead)[2:])

    def update(
        self, phase: Phase, time: float, period: float, motion: Motion, command: Command
    ) -> None:
        """Move the setpoint on by `period`; `time` counts from the engagement's start."""
        if phase in (Phase.HOLDING, Phase.FINISHED):
            self.halt()
            return
        if phase == Phase.POSITIONING:
            wanted = self._to_staging(motion)
        elif phase == Phase.STOPPING:
            wanted = np.zeros(2)
        elif time < 0.0:
            wanted = self._along_run_up(motion, time)
        else:
            wanted = self._guided(command, period)
        planar = self.velocity[:2] + _limited(wanted - self.velocity[:2], self._max_accel * period)
        climb = _limited(POSITION_GAIN * (self._height - motion.position[2:]), CLIMB_LIMIT)
        self.velocity = _limited(np.concatenate([planar, climb]), self._flight.max_speed)
