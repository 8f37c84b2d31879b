"""A whole engagement in one loop: plain Python for a single run, compiled for a study."""

import math
from collections.abc import Callable, MutableSequence
from typing import NamedTuple

from tadef_ros.guidance.situation import Law
from tadef_ros.guidance.state import Agents
from tadef_ros.simulation.command import command, view_of
from tadef_ros.simulation.kinematics import Accelerations, advance
from tadef_ros.simulation.link import arrives, is_fresh
from tadef_ros.simulation.referee import Verdict, abort, judge, opening_verdict
from tadef_ros.simulation.sensing import history_size, sense
from tadef_ros.simulation.setup import Setup, starting_agents, time_at
from tadef_ros.simulation.usage import Usage, no_usage, spend

Observer = Callable[[float, Agents, Accelerations, bool], None]
"""Called after each step with its end time, the agents then, and what was held during it."""


class Flown(NamedTuple):
    """What is kept of an engagement when its trajectory is not."""

    verdict: Verdict
    steps: int
    shared_steps: int
    defender: Usage


def buffer_sizes(setup: Setup) -> tuple[int, int]:
    """Return the lengths that `fly` needs for `in_transit` and `history`."""
    return setup.link.delay_steps + 1, history_size(setup)


def ignore(time: float, agents: Agents, commands: Accelerations, shared: bool) -> None:
    """Observe nothing."""


def fly(
    setup: Setup,
    laws: tuple[Law, Law, Law],
    in_transit: MutableSequence[float],
    history: MutableSequence[float] | None,
    observe: Observer,
) -> Flown:
    """Run to the end. The caller lends the two buffers, so that nothing is allocated here."""
    evader_law, defender_law, pursuer_law = laws
    agents, achieved = starting_agents(setup), Accelerations(0.0, 0.0, 0.0)
    verdict, usage = opening_verdict(agents, 0.0), no_usage()
    received, arrival = 0.0, -math.inf
    step, shared_steps, slot, time = 0, 0, 0, 0.0

    while not verdict.finished:
        view = view_of(sense(setup, history, step, agents), time)
        evader = command(evader_law, setup, setup.evader, view, 0.0, False)

        in_transit[slot] = evader
        slot = 0 if slot == setup.link.delay_steps else slot + 1
        if arrives(setup, step - setup.link.delay_steps):
            received, arrival = in_transit[slot], time
        shared = is_fresh(setup, arrival, time)

        defender = command(defender_law, setup, setup.defender, view, received, shared)
        pursuer = command(pursuer_law, setup, setup.pursuer, view, evader, True)
        if math.isnan(evader + defender + pursuer):
            return Flown(abort(verdict), step, shared_steps, usage)

        commands = Accelerations(evader, defender, pursuer)
        moved, achieved = advance(setup, agents, achieved, commands)
        end = time_at(setup, step + 1)
        verdict = judge(setup, verdict, agents, moved, time, end)
        usage = spend(usage, defender, setup.defender.max_accel, end - time)
        observe(end, moved, commands, shared)
        agents, time, step, shared_steps = moved, end, step + 1, shared_steps + shared

    return Flown(verdict, step, shared_steps, usage)


def fly_plain(setup: Setup, laws: tuple[Law, Law, Law], observe: Observer = ignore) -> Flown:
    """Run to the end as plain Python."""
    in_transit, history = ([0.0] * size for size in buffer_sizes(setup))
    return fly(setup, laws, in_transit, history, observe)
