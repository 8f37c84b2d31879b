"""The planar state of an agent, and of all three."""

import math
from typing import NamedTuple


class State(NamedTuple):
    """An agent's position and velocity.

    Attributes:
        x: East, in m.
        y: North, in m.
        vx: East, in m/s.
        vy: North, in m/s.

    """

    x: float
    y: float
    vx: float
    vy: float


class Agents(NamedTuple):
    """The three agents at one time."""

    evader: State
    defender: State
    pursuer: State


ROLES = Agents._fields


def speed(state: State) -> float:
    """Return v, in m/s."""
    return math.sqrt(state.vx * state.vx + state.vy * state.vy)


def heading(state: State) -> float:
    """Return gamma, in radians anticlockwise from east, within plus or minus pi."""
    return math.atan2(state.vy, state.vx)


def direction(state: State) -> tuple[float, float]:
    """Return the unit vector along the velocity; zero for an agent at rest."""
    size = speed(state)
    scale = 1.0 / size if size > 0.0 else 0.0
    return state.vx * scale, state.vy * scale


def coast(state: State, duration: float) -> State:
    """Return the state `duration` seconds on, at constant velocity."""
    return State(state.x + state.vx * duration, state.y + state.vy * duration, state.vx, state.vy)


def relative(observer: State, target: State) -> State:
    """Return the position and velocity of `target` as seen from `observer`."""
    return State(
        target.x - observer.x,
        target.y - observer.y,
        target.vx - observer.vx,
        target.vy - observer.vy,
    )
