"""The delay and noise between the true states and those that the laws see."""

from collections.abc import MutableSequence

from tadef_ros.guidance.state import Agents, State
from tadef_ros.simulation.chance import FIRST_NOISE_STREAM, normal_pair
from tadef_ros.simulation.setup import Setup

STATE_SIZE = 4
AGENTS_SIZE = 3 * STATE_SIZE


def is_noisy(setup: Setup) -> bool:
    """Tell whether noise is added to the states."""
    return setup.sensing.position_noise != 0.0 or setup.sensing.velocity_noise != 0.0


def is_perfect(setup: Setup) -> bool:
    """Tell whether the laws see the true states."""
    return setup.sensing.delay_steps == 0 and not is_noisy(setup)


def history_size(setup: Setup) -> int:
    """Return how many floats `sense` needs in its `history`."""
    return AGENTS_SIZE * (setup.sensing.delay_steps + 1)


def store(values: MutableSequence[float], offset: int, agents: Agents) -> None:
    """Write the twelve numbers of `agents` into a flat buffer."""
    for state in agents:
        values[offset] = state.x
        values[offset + 1] = state.y
        values[offset + 2] = state.vx
        values[offset + 3] = state.vy
        offset += STATE_SIZE


def _stored(values: MutableSequence[float], offset: int) -> State:
    return State(values[offset], values[offset + 1], values[offset + 2], values[offset + 3])


def delayed(setup: Setup, history: MutableSequence[float], step: int, agents: Agents) -> Agents:
    """Return the states of a sensing delay ago, or the first. Call it once a step, in order."""
    delay = setup.sensing.delay_steps
    if delay == 0:
        return agents
    slot = step % (delay + 1)
    store(history, slot * AGENTS_SIZE, agents)
    offset = (slot + 1) * AGENTS_SIZE if slot < delay < step else 0  # the oldest
    return Agents(
        _stored(history, offset),
        _stored(history, offset + STATE_SIZE),
        _stored(history, offset + 2 * STATE_SIZE),
    )


def _noisy_state(setup: Setup, step: int, agent: int, state: State) -> State:
    stream = FIRST_NOISE_STREAM + agent * STATE_SIZE
    x, y = normal_pair(setup.seed, stream, step)
    vx, vy = normal_pair(setup.seed, stream + 2, step)
    return State(
        state.x + setup.sensing.position_noise * x,
        state.y + setup.sensing.position_noise * y,
        state.vx + setup.sensing.velocity_noise * vx,
        state.vy + setup.sensing.velocity_noise * vy,
    )


def with_noise(setup: Setup, step: int, agents: Agents) -> Agents:
    """Return the states with the noise of `step` added."""
    if not is_noisy(setup):
        return agents
    return Agents(
        _noisy_state(setup, step, 0, agents.evader),
        _noisy_state(setup, step, 1, agents.defender),
        _noisy_state(setup, step, 2, agents.pursuer),
    )


def sense(
    setup: Setup, history: MutableSequence[float] | None, step: int, agents: Agents
) -> Agents:
    """Return the states as reported at `step`. Call it once for each step, in order.

    With perfect sensing `history` may be None.
    """
    if history is None:
        return agents
    return with_noise(setup, step, delayed(setup, history, step, agents))
