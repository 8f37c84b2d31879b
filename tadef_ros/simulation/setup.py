"""An engagement as plain numbers: what a scenario comes to once its units are resolved."""

from typing import Any, NamedTuple

from tadef_ros.guidance.state import Agents, State

NANOSECONDS = 1_000_000_000


class SensingSetup(NamedTuple):
    """How the states that the laws see differ from the true ones."""

    position_noise: float
    velocity_noise: float
    delay_steps: int


class AgentSetup(NamedTuple):
    """One agent's start, limit and gains."""

    start: State
    max_accel: float
    response: float  # the part of a change of command that the actuator makes in one step
    gains: Any
    sensing: SensingSetup = SensingSetup(0.0, 0.0, 0)  # it counts only with `has_own_sensing`


class LinkSetup(NamedTuple):
    """The link from the evader to the defender."""

    enabled: bool
    delay_steps: int
    loss: float
    fresh_for: float
    outages: tuple[float, ...]  # start, end, start, end, ...; never empty, for Numba's sake


class Setup(NamedTuple):
    """Everything that decides an engagement, but for the laws."""

    period_ns: int
    period: float  # the same in seconds, to save a division in every use
    time_limit: float
    capture_radius: float
    margin: float
    reference_speed: float
    seed: int
    link: LinkSetup
    sensing: SensingSetup
    evader: AgentSetup
    defender: AgentSetup
    pursuer: AgentSetup
    time_to_go_gain: float = 0.0  # the `c` with which t_go^DP is reported
    has_own_sensing: bool = False  # then each agent's stands in place of `sensing`


def nanoseconds(stamp: Any) -> int:
    """Return a `builtin_interfaces/Time` as one number."""
    return int(stamp.sec * NANOSECONDS + stamp.nanosec)


def time_at(setup: Setup, step: int) -> float:
    """Return the time of a step. It is whole nanoseconds, so a ROS stamp carries it exactly."""
    return step * setup.period_ns / NANOSECONDS


def _state(start: State) -> State:
    # The study engine hands over a record, which is not yet a tuple.
    return State(start.x, start.y, start.vx, start.vy)


def starting_agents(setup: Setup) -> Agents:
    """Return the agents at time zero."""
    return Agents(
        _state(setup.evader.start), _state(setup.defender.start), _state(setup.pursuer.start)
    )
