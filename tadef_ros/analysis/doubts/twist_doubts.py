"""What a twist that disagrees with its pose says of the recording. The poses are used anyway."""

from collections.abc import Iterator, Sequence

import numpy as np

from tadef_ros.analysis.doubts.review import Doubt, Review
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.errors import Cure
from tadef_ros.sources.frames import Array
from tadef_ros.sources.twists import (
    LEAST_SPEED,
    SPAN,
    TOLERANCE,
    common_scale,
    disagreeing,
    displacements,
    missing_twists,
)
from tadef_ros.sources.windows import lengths

PACE_TOLERANCE = 0.05


def _in_flight(one: VehicleTrack) -> tuple[Array, Array]:
    """Return the displacements by the pose and by the twist, where the twist shows motion."""
    track = one.track
    moved, reported = displacements(track.time, track.plane, track.velocity[:, :2])
    rows = ~missing_twists(track.velocity[:, :2]) & (lengths(reported) > LEAST_SPEED * SPAN)
    rows &= rows.sum() > 10
    return moved[rows], reported[rows]


def count_faulty_twists(one: VehicleTrack) -> None:
    """Note in its log the twists that are missing or wrong. No figure rests on a twist."""
    if not one.log.has_twists:
        return
    twist, velocity = one.track.velocity[:, :2], one.path.at(one.track.stamps, 1)
    missing, speed = missing_twists(twist), lengths(velocity)
    lacking = missing & ((speed > LEAST_SPEED) | np.isnan(twist).any(axis=1))
    wrong = ~missing & (lengths(twist - velocity) > LEAST_SPEED + TOLERANCE * speed)
    deed = "estimated from the poses the velocity of {} "
    one.log.count(deed + "whose twist or orientation was not filled in", np.count_nonzero(lacking))
    one.log.count(deed + "whose twist did not match them", np.count_nonzero(wrong))


def twist_notes(vehicles: Sequence[VehicleTrack]) -> Iterator[str]:
    """Yield a note for each twist that points the wrong way."""
    for one in vehicles:
        moved, reported = _in_flight(one)
        wrong = disagreeing(moved, reported)
        if wrong.sum() > 0.2 * len(wrong) and np.isnan(common_scale(moved[wrong], reported[wrong])):
            cure = "check --twist-frame"
            yield f"{one.log.vehicle}: the twist disagrees with the pose; {cure}"


def wrong_pace(review: Review) -> Iterator[Doubt]:
    """Doubt poses that all move faster or slower than their twists say."""
    pairs = [pair for pair in map(_in_flight, review.vehicles) if len(pair[0])]
    scales = np.array([common_scale(*pair) for pair in pairs])
    if len(scales) > 1 and (np.abs(scales - 1.0) > PACE_TOLERANCE).all():
        cure = Cure(
            {"receive_time": False}, "for a simulator at its own pace, leave out --receive-time"
        )
        yield Doubt(
            f"from 0.00 s the three vehicles' poses move {np.median(scales):.3g} times as fast as "
            "their twists say, so the times or the lengths are out of scale",
            0.0,
            review.end,
            [cure] * review.by_arrival,
            "a simulator must stamp with its own time, and poses and twists need one unit",
        )
