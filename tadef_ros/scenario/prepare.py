"""From a scenario to the numbers and laws that fly it."""

import math
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from tadef_ros.guidance.catalogue import find_law, make_gains
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.scenario.model import Placed, Scenario, Sensing
from tadef_ros.simulation.pilot import GuardedLaw
from tadef_ros.simulation.setup import NANOSECONDS, AgentSetup, LinkSetup, SensingSetup, Setup

Scalar = TypeVar("Scalar", bound=Callable[..., Any])


def _elementwise(function: Scalar) -> Scalar:
    """Let a study give arrays for its varied keys. NumPy's own functions would round otherwise."""
    vectorised = np.vectorize(function)

    @wraps(function)
    def either(*values: Any) -> Any:
        return (vectorised if np.ndarray in map(type, values) else function)(*values)

    return cast(Scalar, either)


@_elementwise
def _polar(size: float, angle_deg: float) -> tuple[float, float]:
    angle = math.radians(angle_deg)
    return size * math.cos(angle), size * math.sin(angle)


@_elementwise
def _response(rate_hz: float, lag: float) -> float:
    return -math.expm1(-1.0 / rate_hz / lag) if lag > 0.0 else 1.0


@_elementwise
def steps_in(rate_hz: float, duration: float) -> int:
    """Return a delay in whole steps, rounded up."""
    # The allowance keeps 0.07 s at 100 Hz, which is 7.000000000000001, at seven steps.
    return math.ceil(duration * rate_hz - 1e-6)


@_elementwise
def _period_ns(rate_hz: float) -> int:
    return round(NANOSECONDS / rate_hz)


def starting_position(scenario: Scenario, role: str) -> tuple[float, float]:
    """Return where an agent starts, east and north in metres."""
    agent = scenario.agent(role)
    if agent.position is not None:
        return agent.position
    assert isinstance(agent, Placed)
    x, y = starting_position(scenario, "evader")
    east, north = _polar(*(0.0 if one is None else one for one in (agent.range, agent.bearing_deg)))
    return x + east, y + north


def _agent(scenario: Scenario, role: str) -> AgentSetup:
    agent = scenario.agent(role)
    return AgentSetup(
        State(*starting_position(scenario, role), *_polar(agent.speed, agent.heading_deg)),
        agent.accel_limit,
        _response(scenario.rate_hz, agent.lag),
        make_gains(role, agent.law, agent.own_gains),
        _sensing(scenario, scenario.sensing_of(role)),
    )


def _sensing(scenario: Scenario, sensing: Sensing) -> SensingSetup:
    delay = steps_in(scenario.rate_hz, sensing.delay)
    return SensingSetup(sensing.position_noise, sensing.velocity_noise, delay)


def _reference_speed(scenario: Scenario) -> float:
    return scenario.pursuer.speed + scenario.defender.speed


def prepare(scenario: Scenario) -> Setup:
    """Resolve a scenario's units and alternatives. An array in a key gives one in the setup."""
    link = scenario.link
    outages = tuple(time for window in link.outages for time in window) or (0.0, 0.0)
    period_ns = _period_ns(scenario.rate_hz)
    return Setup(
        period_ns,
        period_ns / NANOSECONDS,
        scenario.time_limit,
        scenario.capture_radius,
        scenario.margin,
        _reference_speed(scenario),
        scenario.seed,
        LinkSetup(
            link.enabled, steps_in(scenario.rate_hz, link.delay), link.loss, link.fresh_for, outages
        ),
        _sensing(scenario, scenario.sensing),
        _agent(scenario, "evader"),
        _agent(scenario, "defender"),
        _agent(scenario, "pursuer"),
        time_to_go_gain(scenario),
        scenario.has_own_sensing(),
    )


def time_to_go_gain(scenario: Scenario) -> float:
    """Return the `c` with which t_go^DP is reported: the law's own, or else that of `sampled`."""
    gains = scenario.defender.gains
    if scenario.defender.law == "paper":
        return gains["paper"]["c"]
    return gains["sampled"]["c_ratio"] * _reference_speed(scenario)


def guarded_law(scenario: Scenario, role: str, folder: Path = Path()) -> GuardedLaw:
    """Return an agent's law. This is where a user's module is imported."""
    name = scenario.agent(role).law
    return GuardedLaw(role, name, find_law(role, name, str(folder)))


def guarded_laws(
    scenario: Scenario, folder: Path = Path()
) -> tuple[GuardedLaw, GuardedLaw, GuardedLaw]:
    """Return the laws of the evader, the defender and the pursuer."""
    evader, defender, pursuer = (guarded_law(scenario, role, folder) for role in ROLES)
    return evader, defender, pursuer
