"""The delay and noise between the true states and those that the laws see."""

from collections.abc import MutableSequence

from tadef_ros.guidance.state import Agents, State
from tadef_ros.simulation.chance import FIRST_NOISE_STREAM, normal_pair
from tadef_ros.simulation.setup import Setup

STATE_SIZE = 4
AGENTS_SIZE = 3 * STATE_SIZE


def is_perfect(setup: Setup) -> bool:
    """Tell whether the laws see the true states."""
    sensing = setup.sensing
    return (
        sensing.delay_steps == 0 and sensing.position_noise == 0.0 and sensing.velocity_noise == 0.0
    )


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


def _report(
    setup: Setup, history: MutableSequence[float], slot: int, agent: int, step: int
) -> State:
    offset = slot * AGENTS_SIZE + agent * STATE_SIZE
    stream = FIRST_NOISE_STREAM + agent * STATE_SIZE
    x, y = normal_pair(setup.seed, stream, step)
    vx, vy = normal_pair(setup.seed, stream + 2, step)
    return State(
        history[offset] + setup.sensing.position_noise * x,
        history[offset + 1] + setup.sensing.position_noise * y,
        history[offset + 2] + setup.sensing.velocity_noise * vx,
        history[offset + 3] + setup.sensing.velocity_noise * vy,
    )


def sense(
    setup: Setup, history: MutableSequence[float] | None, step: int, agents: Agents
) -> Agents:
    """Return the states as reported at `step`. Call it once for each step, in order.

    With perfect sensing `history` may be None, and then Numba compiles none of this.
    """
    if history is None:
        return agents
    if is_perfect(setup):
        return agents
    slots = setup.sensing.delay_steps + 1
    store(history, (step % slots) * AGENTS_SIZE, agents)
    slot = max(step - setup.sensing.delay_steps, 0) % slots
    return Agents(
        _report(setup, history, slot, 0, step),
        _report(setup, history, slot, 1, step),
        _report(setup, history, slot, 2, step),
    )
