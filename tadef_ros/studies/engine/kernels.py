"""The two loops over a table of setups that the engine compiles. They give the very same rows."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from tadef_ros.guidance.situation import Law
from tadef_ros.simulation.command import view_of
from tadef_ros.simulation.link import arrives, in_transit_for
from tadef_ros.simulation.loop import Progress, begin, fly_on, ignore, kept_of, step_on, views_of
from tadef_ros.simulation.sensing import (
    draws_at,
    each_delayed,
    each_noisy,
    longest_delay,
    noises_of,
)
from tadef_ros.studies.engine.jit import OPTIONS, for_lanes, register
from tadef_ros.studies.engine.lanes import LANES, allocate, each_lane, read, write
from tadef_ros.studies.engine.rows import to_row

Kernel = Callable[[Any, Any, Any, Any], None]
"""`kernel(setups, in_transit, history, rows)` fills in a row for each setup but the last.

With perfect sensing the lanes take None for `history`, and then hold no code for delay or noise.
"""

# A lane holds what comes out of the link's delay, the progress, the number of the run, its setup,
# the step's random numbers, and the states after each agent's delay.
_SENT, _NOW, _RUN, _SETUP, _DRAWS, _LATE = range(6)


def _keep(rows: Any, run: int, now: Progress) -> None:
    """A law may fail after a capture, whose outcome stands. So any failure is marked by a minus."""
    for column, value in enumerate(to_row(kept_of(now))):
        rows[run, column] = value
    if math.isnan(now.commands.evader + now.commands.defender + now.commands.pursuer):
        rows[run, 0] *= -1.0


def one_by_one(laws: tuple[Law, Law, Law]) -> Kernel:
    """Return a kernel that flies each run to its end, and then the next."""
    for function in (fly_on, ignore, _keep, *laws):
        register(function)
    evader, defender, pursuer = laws

    def kernel(setups: Any, in_transit: Any, history: Any, rows: Any) -> None:
        for run in range(len(rows)):
            np.random.seed(setups[run].seed)  # for a user's law, as `seeded` does
            flying = evader, defender, pursuer
            _keep(rows, run, fly_on(setups[run], flying, in_transit[0], history[0], ignore))

    return kernel


def _step_lanes(lanes: Any, laws: tuple[Law, Law, Law], history: Any) -> None:
    """Take a step in every lane. It exists only in compiled code, as `_stepper` makes it."""


def _stepper(lanes: Any, laws: Any, history: Any) -> Any:
    step = for_lanes(step_on)
    evader, defender, pursuer = (for_lanes(law.typing_key) for law in laws)

    def with_perfect_sensing(lanes: Any, lane: int) -> None:
        sent, now, setup = (
            read(lanes, lane, _SENT),
            read(lanes, lane, _NOW),
            read(lanes, lane, _SETUP),
        )
        view, link = (
            view_of(now.agents, now.time),
            (arrives(setup, now.step - setup.link.delay_steps), sent),
        )
        write(
            lanes,
            lane,
            _NOW,
            step(setup, (evader, defender, pursuer), now, (view, view, view), link),
        )

    def with_own_sensing(lanes: Any, lane: int) -> None:
        sent, now, setup = (
            read(lanes, lane, _SENT),
            read(lanes, lane, _NOW),
            read(lanes, lane, _SETUP),
        )
        draws, late = read(lanes, lane, _DRAWS), read(lanes, lane, _LATE)
        seen = late if longest_delay(setup) else (now.agents, now.agents, now.agents)
        views = views_of(each_noisy(setup, draws, seen), now.time)
        link = arrives(setup, now.step - setup.link.delay_steps), sent
        write(lanes, lane, _NOW, step(setup, (evader, defender, pursuer), now, views, link))

    step_lane = with_perfect_sensing if history == types.none else with_own_sensing
    register(step_lane)
    return lambda lanes, laws, history: each_lane(lanes, step_lane)


# Vectorised on its own, so that its masked calls are there to be inlined when the kernel is.
overload(_step_lanes, jit_options=OPTIONS | {"forceinline": False}, strict=False)(_stepper)


def _drawer(on_positions: bool, on_velocities: bool) -> Any:
    """A lane cannot skip a draw, so there is a loop for each choice of what to draw."""

    def draw(lanes: Any, lane: int) -> None:
        now, setup = read(lanes, lane, _NOW), read(lanes, lane, _SETUP)
        write(lanes, lane, _DRAWS, draws_at(setup.seed, now.step, on_positions, on_velocities))

    return draw


_draw_positions, _draw_velocities, _draw_both = (
    _drawer(True, False),
    _drawer(False, True),
    _drawer(True, True),
)


def side_by_side(laws: tuple[Law, Law, Law]) -> Kernel:
    """Return a kernel that steps `LANES` runs at once."""
    drawers = _draw_positions, _draw_velocities, _draw_both
    for function in (begin, in_transit_for, each_delayed, noises_of, _keep, *drawers, *laws):
        register(function)
    evader, defender, pursuer = laws

    def kernel(setups: Any, in_transit: Any, history: Any, rows: Any) -> None:
        count, first = len(rows), begin(setups[0])
        lanes = allocate(
            (0.0, first, count, setups[0], first.agents, (first.agents, first.agents, first.agents))
        )
        started, finished, on_positions, on_velocities = 0, 0, False, False
        while finished < count:
            for lane in range(LANES):
                now, run = read(lanes, lane, _NOW), read(lanes, lane, _RUN)
                if now.verdict.finished or started < LANES:
                    if started >= LANES and run < count:
                        _keep(rows, run, now)
                        finished += 1
                    # A lane cannot idle, so at the end it flies the spare setup.
                    fresh = setups[min(started, count)]
                    write(lanes, lane, _NOW, begin(fresh))
                    write(lanes, lane, _RUN, started)
                    write(lanes, lane, _SETUP, fresh)
                    started += 1
                    if history is not None:
                        on_positions |= noises_of(fresh)[0]
                        on_velocities |= noises_of(fresh)[1]
                now, setup = read(lanes, lane, _NOW), read(lanes, lane, _SETUP)
                if setup.link.delay_steps:
                    write(
                        lanes,
                        lane,
                        _SENT,
                        in_transit_for(setup, in_transit[lane], now.step, now.commands.evader),
                    )
                if history is not None and longest_delay(setup):
                    write(
                        lanes, lane, _LATE, each_delayed(setup, history[lane], now.step, now.agents)
                    )
            if history is not None:
                if on_positions and on_velocities:
                    each_lane(lanes, _draw_both)
                elif on_positions:
                    each_lane(lanes, _draw_positions)
                elif on_velocities:
                    each_lane(lanes, _draw_velocities)
            _step_lanes(lanes, (evader, defender, pursuer), history)

    return kernel
