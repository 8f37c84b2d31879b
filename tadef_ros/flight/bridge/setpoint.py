"""Turns the phase and the acceleration command into the course to fly, within the limits."""

import math
from typing import NamedTuple

import numpy as np

from tadef_ros.flight.plan import TEST_MOVE_ACCEL, RunUp, legs_of_test_move
from tadef_ros.flight.safety.checks import clearance, stoppable_speed
from tadef_ros.flight.safety.limits import CLIMB_LIMIT, LEAD_TIME, TEST_MOVE_TIME
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.frames import Array, Motion

POSITION_GAIN = 1.0  # 1/s
RUN_UP_GAIN = 0.5  # 1/s; it fades over the last seconds, since the speed matters more by then
FADE = 2.0  # s
SPEED_GAIN = 1.0  # 1/s
BLEND = 0.2  # s in which the course takes up a wanted velocity
# Of the acceleration limit. The rest is for the overshoot of the vehicle's own loop.
TRANSIT_SHARE, BRAKING_SHARE = 0.7, 0.8
FENCE_SHARE = 0.5  # of the room to the geofence; the vehicle lags, so it is faster than its course
SPEEDING_UP = 1.5  # s to reach the speed that this room allows; an acceleration needs room too
VELOCITY_LEAD = 0.3  # s at the acceleration limit, by which the course may be ahead of its vehicle
YIELDING = 1.5  # of the acceleration limit; any quicker, and one wrong pose would turn the course


class Command(NamedTuple):
    """A guidance node's command, as a number and as a vector."""

    accel: float = 0.0
    east: float = 0.0
    north: float = 0.0


def limited(vector: Array, limit: float) -> Array:
    """Shorten a vector to `limit`, if it is longer."""
    size = math.hypot(*vector.tolist())
    return vector * (limit / size) if size > limit else vector


class SetpointMaker:
    """One vehicle's course in the field frame: a `position`, `velocity` and `acceleration`."""

    def __init__(self, scenario: Scenario, role: str) -> None:
        self._flight, agent = scenario.flight, scenario.agent(role)
        self._height, self._max_accel = scenario.vehicle(role).height, agent.accel_limit
        self._max_speed = math.inf if scenario.vehicle(role).virtual else self._flight.max_speed
        self._held_speed = None if role == "defender" else agent.speed
        self._role, self._is_virtual = role, scenario.vehicle(role).virtual
        self._run_up = RunUp(scenario, role)
        self._clearance = clearance(self._flight, self._run_up.staging_point.tolist())
        self.position: Array | None = None
        self.halt()

    def halt(self) -> None:
        """Go to zero at once, whatever the acceleration limit."""
        self.velocity: Array = np.zeros(3)
        self.acceleration: Array = np.zeros(3)
        self._flown_for, self._legs = 0.0, list[Array]()

    def is_testing(self, phase: Phase) -> bool:
        """Tell whether it is in the test move, by which the referee sees that the vehicle obeys."""
        is_early = phase == Phase.POSITIONING and self._flown_for < TEST_MOVE_TIME
        return is_early and not self._is_virtual

    def _along_test_move(self, motion: Motion) -> Array:
        self._legs = self._legs or legs_of_test_move(self._flight, self._role, motion.position)
        wanted = self._legs[self._flown_for > TEST_MOVE_TIME / 2]
        return limited((wanted - self.velocity[:2]) / BLEND, TEST_MOVE_ACCEL)

    def _to_staging(self, motion: Motion) -> Array:
        way = self._run_up.staging_point - motion.position[:2]
        gently = TRANSIT_SHARE * self._max_accel
        distance = math.hypot(*way)
        can_still_brake = math.sqrt(gently * distance)
        room = FENCE_SHARE * max(distance + self._clearance, 0.0)
        within_fence = stoppable_speed(self._flight, room)
        fastest = min(self._flight.transit_speed, can_still_brake, within_fence)
        wanted = limited(POSITION_GAIN * way, fastest)
        if math.hypot(*wanted) > math.hypot(*self.velocity[:2]):
            gently = min(gently, within_fence / SPEEDING_UP)
        return limited((wanted - self.velocity[:2]) / BLEND, gently)

    def _along_run_up(self, motion: Motion, time: float) -> Array:
        point, velocity = self._run_up.at(time)
        gain = RUN_UP_GAIN * min(-time / FADE, 1.0)
        wanted = velocity + gain * (point - motion.position[:2])
        return self._run_up.acceleration(time) + (wanted - self.velocity[:2]) / BLEND

    def _guided(self, command: Command) -> Array:
        speed = math.hypot(*self.velocity[:2].tolist())
        if self._held_speed is None or not speed:
            return np.array([command.east, command.north])
        east, north = (self.velocity[:2] / speed).tolist()
        along = SPEED_GAIN * (self._held_speed - speed)
        return np.array(
            [along * east - command.accel * north, along * north + command.accel * east]
        )

    def aim(self, phase: Phase, time: float, motion: Motion, command: Command) -> None:
        """Choose the acceleration; `time` counts from the engagement's start."""
        if self.is_testing(phase):
            wanted = self._along_test_move(motion)
        elif phase == Phase.POSITIONING:
            wanted = self._to_staging(motion)
        elif phase == Phase.STOPPING:
            wanted = limited(-self.velocity[:2] / BLEND, BRAKING_SHARE * self._max_accel)
        elif time < 0.0:
            wanted = self._along_run_up(motion, time)
        else:
            wanted = self._guided(command)
        wanted = limited(wanted, self._max_accel)
        soon = self.velocity[:2] + BLEND * wanted
        if math.hypot(*soon.tolist()) > self._max_speed:
            wanted = (limited(soon, self._max_speed) - self.velocity[:2]) / BLEND
        self.acceleration = np.array([*wanted.tolist(), 0.0])

    def advance(self, period: float, motion: Motion) -> None:
        """Move the course on by `period`, to the time of `motion`."""
        self._flown_for += period
        velocity = self.velocity + period * self.acceleration
        climb = POSITION_GAIN * (self._height - motion.position[2])
        velocity[2] = min(max(climb, -CLIMB_LIMIT), CLIMB_LIMIT)
        velocity = limited(velocity, self._max_speed)
        if self.position is None:
            self.position = motion.position
        else:
            ahead = self.position + 0.5 * period * (self.velocity + velocity) - motion.position
            self.position = motion.position + limited(ahead, LEAD_TIME * self._max_speed)
        self.velocity = velocity

    def wait_for(self, motion: Motion, period: float = math.inf) -> None:
        """Wait for a vehicle that cannot keep up, since the law sees the vehicle and not this."""
        ahead = self.velocity[:2] - motion.velocity[:2]
        excess = ahead - limited(ahead, VELOCITY_LEAD * self._max_accel)
        reined = self.velocity[:2] - limited(excess, YIELDING * self._max_accel * period)
        if self._held_speed is not None and (speed := math.hypot(*reined.tolist())):
            reined *= math.hypot(*self.velocity[:2].tolist()) / speed  # or drag would slow it
        self.velocity = limited(np.array([*reined.tolist(), self.velocity[2]]), self._max_speed)

    def update(
        self, phase: Phase, time: float, period: float, motion: Motion, command: Command
    ) -> None:
        """Advance by `period`, and aim again."""
        if phase in (Phase.HOLDING, Phase.FINISHED):
            self.halt()
        else:
            self.advance(period, motion)
            self.aim(phase, time, motion, command)
