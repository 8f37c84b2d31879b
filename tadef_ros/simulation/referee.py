"""Who won, when, and by how much. It needs only states, so it judges runs, flights and bags."""

import math
from enum import IntEnum
from typing import NamedTuple

from tadef_ros.guidance.arithmetic import unvectorised
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import Agents, State, relative
from tadef_ros.guidance.time_to_go import is_closing, straight_time_to_go
from tadef_ros.simulation.approach import approach
from tadef_ros.simulation.setup import Setup

MARGIN_TOLERANCE = 0.25


class Outcome(IntEnum):
    """Why an engagement ended."""

    UNDECIDED = 0
    INTERCEPTED = 1
    EVADER_CAPTURED = 2
    TIMEOUT = 3
    ABORTED = 4


class Verdict(NamedTuple):
    """The referee's findings so far."""

    outcome: Outcome
    time: float  # of the outcome, once there is one
    miss_distance: float
    evader_clearance: float
    margin: float  # NaN without an interception, or if the pursuer was not closing
    finished: bool  # a captured pair is followed to its closest approach first


NO_VERDICT = Verdict(Outcome.UNDECIDED, 0.0, math.nan, math.nan, math.nan, False)


def opening_verdict(agents: Agents, time: float) -> Verdict:
    """Return the verdict before the first step."""
    miss = geometry(agents.defender, agents.pursuer).range
    clearance = geometry(agents.evader, agents.pursuer).range
    return Verdict(Outcome.UNDECIDED, time, miss, clearance, math.nan, False)


def abort(verdict: Verdict) -> Verdict:
    """End an engagement early. A capture that has already happened stands."""
    outcome = Outcome.ABORTED if verdict.outcome == Outcome.UNDECIDED else verdict.outcome
    return Verdict(
        outcome, verdict.time, verdict.miss_distance, verdict.evader_clearance, verdict.margin, True
    )


def is_on_margin(achieved: float, asked: float) -> bool:
    """Tell whether an interception came when it was asked to."""
    return abs(achieved - asked) <= MARGIN_TOLERANCE


@unvectorised
def _chase_at(before: State, after: State, fraction: float) -> tuple[float, float]:
    """Return the evader-pursuer range and time-to-go part-way through a step."""
    pair = geometry(
        State(0.0, 0.0, 0.0, 0.0),
        State(
            before.x + fraction * (after.x - before.x),
            before.y + fraction * (after.y - before.y),
            before.vx + fraction * (after.vx - before.vx),
            before.vy + fraction * (after.vy - before.vy),
        ),
    )
    return pair.range, straight_time_to_go(pair) if is_closing(pair) else math.nan


def judge(
    setup: Setup, verdict: Verdict, before: Agents, after: Agents, start: float, end: float
) -> Verdict:
    """Return the verdict after the step from time `start` to time `end`."""
    period, radius = end - start, setup.capture_radius
    chase_before = relative(before.evader, before.pursuer)
    chase_after = relative(after.evader, after.pursuer)
    chase = approach(chase_before, chase_after, period, radius)
    defence = approach(
        relative(before.defender, before.pursuer),
        relative(after.defender, after.pursuer),
        period,
        radius,
    )
    outcome, time, miss, clearance, margin, _ = verdict
    out_of_time = end >= setup.time_limit

    if outcome != Outcome.EVADER_CAPTURED:
        miss = min(miss, defence.distance)
    if outcome == Outcome.UNDECIDED and defence.entry < chase.entry:
        outcome, time = Outcome.INTERCEPTED, start + defence.entry * period
        distance, margin = _chase_at(chase_before, chase_after, defence.entry)
        clearance = min(clearance, distance)
    if outcome == Outcome.INTERCEPTED:
        return Verdict(outcome, time, miss, clearance, margin, out_of_time or not defence.closing)

    clearance = min(clearance, chase.distance)
    if outcome == Outcome.UNDECIDED and chase.entry < math.inf:
        outcome, time = Outcome.EVADER_CAPTURED, start + chase.entry * period
    if outcome == Outcome.EVADER_CAPTURED:
        return Verdict(outcome, time, miss, clearance, margin, out_of_time or not chase.closing)

    outcome = Outcome.TIMEOUT if out_of_time else Outcome.UNDECIDED
    return Verdict(outcome, end, miss, clearance, margin, out_of_time)
