"""Pieces of earlier doubts about a recording or a flight."""

from collections.abc import Iterator

import numpy as np

from tadef_ros.analysis.doubts.review import Doubt, Review
from tadef_ros.analysis.repair.timeline import Timeline
from tadef_ros.flight.diagnosis.clock_offsets import ClockOffsets
from tadef_ros.sources.frames import Array

SCATTER = 0.2  # of the capture radius


def option(review: Review, name: str, time: float) -> str:
    """Return `--skip` or `--until` with the value that cuts at a time of this run."""
    return f"--{name} {time + (review.selection.skip if review.selection else 0.0):.2f}"


def unless_later(review: Review, time: float) -> str:
    """Return the advice to skip a fault that ends at `time`, if the verdict would remain."""
    if not review.if_it_begins_later(time):
        return ""
    return f"if the engagement begins later, use {option(review, 'skip', time + 0.01)}; if not, "


def scatter(review: Review) -> Iterator[Doubt]:
    """Doubt positions that are too noisy for the capture radius."""
    for one in review.vehicles:
        if one.noise > max(SCATTER * review.radius, 0.03):
            yield Doubt(
                f"the positions of {one.log.vehicle} scatter by {one.noise:.2f} m from 0.00 s on, "
                f"beside a capture radius of {review.radius:g} m; check that its topic holds one "
                "body, and that it is stamped when it is measured",
                0.0,
                review.end,
            )


def ranges_across(timeline: Timeline, axis: int) -> Array:
    """Return the ranges in the plane of east and `axis`, at their least up to the next row."""
    apart = (timeline.position[:, :2] - timeline.position[:, 2:])[..., [0, axis]]
    step = np.diff(apart, axis=0, append=apart[-1:])
    nearest = np.clip(-(apart * step).sum(2) / np.maximum((step * step).sum(2), 1e-30), 0, 1)
    ranges: Array = np.linalg.norm(apart + nearest[..., None] * step, axis=2)
    return ranges


def describe(offsets: ClockOffsets) -> str:
    """Name the clock that stands farthest from the others."""
    ahead = offsets._ahead
    order = sorted(ahead, key=ahead.__getitem__)
    last, middle, first = (ahead[order[index]] for index in (0, len(order) // 2, -1))
    if first - middle > middle - last:
        return f"the {order[-1]}'s clock is {offsets.latest:.2f} s ahead of the {order[0]}'s"
    return f"the {order[0]}'s clock is {offsets.latest:.2f} s behind the {order[-1]}'s"
