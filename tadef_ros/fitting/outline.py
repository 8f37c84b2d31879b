"""The ground that a scaled engagement needs, estimated without flying it, and its best place."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.fitting.scaling import Scales
from tadef_ros.flight.bridge.setpoint import BRAKING_SHARE
from tadef_ros.flight.plan import TEST_MOVE_ACCEL, StraightRunUp
from tadef_ros.flight.preflight.check import allowance
from tadef_ros.flight.preflight.trial import after_a_miss
from tadef_ros.flight.safety.checks import stopping_point
from tadef_ros.guidance.state import ROLES, Agents, State
from tadef_ros.results.result import Run
from tadef_ros.scenario.model import Flight
from tadef_ros.sources.frames import Array

Plane = NDArray[np.complex128]

TEST_MOVE_ROOM = 0.35  # m around a hover; the move turns away from a wall, but it must come back
OVERSHOOT = 1.25  # of a speed, on a real vehicle
SWERVE = 0.5  # s at its speed, by which noise takes the defender off its simulated path
_ROWS = 60
_TURNS = np.arange(-180.0, 180.0, 3.0)


class Outline(NamedTuple):
    """Discs that must all lie within the fence, from the evader's start."""

    centres: Plane
    radii: Array

    def box(self, turns: Array) -> Array:
        """Return for each turn the least and the greatest east and north."""
        turned = np.exp(1j * np.radians(turns))[:, None] * self.centres
        parts = np.stack([turned.real, turned.imag], axis=1)
        return np.stack([(parts - self.radii).min(axis=2), (parts + self.radii).max(axis=2)])

    def placed(self, sides: Array) -> tuple[float, float, complex]:
        """Return the best turn, the metres that are then left, and where the evader starts."""
        low, high = self.box(_TURNS)
        left = (sides - (high - low)).min(axis=1).round(3)
        best = max(range(len(_TURNS)), key=lambda turn: (left[turn], -abs(_TURNS[turn])))
        return float(_TURNS[best]), float(left[best]), -complex(*(low[best] + high[best])) / 2


class Shape:
    """The paths of a simulated run, which any scales then stretch."""

    def __init__(self, run: Run) -> None:
        table, self._scenario = run.trajectory, run.scenario
        rows = np.linspace(0, len(table) - 1, _ROWS).astype(int)
        self._states = {  # a row of x, y, vx and vy for each moment, from the evader's start
            role: np.column_stack([table[f"{role}_{part}"][rows] for part in State._fields])
            - (table["evader_x"][0], table["evader_y"][0], 0.0, 0.0)
            for role in ROLES
        }
        self.margin = max(float(np.nan_to_num(run.result.margin)), 0.0)
        self.duration = run.result.time
        self.top_speed = max(float(table[f"{role}_speed"].max()) for role in ROLES)
        self.top_accel = max(run.scenario.agent(role).accel_limit for role in ROLES)
        self.closing_speed = math.dist(*(self._states[role][-1, 2:] for role in ROLES[1:]))

    def outline(self, scales: Scales, flight: Flight) -> Outline:
        """Return what the real vehicles need, from hover to rest, even if the defender misses."""
        factors = np.repeat([scales.length, scales.factor(1, -1)], 2)
        paths = {role: rows * factors for role, rows in self._states.items()}
        at_the_end = Agents(*(State(*paths[role][-1]) for role in ROLES))
        missed = after_a_miss(at_the_end, scales.time * self.margin)
        centres, radii = [0j], [0.0]
        for role in self._scenario.real_roles():
            places, velocities = np.vstack([paths[role], getattr(missed, role)]).view(complex).T
            accel = self._scenario.agent(role).accel_limit * scales.factor(1, -2)
            hover = complex(*StraightRunUp(State(*paths[role][0]), accel).staging_point)
            rest = places[-2] + velocities[-2] * abs(velocities[-2]) / (2 * BRAKING_SHARE * accel)
            ends = [
                complex(*stopping_point(flight, (at.real, at.imag, 0.0), (v.real, v.imag))[:2])
                for at, v in zip(places.tolist(), (OVERSHOOT * velocities).tolist(), strict=True)
            ]
            allowed = float(allowance(OVERSHOOT * float(np.abs(velocities).max()))[0])
            swerve = SWERVE * abs(velocities[0]) if role == "defender" else 0.0
            centres += [hover, rest, *ends]
            radii += [
                allowed + TEST_MOVE_ROOM * min(accel / TEST_MOVE_ACCEL, 1.0),
                allowed + swerve,
                *(allowed + np.linspace(0.0, swerve, len(ends))),
            ]
        first = len(centres) > 1
        return Outline(np.array(centres[first:]), np.array(radii[first:]))
