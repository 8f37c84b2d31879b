"""Doubts where the paths are too uncertain for the verdict: from gaps, bursts or noise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tadef_ros.analysis.doubts.review import CAPTURES, Doubt, Review, said_once
from tadef_ros.analysis.doubts.uncertainty import PURSUER, Uncertainty, spread
from tadef_ros.analysis.repair.defects import Defect, DefectKind
from tadef_ros.analysis.repair.estimator import LONGEST_BRIDGE
from tadef_ros.analysis.repair.mending import coarse_grid
from tadef_ros.results.outcome import CLOSE_CALL, Result
from tadef_ros.simulation.referee import MARGIN_TOLERANCE as ON_TIME_WITHIN
from tadef_ros.sources.windows import runs_of

SURE = 3.0  # standard deviations
CALLED = 2.0  # standard deviations by which a margin must be on time, or not
TIME_TOLERANCE = 0.06  # s
MISS_TOLERANCE, MISS_SHARE = 0.1, 0.2  # m; and of the radius, if that is more
MARGIN_TOLERANCE, MARGIN_SHARE = 0.1, 0.02  # s; and of the margin, if that is more
LONGEST_FREEZE = 0.5  # s; a tracker that repeats itself for longer has lost the body
_NEAR = 0.3  # s; the path is uncertain this far beyond a gap or a burst
_MOST = 100  # concerns of a kind
_HIDDEN = "could hide or invent a capture"


class Concern(NamedTuple):
    """A time at which the uncertainty of some vehicles matters, and how."""

    time: float
    roles: tuple[int, ...]
    effect: str


def _other_captures(uncertainty: Uncertainty) -> Iterator[Concern]:
    """Yield where a pair may have met before the verdict, and a capture that may be a miss."""
    review, time = uncertainty.review, uncertainty.time
    result, error = review.run.result, SURE * uncertainty.ranges
    beyond = review.timeline.ranges[: len(time)] - review.radius
    decided = max(int(np.searchsorted(time, result.time, side="right")) - 1, 0)
    for pair, capture in enumerate(CAPTURES):
        nearest, farthest = beyond[:, pair] - error[:, pair], beyond[:, pair] + error[:, pair]
        for start, end in runs_of(nearest < 0.0)[:_MOST].tolist():
            is_verdict = capture == result.outcome and end > decided
            if start <= decided and not (is_verdict and farthest[start:end].min() < 0.0):
                row = start + int(nearest[start:end].argmin())
                yield Concern(float(time[row]), (pair, PURSUER), _HIDDEN)


def _loose_figures(uncertainty: Uncertainty) -> Iterator[Concern]:
    review, time = uncertainty.review, uncertainty.time
    result, miss = review.run.result, max(MISS_TOLERANCE, MISS_SHARE * review.radius)
    if SURE * uncertainty.capture_time > TIME_TOLERANCE:
        effect = f"leaves the time of the capture uncertain by {uncertainty.capture_time:.2f} s"
        yield Concern(result.time, (CAPTURES.index(result.outcome), PURSUER), effect)
    if SURE * uncertainty.margin > max(MARGIN_TOLERANCE, MARGIN_SHARE * result.margin):
        effect = f"leaves the margin uncertain by {uncertainty.margin:.2f} s"
        yield Concern(result.time, (0, 1, PURSUER), effect)
    if result.outcome == "intercepted" and SURE * uncertainty.miss_distance > miss:
        effect = f"leaves the miss distance uncertain by {uncertainty.miss_distance:.2f} m"
        yield Concern(uncertainty.time_of_miss, (1, PURSUER), effect)
    nearest = review.timeline.ranges[: len(time), 1] - SURE * uncertainty.ranges[:, 1]
    row = int(np.where(time <= result.time, nearest, np.inf).argmin())
    if nearest[row] < result.miss_distance - miss and result.outcome != "intercepted":
        yield Concern(float(time[row]), (1, PURSUER), "could hide a nearer miss")


def gaps_in_run(review: Review, role: int) -> Iterator[tuple[float, float, Defect]]:
    """Yield the start and end of each gap in which a vehicle is unseen during the run."""
    for gap in review.vehicles[role].gaps():
        start, end = review.timeline.seconds(gap.start), review.timeline.seconds(gap.end)
        if end > review.timeline.time[0] and start < review.end:
            yield start, end, gap


def _lost(review: Review) -> Iterator[Concern]:
    """Yield the gaps that the estimator's uncertainty does not cover."""
    time, miss = review.timeline.time, review.run.result.miss_distance
    spare = review.timeline.ranges - (review.radius, max(review.radius, miss))
    for role, one in enumerate(review.vehicles):
        pairs = slice(None) if role == PURSUER else role
        for start, end, gap in gaps_in_run(review, role):
            first, last = np.searchsorted(time, [start, end])
            reach = 0.5 * one.accel * (end - start) ** 2
            if end - start > LONGEST_BRIDGE:
                yield Concern(0.5 * (start + end), (role,), "is too long to bridge")
            elif (
                gap.kind == DefectKind.FREEZE
                and end - start > LONGEST_FREEZE
                and spare[first : last + 1, pairs].min() < reach
            ):
                yield Concern(0.5 * (start + end), (role,), "could hide a capture or a nearer miss")


def _blame_a_gap(review: Review, concern: Concern) -> tuple[str, Doubt] | None:
    near = [
        (end - start, start, end, gap.kind.name, role)
        for role in concern.roles
        for start, end, gap in gaps_in_run(review, role)
        if start - _NEAR < concern.time < end + _NEAR
    ]
    if not near:
        return None
    _, start, end, kind, role = max(near)
    state = "has a frozen pose" if kind == DefectKind.FREEZE.name else "is unseen"
    what = f"{review.vehicles[role].log.vehicle} {state}"
    sentence = f"{what} from {start:.2f} s to {end:.2f} s, a gap that {concern.effect}"
    return what, Doubt(sentence, start, end, review.if_it_begins_later(end), "record again")


def _blame_the_tracker(uncertainty: Uncertainty, concern: Concern) -> tuple[str, Doubt]:
    review, at = uncertainty.review, np.array([concern.time])
    error, role = max((float(spread(uncertainty.errors(n, at)).max()), n) for n in concern.roles)
    one, (start, end) = review.vehicles[role], (concern.time - _NEAR, concern.time + _NEAR)
    if (grid := coarse_grid(one.sent)) > one.noise:
        what = f"the positions of {one.log.vehicle} are rounded to {grid:.2g} m"
        cure = "write them with more digits"
    elif one.bursts and one.bursts.occur_between(*review.timeline.stamps(np.array([start, end]))):
        what = f"the poses of {one.log.vehicle} are stamped in bursts"
        cure = "stamp each pose when it is measured, and not when it arrives"
    elif one.noise > error:
        what = f"the positions of {one.log.vehicle} scatter by {one.noise:.2g} m"
        cure = "check that two bodies or publishers do not alternate, and that its stamps are right"
    else:
        what = f"the path of {one.log.vehicle} is known only to {error:.2g} m"
        cure = "record it more often, or with less noise"
        if review.is_flight:
            cure = "check its tracker or estimator, and that its twist agrees with its position"
    sentence = f"{what} around {concern.time:.2f} s, which {concern.effect}"
    return one.log.vehicle, Doubt(sentence, max(start, 0.0), end, otherwise=cure)


def uncertainty_doubts(uncertainty: Uncertainty) -> Iterator[Doubt]:
    """Yield a doubt for each cause. Published states are exact, so there only a gap is blamed.

    A flight's noise is blamed only if it could change who was caught, since a tracker that is good
    enough to fly on may well leave the margin loose.
    """
    review, said = uncertainty.review, dict[str, list[Doubt]]()
    for concern in (*_other_captures(uncertainty), *_loose_figures(uncertainty), *_lost(review)):
        blamed = _blame_a_gap(review, concern)
        if blamed or review.selection or (review.is_flight and concern.effect == _HIDDEN):
            cause, doubt = blamed or _blame_the_tracker(uncertainty, concern)
            if not any(
                doubt.start < one.end and one.start < doubt.end
                for one in said.setdefault(cause, [])
            ):
                said[cause].append(doubt)
    for doubts in said.values():
        yield from said_once(doubts)


def close_calls(result: Result) -> Iterator[Doubt]:
    """Doubt a margin that may lie on the other side of an end of the time that is allowed."""
    deviation, asked = result.uncertainty.get("margin", 0.0), result.margin_asked
    if abs(abs(result.margin - asked) - ON_TIME_WITHIN) < CALLED * deviation:
        sentence = (
            f"whether it was on time is {CLOSE_CALL}: the margin is {result.margin:.3f} s, give or "
            f"take {CALLED * deviation:.3f} s ({CALLED:g} standard deviations), and on time is "
            f"from {asked - ON_TIME_WITHIN:g} to {asked + ON_TIME_WITHIN:g} s"
        )
        yield Doubt(sentence, max(result.time - _NEAR, 0.0), result.time)


def bridged_gaps(review: Review, doubts: Sequence[Doubt] = ()) -> Iterator[str]:
    """Yield a sentence for each vehicle that has gaps which raised no doubt."""
    doubted = {(doubt.start, doubt.end) for doubt in doubts}
    for role, one in enumerate(review.vehicles):
        if spans := [gap[:2] for gap in gaps_in_run(review, role) if gap[:2] not in doubted]:
            start, end = max(spans, key=lambda span: span[1] - span[0])
            which = f"{len(spans)} gaps, the longest" if len(spans) > 1 else "a gap"
            span = f"from {start:.2f} s to {end:.2f} s"
            yield f"{one.log.vehicle}: interpolated across {which} {span}"
