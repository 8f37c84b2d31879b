"""Doubts about place: origins, the axis that points up, noise, and captures out of flight."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from tadef_ros.analysis.doubts.review import CAPTURES, Doubt, Review
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.prepare import prepare
from tadef_ros.sources.windows import runs_of

AT_ORIGIN = 0.25  # m; nearer than two vehicles can stand
LATE_START = 1.0  # s
AIRBORNE = 0.3  # m above a vehicle's lowest
IDLE = 0.15  # of the speed that a vehicle reaches
SCATTER = 0.2  # of the capture radius


def own_origins(review: Review) -> Iterator[Doubt]:
    """Doubt vehicles that begin in one place, because each reports zero there."""
    scenario, setup = review.run.scenario, prepare(review.run.scenario)
    tracks = {role: one.track for role, one in zip(ROLES, review.vehicles, strict=True)}

    def are_at_zero(pair: tuple[str, str]) -> bool:
        # A recording may begin a moment late; but a defender may truly start beside its evader.
        speeds = [math.hypot(*tracks[role].velocity[0, :2]) for role in pair]
        near = AT_ORIGIN + LATE_START * max(speeds) * ("pursuer" in pair)
        starts, origins = (
            [tracks[r].plane[0] for r in pair],
            [scenario.vehicle(r).origin[:2] for r in pair],
        )
        meant = math.dist(*(getattr(setup, role).start[:2] for role in pair))
        return max(*map(math.dist, starts, origins), math.dist(*starts)) < near < 0.5 * meant

    together = {role for pair in combinations(ROLES, 2) if are_at_zero(pair) for role in pair}
    if together:
        names = [
            one.log.vehicle for r, one in zip(ROLES, review.vehicles, strict=True) if r in together
        ]
        role = max(together, key=ROLES.index)
        east, north = getattr(setup, role).start[:2]
        yield Doubt(
            f"{', '.join(names[:-1])} and {names[-1]} are at zero together at 0.00 s, so they seem "
            "to report from their own origins; give each one's origin on the field, as in "
            f"--set 'flight.{role}.origin=[{east:.2f}, {north:.2f}, 0]'",
            0.0,
            review.end,
        )


def wrong_world(review: Review) -> Iterator[Doubt]:
    """Doubt an engagement that is flown up and down, at a steady north."""
    timeline = review.timeline
    east, north, up = np.moveaxis(np.abs(np.diff(timeline.position, axis=0)), 2, 0)
    step = np.sqrt(east**2 + north**2 + up**2)
    climbing, turning = (step[axis > 0.15 * step].sum() for axis in (up, north))
    span = np.ptp(timeline.position, axis=0).max(axis=0)
    meets_upright = timeline.ranges_across(2).min() < review.radius and not review.is_capture
    mostly = climbing > 0.5 * step.sum() and turning < 0.5 * climbing
    if span[2] > 2.0 * review.radius and (mostly or (meets_upright and span[1] < 0.2 * span[2])):
        given = review.selection.world if review.selection else ""
        axis, world = ("z", "enu") if given == "y_up" else ("y", "y_up")
        yield Doubt(
            f"from 0.00 s the three vehicles fly up and down rather than across the field, so the "
            f"world's {axis} axis seems to point up; use --world {world}",
            0.0,
            review.end,
        )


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


def _out_of_flight(review: Review, pair: int, row: int) -> str:
    """Return why a meeting of the pursuer and another, from a row on, is no capture."""
    timeline, both = review.timeline, [pair, 2]
    heights, speeds = timeline.position[:, both, 2], timeline.speeds[:, both]
    lowest, highest = heights.min(axis=0), heights.max(axis=0)
    low = (heights[row] < lowest + AIRBORNE) & (highest > lowest + 2.0 * AIRBORNE)
    if low.all() and np.ptp(heights[row]) < AIRBORNE:
        return "on the ground"
    if (speeds[row] <= IDLE * np.quantile(speeds, 0.98, axis=0) + 0.02).all():
        return "at rest"
    return "together from the start" if row == 0 else ""


def false_captures(review: Review) -> Iterator[Doubt]:
    """Doubt a capture before take-off, on the way to the starts, or after landing."""
    if not review.is_capture:
        return
    timeline, result = review.timeline, review.run.result
    time, ranges, pair = timeline.time, timeline.ranges, CAPTURES.index(result.outcome)
    row = max(int(np.searchsorted(time, result.time, side="right")) - 1, 0)
    why = _out_of_flight(review, pair, row)
    meetings = runs_of(ranges.min(axis=1) < review.radius).tolist()
    parted = next((end for _, end in meetings if end > row), row + 1)
    real = None
    for start, end in [span for span in meetings if span[0] >= parted][:100]:
        if not _out_of_flight(review, int(ranges[start].argmin()), start):
            real = start
            break
        parted = end
    if not why and real is not None:
        halt = (timeline.speeds[row:real] < IDLE * timeline.speeds[real].max()).all(axis=1).any()
        faster = timeline.speeds[real].sum() > 1.2 * timeline.speeds[row].sum()
        why = "on the way to their starts, it seems" * bool(halt and faster)
    if not why:
        return
    if real is not None:  # an engagement begins when the pursuer is farthest
        begins = real - int(ranges[parted : real + 1, 0].round(2)[::-1].argmax())
        cure = f"use {review.option('skip', time[begins])}"
    elif (ranges[:row].min(axis=1) > 4.0 * review.radius).any():
        clear = np.flatnonzero(ranges[:row].min(axis=1) > 2.0 * review.radius)[-1]
        cure = f"use {review.option('until', time[clear])}"
    elif len(clear_rows := np.flatnonzero(ranges[row:].min(axis=1) > 2.0 * review.radius)):
        cure = f"use {review.option('skip', time[row + clear_rows[0]])}"
    else:
        cure = "they never part, so check the topics, flight.*.origin and capture_radius"
    names = " and ".join(review.vehicles[role].log.vehicle for role in (pair, 2))
    yield Doubt(
        f"{names} are {why} at the capture at {result.time:.2f} s, which is then no part of the "
        f"engagement; {cure}",
        result.time,
        float(time[min(parted, len(time) - 1)]),
    )
