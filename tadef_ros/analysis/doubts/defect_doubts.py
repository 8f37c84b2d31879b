"""Doubts from a track that breaks: a jump, a swap of two bodies, or a step of the clock."""

import math
from collections.abc import Iterator

from tadef_ros.analysis.doubts.review import Doubt, Review, said_once
from tadef_ros.analysis.repair.defects import UNSEEN, Defect, DefectKind
from tadef_ros.analysis.repair.track import CHORD
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.errors import Cure
from tadef_ros.simulation.setup import NANOSECONDS


def _swapped_with(review: Review, one: VehicleTrack, jump: Defect) -> VehicleTrack | None:
    """Return the vehicle that leaps at the same time, and whose place this one takes."""
    before, after = one.position_at(jump.start), one.position_at(jump.end)
    for other in review.vehicles:
        at_once = [own for own in other.jumps() if abs(own.end - jump.end) < CHORD * NANOSECONDS]
        left = (other.position_at(own.start) for own in at_once if other is not one)
        if any(math.dist(after, place) < 0.5 * math.dist(after, before) for place in left):
            return other
    return None


def _doubt(review: Review, role: int, defect: Defect, start: float, end: float) -> Doubt | None:
    """Return the doubt that a defect raises; nothing if it is harmless."""
    one, later = review.vehicles[role], review.if_it_begins_later(end)
    if defect.kind == DefectKind.CLOCK_STEP:
        words = f"{'leave out' if review.by_arrival else 'use'} --receive-time"
        return Doubt(
            f"the clock of {one.log.vehicle} steps {'forward' if defect.size > 0 else 'back'} by "
            f"{abs(defect.size):.2f} s at {start:.2f} s",
            start,
            end,
            [Cure({"receive_time": not review.by_arrival}, words)] * bool(review.selection),
            "let the clocks synchronise before the flight, and record again",
        )
    if other := _swapped_with(review, one, defect):
        sentence = (
            f"{one.log.vehicle} is swapped with {other.log.vehicle} at {end:.2f} s, for longer "
            "than can be mended"
        )
        advice = "give the bodies markers that differ more, and record again"
        return Doubt(sentence, start, end, later, advice)
    if defect.kind == DefectKind.CLIMB:
        return None
    cause = ", as its estimator resets" * (defect.kind == DefectKind.RESET)
    sentence = (
        f"{one.log.vehicle} jumps by {defect.size:.2f} m at {end:.2f} s{cause}, so its positions "
        "before or after are wrong"
    )
    return Doubt(sentence, start, end, later, "check its tracker or estimator, and record again")


def defect_doubts(review: Review) -> Iterator[Doubt]:
    """Yield a doubt for each vehicle's first defect of a kind, and a bare stretch for the rest."""
    seconds, first = review.timeline.seconds, review.timeline.time[0]
    for role, one in enumerate(review.vehicles):
        found: dict[DefectKind, list[Doubt]] = {}
        jumps = [seconds(jump.end) for jump in one.jumps()]
        for defect in (each for each in one.defects if each.kind not in UNSEEN):
            start, end = seconds(defect.start), seconds(defect.end)
            if end <= first or start >= review.end or len(found.get(defect.kind, ())) >= 100:
                continue
            if doubt := _doubt(review, role, defect, start, end):
                if end in jumps:  # until it leaps back
                    turn = jumps.index(end)
                    end = end if turn % 2 else [*jumps, review.end][turn + 1]
                found.setdefault(defect.kind, []).append(doubt._replace(end=end))
        for doubts in found.values():
            yield from said_once(doubts)
