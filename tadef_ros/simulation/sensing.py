"""The delay and noise between the true states and those that the laws see."""

from collections import deque
from collections.abc import MutableSequence

from tadef_ros.guidance.state import Agents, State
from tadef_ros.simulation.chance import FIRST_NOISE_STREAM, normal_pair
from tadef_ros.simulation.setup import SensingSetup, Setup

STATE_SIZE = 4
AGENTS_SIZE = 3 * STATE_SIZE

Views = tuple[Agents, Agents, Agents]
"""The states as the evader, the defender and the pursuer see them."""


def noises_of(setup: Setup) -> tuple[bool, bool]:
    """Tell whether any law sees noise on the positions, and whether on the velocities."""
    first, second, third = setup.evader.sensing, setup.defender.sensing, setup.pursuer.sensing
    if not setup.has_own_sensing:
        first = second = third = setup.sensing
    return (
        first.position_noise + second.position_noise + third.position_noise != 0.0,
        first.velocity_noise + second.velocity_noise + third.velocity_noise != 0.0,
    )


def longest_delay(setup: Setup) -> int:
    """Return by how many steps the oldest states that a law sees are late."""
    if not setup.has_own_sensing:
        return setup.sensing.delay_steps
    own = setup.evader.sensing, setup.defender.sensing, setup.pursuer.sensing
    return max(own[0].delay_steps, own[1].delay_steps, own[2].delay_steps)


def is_noisy(setup: Setup) -> bool:
    """Tell whether noise is added to the states."""
    on_positions, on_velocities = noises_of(setup)
    return on_positions or on_velocities


def is_perfect(setup: Setup) -> bool:
    """Tell whether the laws see the true states."""
    return longest_delay(setup) == 0 and not is_noisy(setup)


def history_size(setup: Setup) -> int:
    """Return how many floats `sense` needs in its `history`."""
    return AGENTS_SIZE * (longest_delay(setup) + 1)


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


def remember(setup: Setup, history: MutableSequence[float], step: int, agents: Agents) -> None:
    """Keep the states for `recalled`. Call it once a step, in order."""
    store(history, step % (longest_delay(setup) + 1) * AGENTS_SIZE, agents)


def recalled(setup: Setup, history: MutableSequence[float], step: int, delay: int) -> Agents:
    """Return the states of so many steps ago, or the first."""
    offset = max(step - delay, 0) % (longest_delay(setup) + 1) * AGENTS_SIZE
    return Agents(
        _stored(history, offset),
        _stored(history, offset + STATE_SIZE),
        _stored(history, offset + 2 * STATE_SIZE),
    )


def delayed(setup: Setup, history: MutableSequence[float], step: int, agents: Agents) -> Agents:
    """Return the states of the common delay ago, or the first. Call it once a step, in order."""
    if setup.sensing.delay_steps == 0:
        return agents
    remember(setup, history, step, agents)
    return recalled(setup, history, step, setup.sensing.delay_steps)


def each_delayed(setup: Setup, history: MutableSequence[float], step: int, agents: Agents) -> Views:
    """The same, by each agent's own delay."""
    remember(setup, history, step, agents)
    return (
        recalled(setup, history, step, setup.evader.sensing.delay_steps),
        recalled(setup, history, step, setup.defender.sensing.delay_steps),
        recalled(setup, history, step, setup.pursuer.sensing.delay_steps),
    )


def _drawn(seed: int, step: int, agent: int, on_position: bool, on_velocity: bool) -> State:
    stream = FIRST_NOISE_STREAM + agent * STATE_SIZE
    x, y = normal_pair(seed, stream, step) if on_position else (0.0, 0.0)
    vx, vy = normal_pair(seed, stream + 2, step) if on_velocity else (0.0, 0.0)
    return State(x, y, vx, vy)


def draws_at(seed: int, step: int, on_positions: bool, on_velocities: bool) -> Agents:
    """Return a step's standard normal numbers, as far as they are wanted. All laws share them."""
    return Agents(
        _drawn(seed, step, 0, on_positions, on_velocities),
        _drawn(seed, step, 1, on_positions, on_velocities),
        _drawn(seed, step, 2, on_positions, on_velocities),
    )


def _noisy_state(sensing: SensingSetup, draws: State, state: State) -> State:
    return State(
        state.x + sensing.position_noise * draws.x,
        state.y + sensing.position_noise * draws.y,
        state.vx + sensing.velocity_noise * draws.vx,
        state.vy + sensing.velocity_noise * draws.vy,
    )


def noisy(sensing: SensingSetup, draws: Agents, agents: Agents) -> Agents:
    """Return the states with those numbers added, at one agent's deviations."""
    return Agents(
        _noisy_state(sensing, draws.evader, agents.evader),
        _noisy_state(sensing, draws.defender, agents.defender),
        _noisy_state(sensing, draws.pursuer, agents.pursuer),
    )


def each_noisy(setup: Setup, draws: Agents, views: Views) -> Views:
    """The same for each agent's own view."""
    return (
        noisy(setup.evader.sensing, draws, views[0]),
        noisy(setup.defender.sensing, draws, views[1]),
        noisy(setup.pursuer.sensing, draws, views[2]),
    )


def with_noise(setup: Setup, step: int, agents: Agents) -> Agents:
    """Return the states with the common noise of `step` added."""
    if not is_noisy(setup):
        return agents
    return noisy(setup.sensing, draws_at(setup.seed, step, *noises_of(setup)), agents)


def sense(
    setup: Setup, history: MutableSequence[float] | None, step: int, agents: Agents
) -> Agents:
    """Return the states as reported at `step`. Call it once for each step, in order.

    With perfect sensing `history` may be None. If the agents have their own sensing, the true
    states are reported, and each agent spoils them for itself.
    """
    if history is None or setup.has_own_sensing:
        return agents
    return with_noise(setup, step, delayed(setup, history, step, agents))


def sense_each(
    setup: Setup, history: MutableSequence[float] | None, step: int, agents: Agents
) -> Views:
    """Return what each law sees at `step`. Call it once for each step, in order."""
    if history is None or not setup.has_own_sensing:
        seen = sense(setup, history, step, agents)
        return seen, seen, seen
    draws = draws_at(setup.seed, step, *noises_of(setup))
    return each_noisy(setup, draws, each_delayed(setup, history, step, agents))


class Sensor:
    """One agent's own sensing, outside the loop. It may miss steps, as a node in real time does."""

    def __init__(self, role: str) -> None:
        self._role, self._kept = role, deque[tuple[int, Agents]]()

    def see(self, setup: Setup, time: float, agents: Agents) -> Agents:
        """Return what its law sees, given the true states."""
        sensing, kept = getattr(setup, self._role).sensing, self._kept
        step = round(time / setup.period)
        if kept and step < kept[-1][0]:
            kept.clear()
        kept.append((step, agents))
        while len(kept) > 1 and kept[1][0] <= step - sensing.delay_steps:
            kept.popleft()
        wanted = sensing.position_noise != 0.0, sensing.velocity_noise != 0.0
        return noisy(sensing, draws_at(setup.seed, step, *wanted), kept[0][1])
