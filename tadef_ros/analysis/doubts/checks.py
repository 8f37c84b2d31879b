"""Sets a run beside the evidence for it, and writes into its result what that cannot carry."""

from collections.abc import Iterator
from dataclasses import replace

from tadef_ros.analysis.doubts import place_doubts, time_doubts
from tadef_ros.analysis.doubts.defect_doubts import defect_doubts
from tadef_ros.analysis.doubts.review import Doubt, Evidence, Review
from tadef_ros.analysis.doubts.twist_doubts import wrong_pace
from tadef_ros.analysis.doubts.uncertainty import Uncertainty
from tadef_ros.analysis.doubts.uncertainty_doubts import bridged_gaps, uncertainty_doubts
from tadef_ros.analysis.doubts.vehicle_doubts import drifting_positions, unanswered_commands
from tadef_ros.analysis.doubts.withholding import with_uncertainty
from tadef_ros.results.result import Run


def _doubts(review: Review, uncertain: list[Doubt], is_unwatched: bool) -> Iterator[Doubt]:
    """Yield causes, and not their consequences."""
    broken = list(defect_doubts(review))
    if review.selection is None:  # our own nodes check the rest as they fly
        yield from (*uncertain, *broken)
        if is_unwatched:
            yield from (*unanswered_commands(review), *drifting_positions(review))
        return
    misplaced = [*place_doubts.own_origins(review), *place_doubts.wrong_world(review)]
    misplaced = misplaced or list(place_doubts.false_captures(review))
    offsets = list(time_doubts.clock_offsets(review))
    yield from (*(misplaced or uncertain), *broken, *offsets)
    if not (misplaced or offsets):
        yield from time_doubts.late_starts(review)
        yield from time_doubts.early_ends(review)
    yield from list(wrong_pace(review)) or drifting_positions(review)


def reviewed(run: Run, evidence: Evidence) -> Run:
    """Return the run with its uncertainty and its doubts, less the measures that it cannot give."""
    review = Review(
        run, evidence.vehicles, evidence.timeline, evidence.selection, evidence.by_arrival
    )
    result, uncertain = run.result, []
    if review.selection or any(one.gaps() for one in review.vehicles):
        uncertainty = Uncertainty(review)
        uncertain = list(uncertainty_doubts(uncertainty))
        if review.selection:
            result = with_uncertainty(result, uncertainty)
    doubts = [*evidence.doubts, *_doubts(review, uncertain, evidence.is_unwatched)]
    result = replace(
        result,
        doubts=[doubt.sentence for doubt in doubts if doubt.sentence],
        mended=[*result.mended, *bridged_gaps(review, uncertain)],
        doubted_stretches=[[float(start), float(end)] for _, start, end in doubts],
    )
    return replace(run, result=result)
