"""An engagement, step by step: plain Python for a single run, compiled for a study."""

import math
from collections.abc import Callable, MutableSequence
from typing import NamedTuple

from tadef_ros.guidance.situation import Law
from tadef_ros.guidance.state import Agents
from tadef_ros.simulation.command import View, command, view_of
from tadef_ros.simulation.kinematics import Accelerations, advance
from tadef_ros.simulation.link import carry, is_fresh
from tadef_ros.simulation.measures import Measures, measure, no_measures
from tadef_ros.simulation.pilot import for_new_run
from tadef_ros.simulation.randomness import seeded
from tadef_ros.simulation.referee import Verdict, abort, judge, opening_verdict
from tadef_ros.simulation.sensing import Views, history_size, sense_each
from tadef_ros.simulation.setup import Setup, starting_agents, time_at
from tadef_ros.simulation.usage import Usage

Observer = Callable[[float, Agents, Accelerations, bool], None]
"""Called after each step with its end time, the agents then, and what was held during it."""


class RunTotals(NamedTuple):
    """What is kept of an engagement when its trajectory is not."""

    verdict: Verdict
    steps: int
    shared_steps: int
    defender: Usage
    measures: Measures


class Progress(NamedTuple):
    """An engagement between two steps."""

    step: int
    time: float
    agents: Agents
    achieved: Accelerations
    commands: Accelerations  # held during the last step
    shared: bool  # during the last step
    received: float  # the evader's acceleration, as the defender last heard it
    arrival: float  # when it did
    verdict: Verdict
    shared_steps: int
    measures: Measures


def buffer_sizes(setup: Setup) -> tuple[int, int]:
    """Return the lengths that `fly` needs for `in_transit` and `history`."""
    return setup.link.delay_steps + 1, history_size(setup)


def ignore(time: float, agents: Agents, commands: Accelerations, shared: bool) -> None:
    """Observe nothing."""


def begin(setup: Setup) -> Progress:
    """Return an engagement before its first step."""
    agents, rest = starting_agents(setup), Accelerations(0.0, 0.0, 0.0)
    verdict = opening_verdict(agents, 0.0)
    return Progress(0, 0.0, agents, rest, rest, False, 0.0, -math.inf, verdict, 0, no_measures())


def views_of(seen: Views, time: float) -> tuple[View, View, View]:
    """Work out each agent's lines of sight."""
    return view_of(seen[0], time), view_of(seen[1], time), view_of(seen[2], time)


def step_on(
    setup: Setup,
    laws: tuple[Law, Law, Law],
    now: Progress,
    views: tuple[View, View, View],
    link: tuple[bool, float],
) -> Progress:
    """Fly one step, given what each law sees and what `carry` returns. It touches no buffer."""
    evader_law, defender_law, pursuer_law = laws
    step, time, agents, achieved, _, _, received, arrival, verdict, shared_steps, measures = now
    evader = command(evader_law, setup, setup.evader, views[0], 0.0, False)

    delivered, delayed = link
    if delivered:
        received, arrival = delayed if setup.link.delay_steps else evader, time
    shared = is_fresh(setup, arrival, time)

    defender = command(defender_law, setup, setup.defender, views[1], received, shared)
    pursuer = command(pursuer_law, setup, setup.pursuer, views[2], evader, True)
    commands = Accelerations(evader, defender, pursuer)
    if math.isnan(evader + defender + pursuer):
        verdict = abort(verdict)
    else:
        moved, achieved = advance(setup, agents, achieved, commands)
        end = time_at(setup, step + 1)
        verdicts = verdict, judge(setup, verdict, agents, moved, time, end)
        measures = measure(setup, measures, agents, commands, (time, end), verdicts)
        verdict = verdicts[1]
        agents, time, step, shared_steps = moved, end, step + 1, shared_steps + shared
    return Progress(
        step,
        time,
        agents,
        achieved,
        commands,
        shared,
        received,
        arrival,
        verdict,
        shared_steps,
        measures,
    )


def kept_of(now: Progress) -> RunTotals:
    """Return what is kept of a finished engagement."""
    return RunTotals(now.verdict, now.step, now.shared_steps, now.measures.defender, now.measures)


def fly_on(
    setup: Setup,
    laws: tuple[Law, Law, Law],
    in_transit: MutableSequence[float],
    history: MutableSequence[float] | None,
    observe: Observer,
) -> Progress:
    """Run to the end. The caller lends the two buffers, so that nothing is allocated here."""
    now = begin(setup)
    while not now.verdict.finished:
        step = now.step
        seen = sense_each(setup, history, step, now.agents)
        if setup.has_own_sensing:
            views = views_of(seen, now.time)
        else:
            view = view_of(seen[0], now.time)
            views = view, view, view
        now = step_on(setup, laws, now, views, carry(setup, in_transit, step, now.commands.evader))
        if now.step > step:  # a law that fails ends the engagement where it was
            observe(now.time, now.agents, now.commands, now.shared)
    return now


def fly(
    setup: Setup,
    laws: tuple[Law, Law, Law],
    in_transit: MutableSequence[float],
    history: MutableSequence[float] | None,
    observe: Observer,
) -> RunTotals:
    """Run to the end, and return what is kept."""
    return kept_of(fly_on(setup, laws, in_transit, history, observe))


def fly_plain(setup: Setup, laws: tuple[Law, Law, Law], observe: Observer = ignore) -> RunTotals:
    """Run to the end as plain Python. Laws with memory begin afresh."""
    evader, defender, pursuer = map(for_new_run, laws)
    in_transit, history = ([0.0] * size for size in buffer_sizes(setup))
    with seeded(setup.seed):
        return fly(setup, (evader, defender, pursuer), in_transit, history, observe)
