"""The line of sight (LOS) between two agents, and how accelerations change it."""

import math
from typing import NamedTuple

from tadef_ros.guidance.arithmetic import TINY, divide
from tadef_ros.guidance.state import State, direction, relative


class Geometry(NamedTuple):
    """The LOS from an observer to a target."""

    range: float  # r, m
    range_rate: float  # r-dot, m/s; negative while closing
    los_rate: float  # lambda-dot, rad/s
    los_x: float  # cos(lambda)
    los_y: float  # sin(lambda)


class Rate(NamedTuple):
    """A time derivative, `drift + own * a + pursuer * a_P`.

    `a` is the acceleration of the pair's observer: the evader or the defender.
    """

    drift: float
    own: float
    pursuer: float


def geometry(observer: State, target: State) -> Geometry:
    """Return the pairwise kinematics, eqs. (3) and (4), in vector form."""
    x, y, vx, vy = relative(observer, target)
    distance = math.sqrt(x * x + y * y)
    if distance < TINY:
        return Geometry(0.0, 0.0, 0.0, 1.0, 0.0)
    inverse = 1.0 / distance
    los_x, los_y = x * inverse, y * inverse
    return Geometry(
        distance, vx * los_x + vy * los_y, (vy * los_x - vx * los_y) * inverse, los_x, los_y
    )


def lead(agent: State, pair: Geometry) -> tuple[float, float]:
    """Return the cosine and sine of delta, the angle from the LOS to the agent's heading."""
    x, y = direction(agent)
    return x * pair.los_x + y * pair.los_y, y * pair.los_x - x * pair.los_y


def defender_los_acceleration(pair: Geometry, pursuer: State) -> Rate:
    """Return lambda-ddot of the defender-pursuer pair, Lemma 1."""
    inverse = divide(1.0, pair.range)
    return Rate(
        -2.0 * pair.range_rate * pair.los_rate * inverse, -inverse, lead(pursuer, pair)[0] * inverse
    )


def evader_los_acceleration(pair: Geometry, evader: State, pursuer: State) -> Rate:
    """Return lambda-ddot of the evader-pursuer pair, Lemma 2.

    It is Lemma 1 with only the part of the observer's acceleration that is across the LOS.
    """
    across = defender_los_acceleration(pair, pursuer)
    return Rate(across.drift, across.own * lead(evader, pair)[0], across.pursuer)
