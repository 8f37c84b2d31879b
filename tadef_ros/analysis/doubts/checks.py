"""Sets a run beside the evidence for it, and writes into its result what that cannot carry."""

from collections.abc import Iterator
from dataclasses import replace

from tadef_ros.analysis.doubts import place_doubts, time_doubts
from tadef_ros.analysis.doubts.defect_doubts import bridged_gaps, defect_doubts
from tadef_ros.analysis.doubts.review import Doubt, Evidence, Review
from tadef_ros.analysis.doubts.twist_doubts import wrong_pace
from tadef_ros.results.result import Run


def _doubts(review: Review) -> Iterator[Doubt]:
    """Yield causes, and not their consequences."""
    if review.selection is None:  # our own nodes check the rest as they fly
        yield from defect_doubts(review)
        return
    misplaced = [*place_doubts.own_origins(review), *place_doubts.wrong_world(review)]
    misplaced = misplaced or list(place_doubts.false_captures(review))
    yield from misplaced
    yield from defect_doubts(review)
    offsets = list(time_doubts.clock_offsets(review))
    yield from offsets
    if not (misplaced or offsets):
        yield from time_doubts.late_starts(review)
        yield from time_doubts.early_ends(review)
    yield from wrong_pace(review)
    yield from place_doubts.scatter(review)


def reviewed(run: Run, evidence: Evidence) -> Run:
    """Return the run with its doubts, their stretches, and the gaps that were bridged."""
    review = Review(
        run, evidence.vehicles, evidence.timeline, evidence.selection, evidence.by_arrival
    )
    doubts = [*evidence.doubts, *_doubts(review)]
    result = replace(
        run.result,
        doubts=[doubt.sentence for doubt in doubts if doubt.sentence],
        mended=[*run.result.mended, *bridged_gaps(review)],
        doubted_stretches=[[float(start), float(end)] for _, start, end in doubts],
    )
    return replace(run, result=result)
