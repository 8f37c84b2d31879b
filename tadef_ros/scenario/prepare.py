"""From a scenario to the numbers and laws that fly it."""

import math
from pathlib import Path

from tadef_ros.guidance.catalogue import find_law, make_gains
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.scenario.model import Placed, Scenario
from tadef_ros.simulation.pilot import GuardedLaw
from tadef_ros.simulation.setup import NANOSECONDS, AgentSetup, LinkSetup, SensingSetup, Setup


def _polar(size: float, angle_deg: float) -> tuple[float, float]:
    angle = math.radians(angle_deg)
    return size * math.cos(angle), size * math.sin(angle)


def starting_position(scenario: Scenario, role: str) -> tuple[float, float]:
    """Return where an agent starts, east and north in metres."""
    agent = scenario.agent(role)
    if agent.position is not None:
        return agent.position
    assert isinstance(agent, Placed)
    x, y = starting_position(scenario, "evader")
    east, north = _polar(agent.range or 0.0, agent.bearing_deg or 0.0)
    return x + east, y + north


def _agent(scenario: Scenario, role: str) -> AgentSetup:
    agent = scenario.agent(role)
    return AgentSetup(
        State(*starting_position(scenario, role), *_polar(agent.speed, agent.heading_deg)),
        agent.accel_limit,
        -math.expm1(-1.0 / scenario.rate_hz / agent.lag) if agent.lag > 0.0 else 1.0,
        make_gains(role, agent.law, agent.own_gains),
    )


def _steps(scenario: Scenario, duration: float) -> int:
    # The allowance keeps 0.07 s at 100 Hz, which is 7.000000000000001, at seven steps.
    return math.ceil(duration * scenario.rate_hz - 1e-6)


def _reference_speed(scenario: Scenario) -> float:
    return scenario.pursuer.speed + scenario.defender.speed


def prepare(scenario: Scenario) -> Setup:
    """Resolve a scenario's units and alternatives."""
    link, sensing = scenario.link, scenario.sensing
    outages = tuple(time for window in link.outages for time in window) or (0.0, 0.0)
    period_ns = round(NANOSECONDS / scenario.rate_hz)
    return Setup(
        period_ns,
        period_ns / NANOSECONDS,
        scenario.time_limit,
        scenario.capture_radius,
        scenario.margin,
        _reference_speed(scenario),
        scenario.seed,
        LinkSetup(link.enabled, _steps(scenario, link.delay), link.loss, link.fresh_for, outages),
        SensingSetup(
            sensing.position_noise, sensing.velocity_noise, _steps(scenario, sensing.delay)
        ),
        _agent(scenario, "evader"),
        _agent(scenario, "defender"),
        _agent(scenario, "pursuer"),
        time_to_go_gain(scenario),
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
