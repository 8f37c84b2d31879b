"""The two loops over a table of setups that the engine compiles. They give the very same rows."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from tadef_ros.guidance.situation import Law
from tadef_ros.simulation.link import carry
from tadef_ros.simulation.loop import begin, fly, ignore, kept_of, take_step
from tadef_ros.simulation.sensing import delayed, is_noisy, with_noise
from tadef_ros.studies.engine.jit import OPTIONS, for_lanes, register
from tadef_ros.studies.engine.lanes import LANES, allocate, each_lane, read, write
from tadef_ros.studies.engine.rows import to_row

Kernel = Callable[[Any, Any, Any, Any], None]
"""`kernel(setups, in_transit, history, rows)` fills in a row for each setup.

With perfect sensing the lanes take None for `history`, and then hold no code for delay or noise.
"""


def one_by_one(laws: tuple[Law, Law, Law]) -> Kernel:
    """Return a kernel that flies each run to its end, and then the next."""
    for function in (fly, ignore, to_row, *laws):
        register(function)
    evader, defender, pursuer = laws

    def kernel(setups: Any, in_transit: Any, history: Any, rows: Any) -> None:
        for run in range(len(setups)):
            np.random.seed(setups[run].seed)  # for a user's law, as `seeded` does
            flying = evader, defender, pursuer
            totals = fly(setups[run], flying, in_transit[0], history[0], ignore)
            for column, value in enumerate(to_row(totals)):
                rows[run, column] = value

    return kernel


def _step_lanes(lanes: Any, laws: tuple[Law, Law, Law], history: Any) -> None:
    """Take a step in every lane. It exists only in compiled code, as `_stepper` makes it."""


def _stepper(lanes: Any, laws: Any, history: Any) -> Any:
    step, perfect = for_lanes(take_step), history == types.none
    evader, defender, pursuer = (for_lanes(law.typing_key) for law in laws)

    def step_lane(lanes: Any, lane: int) -> None:
        link, seen, now, _, setup = read(lanes, lane)
        now = step(setup, (evader, defender, pursuer), now, now.agents if perfect else seen, link)
        write(lanes, lane, (link, seen if perfect else now.agents, now))

    register(step_lane)
    return lambda lanes, laws, history: each_lane(lanes, step_lane)


# Vectorised on its own, so that its masked calls are there to be inlined when the kernel is.
overload(_step_lanes, jit_options=OPTIONS | {"forceinline": False}, strict=False)(_stepper)


def _add_noise(lanes: Any, lane: int) -> None:
    link, seen, now, _, setup = read(lanes, lane)
    write(lanes, lane, (link, with_noise(setup, now.step, seen)))


def side_by_side(laws: tuple[Law, Law, Law]) -> Kernel:
    """Return a kernel that steps `LANES` runs at once, for shipped laws.

    A lane holds what the link hands over, the states as the laws see them, the progress, the
    number of the run, and its setup.
    """
    for function in (begin, carry, delayed, is_noisy, _add_noise, kept_of, to_row, *laws):
        register(function)
    evader, defender, pursuer = laws

    def kernel(setups: Any, in_transit: Any, history: Any, rows: Any) -> None:
        nothing, count, first = (False, 0.0), len(setups), begin(setups[0])
        lanes = allocate((nothing, first.agents, first, count, setups[0]))
        started, finished, noisy = 0, 0, False
        while finished < count:
            for lane in range(LANES):
                _, _, now, run, _ = read(lanes, lane)
                if now.verdict.finished and run < count:
                    for column, value in enumerate(to_row(kept_of(now))):
                        rows[run, column] = value
                    finished += 1
                if now.verdict.finished or started < LANES:
                    # A lane cannot idle, so at the end it repeats a run, whose row is not kept.
                    fresh = setups[started % count]
                    now = begin(fresh)
                    write(lanes, lane, (nothing, now.agents, now, started, fresh))
                    started, noisy = started + 1, noisy or is_noisy(fresh)
                _, _, now, _, setup = read(lanes, lane)
                link = carry(setup, in_transit[lane], now.step, now.commands.evader)
                write(lanes, lane, (link,))
                if history is not None and setup.sensing.delay_steps:
                    write(lanes, lane, (link, delayed(setup, history[lane], now.step, now.agents)))
            if history is not None and noisy:
                each_lane(lanes, _add_noise)
            _step_lanes(lanes, (evader, defender, pursuer), history)

    return kernel
