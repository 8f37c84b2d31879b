"""Doubts about time: topics that begin late or end early, and clocks that disagree."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tadef_ros.analysis.doubts.review import CAPTURES, Doubt, Review
from tadef_ros.analysis.repair.defects import MOVING, ORDINARY_LOSS
from tadef_ros.analysis.repair.track import Stamps, Track, usual_step
from tadef_ros.errors import Cure
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.clocks import OFFSET_TOLERANCE, clock_offset

LATE = 1.0  # s; a recorder finds its topics one by one
EARLY = 0.3  # s
IMMINENT = 3.0  # s to a capture, at the end of a recording
WINDOW = 4.0  # s over which the clocks are compared
LEAST_OFFSET = 0.02  # s; latencies differ by this much
MISS_TOLERANCE = 0.1  # m


def late_starts(review: Review) -> Iterator[Doubt]:
    """Doubt a vehicle that is first seen when the others are already under way."""
    timeline, vehicles = review.timeline, review.vehicles
    opened = timeline.seconds(min(one.sent.stamps[0] for one in vehicles))
    if (review.selection and review.selection.skip) or timeline.speeds[0].max() < 2.0 * MOVING:
        return
    for one in vehicles:
        first = timeline.seconds(one.track.stamps[0])
        if first - opened > LATE and first > timeline.time[0] - LATE / 2:
            yield Doubt(
                f"{one.log.vehicle} is first seen {first - opened:.2f} s into the recording, at "
                f"{first:.2f} s, in mid-flight, so the times count from there and an earlier "
                "capture is hidden",
                first,
                first,
                review.if_it_begins_later(max(first, 0.0)),
                "start its topic sooner",
            )


def _coming_miss(review: Review, pair: int) -> float:
    """Return how near a pair would soon pass, if it flew straight on from the last row."""
    position, velocity = review.timeline.position[-1, :, :2], review.timeline.velocity[-1, :, :2]
    apart, closing = position[pair] - position[2], velocity[pair] - velocity[2]
    ahead = np.clip(-(apart @ closing) / max(closing @ closing, 1e-12), 0.0, IMMINENT)
    return float(np.hypot(*(apart + ahead * closing)))


def early_ends(review: Review) -> Iterator[Doubt]:
    """Doubt a verdict that the data ended too soon to reach."""
    timeline, result, end = review.timeline, review.run.result, review.end
    if end < timeline.time[-1]:
        return
    if review.is_capture:
        pair = CAPTURES.index(result.outcome)
        least = (result.evader_clearance, result.miss_distance)[pair]
        cut_off = _coming_miss(review, pair) < least - MISS_TOLERANCE
    else:
        limits = np.minimum(0.8 * timeline.ranges[-1], 2.0 * review.radius)  # it must come nearer
        cut_off = any(_coming_miss(review, pair) < limits[pair] for pair in (0, 1))
        cut_off &= end < review.run.scenario.time_limit - EARLY and not result.partial
    closed = timeline.seconds(max(one.sent.stamps[-1] for one in review.vehicles))
    if review.selection and (until := review.selection.until - review.selection.skip) < closed:
        closed, cut_off = until, cut_off and review.is_capture
    for one in review.vehicles if cut_off or not review.is_capture else ():
        last = timeline.seconds(one.track.stamps[-1])
        if closed - last > max(EARLY, min(ORDINARY_LOSS * usual_step(one.track.time), 2 * LATE)):
            cut_off = False
            stops = "has a frozen pose from" if one.ends_frozen else "ends early, at"
            yield Doubt(
                f"{one.log.vehicle} {stops} {last:.2f} s, while the recording goes on to "
                f"{closed:.2f} s, so a later capture is hidden; record again",
                last,
                closed,
            )
    if cut_off:
        yield Doubt(
            f"the recording ends at {end:.2f} s, with the pursuer about to meet the evader or the "
            "defender; give every part of the bag, or record for longer",
            end,
            end,
        )


def _on_a_common_clock(tracks: Sequence[Track]) -> list[Stamps]:
    """Return the times of recording, bent to the stamps' pace if a simulator runs at its own."""
    pacer = max(tracks, key=lambda track: len(track.stamps))
    arrivals, leads = np.sort(pacer.arrivals), pacer.stamps - np.sort(pacer.arrivals)
    rate = 1.0 / usual_step(pacer.time)
    knots, seconds = (np.arange(0, len(leads), math.ceil(span * rate)) for span in (0.2, 1.0))
    if np.ptp(np.maximum.reduceat(leads, seconds)) < LEAST_OFFSET * NANOSECONDS:
        return [track.arrivals + int(np.median(leads)) for track in tracks]
    bends = [np.interp(track.arrivals, arrivals[knots], leads[knots]) for track in tracks]
    return [
        track.arrivals + bend.astype(np.int64) for track, bend in zip(tracks, bends, strict=True)
    ]


def _shifts_the_miss(review: Review, role: int, offset: float) -> bool:
    """Tell whether a small offset moves a vehicle across the defender's closest approach."""
    timeline = review.timeline
    row = timeline.ranges[timeline.time <= review.end, 1].argmin()
    (x, y), (_, defender, pursuer) = timeline.velocity[row, role, :2], timeline.velocity[row, :, :2]
    east, north = defender - pursuer
    across = abs(x * north - y * east) / max(np.hypot(east, north), MOVING)
    return role > 0 and bool(across * abs(offset) > MISS_TOLERANCE)


def clock_offsets(review: Review) -> Iterator[Doubt]:
    """Doubt a vehicle whose stamps, beside their times of recording, differ from the others'."""
    tracks, timeline = [one.sent for one in review.vehicles], review.timeline
    clocked = [one.log.has_own_clock for one in review.vehicles]
    if (
        review.by_arrival
        or sum(clocked) < 2
        or any(not usual_step(track.arrivals) for track in tracks)
    ):
        return
    clocks = _on_a_common_clock(tracks)
    # An offset may make the verdict early, or leave little in common, so look a window further.
    first, last = timeline.time[0], min(review.end + WINDOW, timeline.time[-1])
    edges = np.linspace(first, last, int(min((last - first) / WINDOW, 200)) + 2)
    rows = [
        np.searchsorted(t.stamps, timeline.zero + (edges * NANOSECONDS).astype(np.int64))
        for t in tracks
    ]
    for window, start in enumerate(edges[:-1].tolist()):
        parts = [slice(*own[window : window + 2]) for own in rows]
        if start > review.end or min(part.stop - part.start for part in parts) < 5:
            continue
        both = zip(tracks, clocks, parts, strict=True)
        offsets = np.array([clock_offset(t.stamps[part], clock[part]) for t, clock, part in both])
        reference = np.median(offsets) if all(clocked) else offsets[clocked.index(True)]
        offsets = (offsets - reference) * clocked
        found = [
            (one, offset)
            for role, (one, offset) in enumerate(zip(review.vehicles, offsets, strict=True))
            if abs(offset) > OFFSET_TOLERANCE
            or (abs(offset) > LEAST_OFFSET and _shifts_the_miss(review, role, offset))
        ]
        unless = "unless it is the recorders' clocks that differ, or its messages that are so late"
        for one, offset in found:
            yield Doubt(
                f"the clock of {one.log.vehicle} is {abs(offset):.2f} s "
                f"{'ahead of' if offset > 0 else 'behind'} the others' from {start:.2f} s, by the "
                "times of recording",
                start,
                review.end,
                [Cure({"receive_time": True}, f"use {{}}, {unless}")],
                "let the clocks synchronise before the flight, and record again",
            )
        if found:
            return


def with_the_other_clock(review: Review, doubts: list[Doubt]) -> list[Doubt]:
    """Add `--receive-time` to the first doubt, if the stamps waver about the times of recording."""
    is_offered = any("receive_time" in cure.arguments for one in doubts for cure in one.cures)
    if not (doubts and review.selection) or review.by_arrival or is_offered:
        return doubts
    for track in (one.sent for one in review.vehicles):
        wavering = np.ptp(track.stamps - track.arrivals) / NANOSECONDS
        if OFFSET_TOLERANCE < wavering < 0.5 * track.time[-1]:  # more is a simulator's own pace
            cure = Cure(
                {"receive_time": True}, "by the times of recording all is sound, so use {}", True
            )
            return [doubts[0]._replace(cures=[cure, *doubts[0].cures]), *doubts[1:]]
    return doubts
