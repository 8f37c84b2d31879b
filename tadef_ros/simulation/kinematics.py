"""The agents' motion, eqs. (1) and (2), integrated exactly over a held command."""

import math
from typing import NamedTuple

from tadef_ros.guidance.arithmetic import divide, unvectorised
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import Agents, State, speed
from tadef_ros.simulation.setup import Setup

# Below this turn, in radians, the series are exact to rounding and cheaper than sin and cos.
SMALL_TURN = 0.02


class Accelerations(NamedTuple):
    """One acceleration for each agent, m/s^2."""

    evader: float
    defender: float
    pursuer: float


@unvectorised
def _wide_arc(angle: float) -> tuple[float, float]:
    return math.sin(angle) / angle, 2.0 * math.sin(0.5 * angle) ** 2 / angle


def _arc(angle: float) -> tuple[float, float]:
    """Return sin(angle) / angle and (1 - cos(angle)) / angle."""
    if abs(angle) < SMALL_TURN:
        square = angle * angle
        return (
            1.0 - square * (1 / 6 - square * (1 / 120 - square * (1 / 5040))),
            angle * (0.5 - square * (1 / 24 - square * (1 / 720 - square * (1 / 40320)))),
        )
    return _wide_arc(angle)


def turn(state: State, accel: float, period: float) -> State:
    """Fly an arc at constant speed, as the evader and the pursuer do."""
    angle = accel * divide(period, speed(state))
    ahead, aside = _arc(angle)
    cosine, sine = 1.0 - angle * aside, angle * ahead
    return State(
        state.x + period * (ahead * state.vx - aside * state.vy),
        state.y + period * (ahead * state.vy + aside * state.vx),
        cosine * state.vx - sine * state.vy,
        cosine * state.vy + sine * state.vx,
    )


def push(state: State, east: float, north: float, period: float) -> State:
    """Fly under a constant acceleration vector, as the defender does."""
    return State(
        state.x + period * (state.vx + 0.5 * period * east),
        state.y + period * (state.vy + 0.5 * period * north),
        state.vx + period * east,
        state.vy + period * north,
    )


def across_los(agents: Agents, accel: float) -> tuple[float, float]:
    """Return the defender's acceleration as a vector, left of its LOS to the pursuer."""
    pair = geometry(agents.defender, agents.pursuer)
    return -accel * pair.los_y, accel * pair.los_x


def _follow(achieved: float, command: float, response: float) -> float:
    return command if response == 1.0 else achieved + response * (command - achieved)


def advance(
    setup: Setup, agents: Agents, achieved: Accelerations, commands: Accelerations
) -> tuple[Agents, Accelerations]:
    """Return the agents, and what their actuators achieve, one step on."""
    period = setup.period
    achieved = Accelerations(
        _follow(achieved.evader, commands.evader, setup.evader.response),
        _follow(achieved.defender, commands.defender, setup.defender.response),
        _follow(achieved.pursuer, commands.pursuer, setup.pursuer.response),
    )
    east, north = across_los(agents, achieved.defender)
    moved = Agents(
        turn(agents.evader, achieved.evader, period),
        push(agents.defender, east, north, period),
        turn(agents.pursuer, achieved.pursuer, period),
    )
    return moved, achieved
