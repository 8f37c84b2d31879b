"""Doubts from the defects in a track, where they could hide or invent a capture."""

import math
from collections.abc import Iterator

import numpy as np

from tadef_ros.analysis.doubts.review import Doubt, Review
from tadef_ros.analysis.repair.defects import Defect, DefectKind
from tadef_ros.analysis.repair.track import CHORD
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.simulation.setup import NANOSECONDS

LONG_GAP = 2.0  # s; beyond this, the path and the effort would be invented
NEAR_VERDICT = 0.2  # s around a capture from which its margin is taken
SLACK = 0.1  # m
_PAIRS = ([0], [1], [0, 1])  # the columns of `Timeline.ranges` in which each role takes part


def _could_matter(review: Review, role: int, start: float, end: float) -> bool:
    """Tell whether an unseen vehicle could have come nearer than the verdict allows."""
    result, time = review.run.result, review.timeline.time
    if end - start > LONG_GAP:
        return True
    if review.is_capture and start - NEAR_VERDICT < result.time < end + NEAR_VERDICT:
        return True
    rows = slice(max(np.searchsorted(time, start) - 1, 0), np.searchsorted(time, end) + 1)
    reach = SLACK + review.vehicles[role].accel * (end - start) ** 2 / 8.0
    limits = np.array([review.radius, max(review.radius, result.miss_distance)])
    return bool((review.timeline.ranges[rows] - reach < limits)[:, _PAIRS[role]].any())


def _swapped_with(review: Review, one: VehicleTrack, jump: Defect) -> VehicleTrack | None:
    """Return the vehicle that leaps at the same time, and whose place this one takes."""
    before, after = one.position_at(jump.start), one.position_at(jump.end)
    for other in review.vehicles:
        at_once = [own for own in other.jumps() if abs(own.end - jump.end) < CHORD * NANOSECONDS]
        left = (other.position_at(own.start) for own in at_once if other is not one)
        if any(math.dist(after, place) < 0.5 * math.dist(after, before) for place in left):
            return other
    return None


def _sentence(review: Review, role: int, defect: Defect, start: float, end: float) -> str:
    """Return the doubt that a defect raises; nothing if it is harmless."""
    one = review.vehicles[role]
    later = ""
    if review.selection and end < review.run.result.time:
        later = f"if the engagement begins later, use {review.option('skip', end + 0.01)}; if not, "
    if defect.kind in (DefectKind.GAP, DefectKind.FREEZE):
        state, cure = "is unseen", "check the link, and that the tracker sees it everywhere"
        if defect.kind == DefectKind.FREEZE:
            state, cure = "has a frozen pose", "check its markers, and that the tracker sees them"
        return _could_matter(review, role, start, end) * (
            f"{one.log.vehicle} {state} from {start:.2f} s to {end:.2f} s, a gap that could hide "
            f"or invent a capture; {later}{cure}, and record again"
        )
    if defect.kind == DefectKind.CLOCK_STEP:
        cure = "use --receive-time" if review.selection else "synchronise the clocks"
        return (
            f"the clock of {one.log.vehicle} steps {'forward' if defect.size > 0 else 'back'} by "
            f"{abs(defect.size):.2f} s at {start:.2f} s; "
            + ("leave out --receive-time, or let the clock settle" if review.by_arrival else cure)
        )
    if other := _swapped_with(review, one, defect):
        return (
            f"{one.log.vehicle} is swapped with {other.log.vehicle} at {end:.2f} s, for longer "
            f"than can be mended; {later}give the bodies markers that differ more, and record again"
        )
    cause = ", as its estimator resets" * (defect.kind == DefectKind.RESET)
    return (defect.kind != DefectKind.CLIMB) * (
        f"{one.log.vehicle} jumps by {defect.size:.2f} m at {end:.2f} s{cause}, so its positions "
        f"before or after are wrong; {later}check its tracker or estimator, and record again"
    )


def defect_doubts(review: Review) -> Iterator[Doubt]:
    """Yield a doubt for each vehicle's first defect of a kind, and a bare stretch for the rest."""
    seconds, first = review.timeline.seconds, review.timeline.time[0]
    for role, one in enumerate(review.vehicles):
        found: dict[DefectKind, list[Doubt]] = {}
        jumps = [seconds(jump.end) for jump in one.jumps()]
        for defect in one.defects:
            start, end = seconds(defect.start), seconds(defect.end)
            if end <= first or start >= review.end or len(found.get(defect.kind, ())) >= 100:
                continue
            if sentence := _sentence(review, role, defect, start, end):
                if end in jumps and defect.kind not in (
                    DefectKind.GAP,
                    DefectKind.FREEZE,
                ):  # until it leaps back
                    turn = jumps.index(end)
                    end = end if turn % 2 else [*jumps, review.end][turn + 1]
                found.setdefault(defect.kind, []).append(Doubt(sentence, start, end))
        for doubt, *more in found.values():
            again = f" (it happens again at {more[0].start:.2f} s)" if more else ""
            yield doubt._replace(sentence=doubt.sentence + again)
            yield from (other._replace(sentence="") for other in more)


def bridged_gaps(review: Review) -> Iterator[str]:
    """Yield a sentence for each vehicle whose harmless gaps were interpolated."""
    seconds, first = review.timeline.seconds, review.timeline.time[0]
    for role, one in enumerate(review.vehicles):
        gaps = [f for f in one.defects if f.kind in (DefectKind.GAP, DefectKind.FREEZE)]
        spans = [(seconds(gap.start), seconds(gap.end)) for gap in gaps]
        spans = [(start, end) for start, end in spans if end > first and start < review.end]
        if spans := [span for span in spans if not _could_matter(review, role, *span)]:
            start, end = max(spans, key=lambda span: span[1] - span[0])
            which = f"{len(spans)} gaps, the longest" if len(spans) > 1 else "a gap"
            yield (
                f"{one.log.vehicle}: interpolated across {which} from {start:.2f} s to "
                f"{end:.2f} s, where no capture could be"
            )
