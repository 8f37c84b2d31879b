"""The two loops over a table of setups that the engine compiles. They give the very same rows."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tadef_ros.guidance.situation import Law
from tadef_ros.simulation.link import in_transit_for
from tadef_ros.simulation.loop import Progress, begin, fly_on, ignore, kept_of
from tadef_ros.simulation.sensing import each_delayed, longest_delay, noises_of
from tadef_ros.studies.engine.jit import register_callees
from tadef_ros.studies.engine.lane_steps import (
    LATE,
    NOW,
    RUN,
    SENT,
    SETUP,
    draw_both,
    draw_positions,
    draw_velocities,
    rest_of_lane,
)
from tadef_ros.studies.engine.lanes import LANES, allocate, each_lane, read, write
from tadef_ros.studies.engine.rows import to_row

Kernel = Callable[[Any, Any, Any, Any], None]
"""`kernel(setups, in_transit, history, rows)` fills in a row for each setup but the last.

With perfect sensing the lanes take None for `history`, and then hold no code for delay or noise.
"""


def _keep(rows: Any, run: int, now: Progress) -> None:
    """A law may fail after a capture, whose outcome stands. So any failure is marked by a minus."""
    for column, value in enumerate(to_row(kept_of(now))):
        rows[run, column] = value
    if math.isnan(now.commands.evader + now.commands.defender + now.commands.pursuer):
        rows[run, 0] *= -1.0


def one_by_one(laws: tuple[Law, Law, Law]) -> Kernel:
    """Return a kernel that flies each run to its end, and then the next."""
    evader, defender, pursuer = laws

    def kernel(setups: Any, in_transit: Any, history: Any, rows: Any) -> None:
        for run in range(len(rows)):
            np.random.seed(setups[run].seed)  # for a user's law, as `seeded` does
            flying = evader, defender, pursuer
            _keep(rows, run, fly_on(setups[run], flying, in_transit[0], history[0], ignore))

    register_callees(kernel)
    return kernel


def fly_in_lanes(step: Any, setups: Any, in_transit: Any, history: Any, rows: Any) -> None:
    """Fly `LANES` runs at once. The laws are all in `step`, so this is compiled once for any."""
    count, lanes = len(rows), allocate((setups[0], *rest_of_lane(setups[0])))
    started, finished, on_positions, on_velocities = 0, 0, False, False
    while finished < count:
        for lane in range(LANES):
            now, run = read(lanes, lane, NOW), read(lanes, lane, RUN)
            if now.verdict.finished or started < LANES:
                if started >= LANES and run < count:
                    _keep(rows, run, now)
                    finished += 1
                # A lane cannot idle, so at the end it flies the spare setup.
                fresh = setups[min(started, count)]
                write(lanes, lane, NOW, begin(fresh))
                write(lanes, lane, RUN, started)
                write(lanes, lane, SETUP, fresh)
                started += 1
                if history is not None:
                    on_positions |= noises_of(fresh)[0]
                    on_velocities |= noises_of(fresh)[1]
            now, setup = read(lanes, lane, NOW), read(lanes, lane, SETUP)
            if setup.link.delay_steps:
                sent = in_transit_for(setup, in_transit[lane], now.step, now.commands.evader)
                write(lanes, lane, SENT, sent)
            if history is not None and longest_delay(setup):
                write(lanes, lane, LATE, each_delayed(setup, history[lane], now.step, now.agents))
        if history is not None:
            if on_positions and on_velocities:
                each_lane(lanes, draw_both)
            elif on_positions:
                each_lane(lanes, draw_positions)
            elif on_velocities:
                each_lane(lanes, draw_velocities)
        step(lanes)
