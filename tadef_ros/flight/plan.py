"""The test move, and the run-up that brings the vehicles to their starts at once."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tadef_ros.faults import Fault
from tadef_ros.flight.safety.checks import clearance, crowding, geofence_fault, outside_geofence
from tadef_ros.flight.safety.limits import TEST_MOVE_TIME
from tadef_ros.guidance.arithmetic import divide
from tadef_ros.guidance.state import ROLES, State, speed
from tadef_ros.scenario.model import Flight, Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.sources.frames import Array

RAMP_SHARE = 0.7  # of the acceleration limit; the rest is left for corrections
CRUISE = 1.0  # s at the initial velocity before the start, for the vehicles to settle

# The test move that begins a flight: two straight legs, slow enough for a fault to do no harm.
TEST_MOVE_SPEED, TEST_MOVE_ACCEL = 0.5, 0.5  # m/s and m/s^2
# In degrees from east. No vehicle's move is another's turned, so a mix-up can be told from a turn.
TEST_MOVE_LEGS = {"evader": (22, 132), "defender": (158, 58), "pursuer": (292, 172)}


class StraightRunUp:
    """A straight path from rest, which passes through a state at time zero."""

    def __init__(self, start: State, max_accel: float) -> None:
        self._point: Array = np.array(start[:2])
        self._velocity: Array = np.array(start[2:])
        self._ramp = divide(speed(start), RAMP_SHARE * max_accel)
        self.duration = self._ramp + CRUISE
        self.staging_point = self.at(-self.duration)[0]

    def at(self, time: float) -> tuple[Array, Array]:
        """Return the position and velocity at `time`, which is negative before the start."""
        ramp_left = min(max(-time - CRUISE, 0.0), self._ramp)
        unfinished = divide(ramp_left, self._ramp)
        behind = -max(time, -self.duration) - 0.5 * ramp_left * unfinished
        return self._point - behind * self._velocity, (1.0 - unfinished) * self._velocity

    def acceleration(self, time: float) -> Array:
        """Return the acceleration at `time`."""
        is_ramping = -self.duration <= time < -CRUISE
        return self._velocity / self._ramp if is_ramping else np.zeros(2)


class RunUp(StraightRunUp):
    """One vehicle's, through its start point at its initial velocity."""

    def __init__(self, scenario: Scenario, role: str) -> None:
        agent = getattr(prepare(scenario), role)
        super().__init__(agent.start, agent.max_accel)


def legs_of_test_move(flight: Flight, role: str, position: Array) -> list[Array]:
    """Return the velocity of each leg. One that would lead toward a near fence is reversed."""
    pace = min(TEST_MOVE_SPEED, flight.transit_speed)
    angles = np.radians(TEST_MOVE_LEGS[role])
    first, second = pace * np.column_stack([np.cos(angles), np.sin(angles)])

    def room(legs: list[Array]) -> float:
        ends = position[:2] + np.cumsum(legs, axis=0) * TEST_MOVE_TIME / 2
        return min(pace * TEST_MOVE_TIME, *(clearance(flight, end) for end in ends.tolist()))

    return max(([one * first, two * second] for one in (1, -1) for two in (1, -1)), key=room)


def misplacement(scenario: Scenario, role: str, point: Sequence[float]) -> Iterator[Fault]:
    """Yield what is wrong with a vehicle at `point`, while the others hold their heights."""
    if fault := geofence_fault(scenario.flight, role, point):
        yield fault
    heights = {other: scenario.vehicle(other).height for other in scenario.real_roles()}
    yield from crowding(scenario.flight, heights | {role: point[2]})


def plan_problems(scenario: Scenario) -> Iterator[str]:
    """Yield every reason why the scenario cannot be flown, whatever the vehicles do."""
    flight, real = scenario.flight, scenario.real_roles()
    yield from crowding(flight, {role: scenario.vehicle(role).height for role in real})
    for role in ROLES:
        run_up, height = RunUp(scenario, role), scenario.vehicle(role).height
        if scenario.agent(role).accel_limit == 0.0:
            yield f"the {role}'s acceleration limit is zero, so it cannot move"
        elif role not in real:
            continue
        elif (asked := scenario.agent(role).speed) > flight.max_speed:
            yield f"{role}.speed ({asked:g} m/s) is above flight.max_speed ({flight.max_speed:g})"
        elif any(outside_geofence(flight, (*run_up.at(t)[0], height)) for t in (-math.inf, 0.0)):
            east, north = run_up.staging_point
            yield f"the {role}'s run-up from ({east:.1f}, {north:.1f}) is outside the geofence"
