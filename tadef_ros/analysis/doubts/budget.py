"""Doubts a recording of which so much was left out that the rest may be the wrong part."""

from collections.abc import Iterator

import numpy as np

from tadef_ros.analysis.doubts.review import Doubt, Review
from tadef_ros.analysis.repair.mending import ECHO, FROZEN, WILD, coarse_grid
from tadef_ros.analysis.repair.retiming import FIT, RIVAL
from tadef_ros.analysis.repair.track import Track
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.sources.windows import lengths

BUDGET = 0.1  # of a vehicle's samples
COARSE = 0.05  # of the capture radius; a finer rounding loses nothing
_BEYOND = 1.0  # s after the verdict, which the fault itself may have brought forward


def _cause(review: Review, one: VehicleTrack, out: Track) -> str:
    """Say what the samples that are off a vehicle's path seem to be, and what to do."""
    away = out.plane - one.path.at(out.stamps)
    size = float(np.median(lengths(away)))
    for other in review.vehicles:
        if np.median(lengths(out.plane - other.path.at(out.stamps))) < 0.25 * size:
            return (
                f"they lie on the path of {other.log.vehicle}, so two bodies alternate; choose "
                "each body by its name, and not by its place in a list"
            )
    if np.median(lengths(np.diff(away, axis=0))) < max(FIT, 0.25 * size):
        return (
            f"they make a second path, {size:.2f} m from the rest, so two publishers or two bodies "
            "alternate; give each a topic or a name of its own, and record again"
        )
    return f"they lie about {size:.2f} m off its path; check its tracker, and record again"


def overspent(review: Review) -> Iterator[Doubt]:
    """Doubt more than the budget of strays. A repeated pose counts only if rounding made it."""
    span = review.timeline.stamps(np.array([0.0, review.end + _BEYOND]))
    for one in review.vehicles if review.selection else ():
        is_coarse = (grid := coarse_grid(one.sent)) > COARSE * review.radius
        reasons = (WILD, RIVAL, FROZEN, ECHO) if is_coarse else (WILD, RIVAL)
        parts = (rows for why, rows in one.log.left_out if why in reasons)
        out = Track(*map(np.concatenate, zip(one.track.take(slice(0)), *parts, strict=True)))
        out = out.take((out.stamps >= span[0]) & (out.stamps < span[1]))
        count, kept = len(out.stamps), np.ptp(np.searchsorted(one.track.stamps, span))
        if count > max(BUDGET * (count + kept), 2):
            cause = f"they are rounded to {grid:.2g} m, so that they repeat; write more digits"
            cause = cause if is_coarse else _cause(review, one, out.take(np.argsort(out.stamps)))
            sentence = f"{count} of {count + kept} samples of {one.log.vehicle} had to be left out"
            yield Doubt(f"{sentence}: {cause}", 0.0, 0.0, is_basic=True)
