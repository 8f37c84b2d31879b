"""Sets a run beside the evidence for it, and writes into its result what that cannot carry."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tadef_ros.analysis.doubts import place_doubts, time_doubts
from tadef_ros.analysis.doubts.budget import overspent
from tadef_ros.analysis.doubts.defect_doubts import defect_doubts
from tadef_ros.analysis.doubts.reading_doubts import too_little
from tadef_ros.analysis.doubts.review import Doubt, Evidence, Review
from tadef_ros.analysis.doubts.twist_doubts import wrong_pace
from tadef_ros.analysis.doubts.uncertainty import Uncertainty
from tadef_ros.analysis.doubts.uncertainty_doubts import (
    bridged_gaps,
    close_calls,
    uncertainty_doubts,
)
from tadef_ros.analysis.doubts.vehicle_doubts import drifting_positions, unanswered_commands
from tadef_ros.analysis.doubts.withholding import with_uncertainty, without_measures
from tadef_ros.results.result import Run


def _doubts(review: Review, uncertain: list[Doubt], evidence: Evidence) -> Iterator[Doubt]:
    """Yield causes, and not their consequences."""
    broken = list(defect_doubts(review))
    if review.selection is None:  # our own nodes check the rest as they fly
        yield from (*uncertain, *broken)
        if evidence.is_unwatched:
            yield from (*unanswered_commands(review), *drifting_positions(review))
        return
    misplaced = [*place_doubts.own_origins(review), *place_doubts.wrong_world(review)]
    unjoined = [] if misplaced else [*place_doubts.unjoined_frames(review, evidence.unjoined)]
    misplaced = misplaced or list(place_doubts.false_captures(review))
    offsets = list(time_doubts.clock_offsets(review))
    yield from (*(misplaced or uncertain), *broken, *offsets, *unjoined)
    if not (misplaced or offsets):
        yield from time_doubts.late_starts(review)
        yield from time_doubts.early_ends(review)
    yield from list(wrong_pace(review)) or drifting_positions(review)


def doubted(run: Run, evidence: Evidence) -> tuple[Run, Sequence[Doubt]]:
    """Return the run with its uncertainty and less what it cannot give, and its doubts."""
    review = Review(
        run,
        evidence.vehicles,
        evidence.timeline,
        evidence.selection,
        evidence.by_arrival,
        evidence.is_flight,
    )
    result, uncertain = run.result, []
    whole = (*evidence.doubts, *overspent(review), *too_little(review))
    if basic := [one for one in whole if one.is_basic]:
        return replace(run, result=without_measures(result)), [basic[0]._replace(end=review.end)]
    if review.is_estimated or any(one.gaps() for one in review.vehicles):
        uncertainty = Uncertainty(review)
        uncertain = list(uncertainty_doubts(uncertainty))
        if review.is_estimated:
            result = with_uncertainty(result, uncertainty)
    result = replace(result, mended=[*result.mended, *bridged_gaps(review, uncertain)])
    doubts = [*evidence.doubts, *_doubts(review, uncertain, evidence)]
    return replace(run, result=result), time_doubts.with_the_other_clock(review, doubts)


def reviewed(run: Run, evidence: Evidence) -> Run:
    """Return the `doubted` run with its doubts written in, each with the advice that works."""
    run, doubts = doubted(run, evidence)
    if evidence.advise:
        doubts = [evidence.advise(doubt, doubts) for doubt in doubts]
    doubts = [*doubts, *close_calls(run.result)]  # no fault of the recording, so it weighs no cure
    result = replace(
        run.result,
        doubts=[doubt.said for doubt in doubts if doubt.sentence],
        doubted_stretches=[[float(doubt.start), float(doubt.end)] for doubt in doubts],
    )
    return replace(run, result=result)
