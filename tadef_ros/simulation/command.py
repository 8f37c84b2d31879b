"""From states to one agent's limited command."""

import math
from typing import NamedTuple

from tadef_ros.guidance.arithmetic import clip
from tadef_ros.guidance.geometry import Geometry, geometry
from tadef_ros.guidance.situation import Law, Situation
from tadef_ros.guidance.state import Agents
from tadef_ros.simulation.setup import AgentSetup, Setup


class View(NamedTuple):
    """The part of a situation that is the same for all three agents."""

    time: float
    agents: Agents
    evader_pursuer: Geometry
    defender_pursuer: Geometry


def view_of(agents: Agents, time: float) -> View:
    """Work out both lines of sight."""
    return View(
        time,
        agents,
        geometry(agents.evader, agents.pursuer),
        geometry(agents.defender, agents.pursuer),
    )


def command(
    law: Law, setup: Setup, agent: AgentSetup, view: View, evader_accel: float, shared: bool
) -> float:
    """Return the law's command within the agent's limit, or NaN if it is not finite."""
    situation = Situation(
        view.time,
        view.agents.evader,
        view.agents.defender,
        view.agents.pursuer,
        view.evader_pursuer,
        view.defender_pursuer,
        evader_accel if shared else 0.0,
        shared,
        agent.max_accel,
        setup.margin,
        setup.reference_speed,
        setup.period,
    )
    demand = float(law(situation, agent.gains))
    return clip(demand, agent.max_accel) if math.isfinite(demand) else math.nan
