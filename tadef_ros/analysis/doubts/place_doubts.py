"""Doubts about place: origins, the axis that points up, and captures out of flight."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from tadef_ros.analysis.doubts.review import CAPTURES, Doubt, Review
from tadef_ros.analysis.doubts.uncertainty_doubts import MISS_SHARE
from tadef_ros.analysis.doubts.witness import LATE_START, start_misfits
from tadef_ros.analysis.repair.defects import MOVING
from tadef_ros.analysis.repair.track import usual_step
from tadef_ros.errors import Cure
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.prepare import prepare
from tadef_ros.sources.frames import WORLDS, Array, Mask
from tadef_ros.sources.windows import lengths, runs_of

AT_ORIGIN = 0.25  # m; nearer than two vehicles can stand
TURNING = 0.15  # of the way flown before a late start, by which it may leave a straight line
AIRBORNE = 0.3  # m above a vehicle's lowest
IDLE = 0.15  # of the speed that a vehicle reaches
FLOOR = 0.3  # m from zero within which a height is on the floor
LEVEL = 1 / 3  # of the climbing in one world, which another must stay under to be advised
CHASE = 2.5  # m of height over which no pursuer dives on its target indoors
_STRIDE = 0.5  # s over which travel is measured, so that noise is none


def own_origins(review: Review) -> Iterator[Doubt]:
    """Doubt vehicles that begin in one place, because each reports zero there."""
    scenario, setup = review.run.scenario, prepare(review.run.scenario)
    vehicles = dict(zip(ROLES, review.vehicles, strict=True))

    def are_at_zero(pair: tuple[str, str]) -> bool:
        # A recording may begin a moment late; but a defender may truly start beside its evader.
        late = np.linspace(0.0, LATE_START * ("pursuer" in pair), 51)[:, None]
        meant = math.dist(*(getattr(setup, role).start[:2] for role in pair))
        places, near = [], np.full(len(late), AT_ORIGIN)
        for role in pair:
            path, first = vehicles[role].path, vehicles[role].track.stamps[:1]
            places.append(path.at(first) - late * path.at(first, 1))
            near = np.maximum(near, AT_ORIGIN + TURNING * lengths(places[-1] - places[-1][0]))
        origins = [scenario.vehicle(role).origin[:2] for role in pair]
        offsets = [places[0] - origins[0], places[1] - origins[1], places[0] - places[1]]
        return bool(
            ((np.max([*map(lengths, offsets)], axis=0) < near) & (near < 0.5 * meant)).any()
        )

    together = {role for pair in combinations(ROLES, 2) if are_at_zero(pair) for role in pair}
    if roles := [role for role in ROLES if role in together]:
        names = [vehicles[role].log.vehicle for role in roles]
        firsts = [
            vehicles[role].track.plane[0] - scenario.vehicle(role).origin[:2] for role in roles
        ]
        away = [f"{math.hypot(*first):.2f} m" for first in firsts]
        starts = {
            f"flight.{role}.origin": [*(round(c, 3) for c in getattr(setup, role).start[:2]), 0]
            for role in roles
        }
        advice = "give each one's origin on the field"
        yield Doubt(
            f"{', '.join(names[:-1])} and {names[-1]} are first seen {', '.join(away[:-1])} and "
            f"{away[-1]} from zero, on paths that lead back to it, though the scenario starts them "
            "apart, so they may report from their own origins",
            0.0,
            review.end,
            [
                Cure(
                    {"changes": starts},
                    f"{advice}; if those are the scenario's starts, use {{}}",
                    True,
                )
            ],
            f"{advice}, in flight.ROLE.origin",
        )


def unjoined_frames(review: Review, unjoined: str) -> Iterator[Doubt]:
    """Doubt poses in different frames, unless they once lie as the scenario's starts do."""
    if not unjoined or (review.selection and review.selection.world):
        return
    misfit = start_misfits(review.timeline, review.run.scenario)[1].max(axis=1).min()
    if misfit > MISS_SHARE * review.radius:
        advice = "record their transforms, or give each one's origin in flight.ROLE.origin"
        cure = Cure({"world": "enu"}, "if they are, say so with {}; if not, {otherwise}")
        yield Doubt(unjoined, 0.0, review.end, [cure], advice)


def _taking_off(height: Array) -> int:
    """Return for how many rows a vehicle stands on the floor and then climbs, at the start."""
    if abs(height[0]) > FLOOR or height.min() < -FLOOR:
        return 0
    levels_off = np.r_[np.diff(height) < MOVING * _STRIDE, True]
    return int(np.argmax(levels_off & (height > height[0] + min(FLOOR, 0.5 * np.ptp(height)))))


def wrong_world(review: Review) -> Iterator[Doubt]:
    """Doubt a flight that goes up and down, where it would be level if another axis pointed up."""
    world = (review.selection and review.selection.world) or "enu"
    other = "enu" if world == "y_up" else "y_up"
    origins = [review.run.scenario.vehicle(role).origin for role in ROLES]
    time = review.timeline.time
    rows = np.r_[0 : len(time) - 1 : max(round(_STRIDE / usual_step(time)), 1), len(time) - 1]
    reported = (review.timeline.position[rows] - origins) @ WORLDS[world]
    up, other_up = WORLDS[world][2], WORLDS[other][2]
    heights, others, level = (reported @ axis for axis in (up, other_up, np.cross(up, other_up)))
    span = np.ptp(heights, axis=0).max()
    if others.min() < -FLOOR or span < 2.0 * max(
        review.radius, FLOOR / 2, np.ptp(others, axis=0).max()
    ):
        return

    travel = np.zeros(3)
    for role in range(len(ROLES)):
        aloft = slice(
            _taking_off(heights[:, role]), len(heights) - _taking_off(heights[::-1, role])
        )
        steps = np.abs(np.diff([one[aloft, role] for one in (heights, others, level)]))
        travel += steps[:, steps[2] > MOVING * _STRIDE].sum(axis=1)  # on the spot, it may climb
    slopes = travel[0] > max(travel[1] / LEVEL, LEVEL * travel[2], 2.0 * FLOOR)
    apart = np.hypot(*(one[:, :2] - one[:, 2:] for one in (heights, level)))
    chases = (apart.min(axis=0) < LEVEL * apart[0]) & (
        np.abs(heights[0, :2] - heights[0, 2]) > CHASE
    )
    if slopes or chases.any() or heights.min() < -2.0 * FLOOR:
        yield Doubt(
            f"from 0.00 s the vehicles fly up and down, and would fly level if the world's "
            f"{'z' if other == 'enu' else 'y'} axis pointed up",
            0.0,
            review.end,
            [Cure({"world": other}, "use {}")],
            "check which axis points up",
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


def _unseen(review: Review) -> Mask:
    """Tell in which rows a vehicle is in a gap, so that no advice may rest on them."""
    stamps = review.timeline.stamps(review.timeline.time)
    unseen = np.zeros(len(stamps), dtype=bool)
    for gap in (gap for one in review.vehicles for gap in one.gaps()):
        unseen[slice(*np.searchsorted(stamps, [gap.start, gap.end]))] = True
    return unseen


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
    real, unseen = None, _unseen(review)
    for start, end in [span for span in meetings if span[0] >= parted][:100]:
        if not (unseen[start] or _out_of_flight(review, int(ranges[start].argmin()), start)):
            real = start
            break
        parted = end
    if not why and real is not None:
        halt = (timeline.speeds[row:real] < IDLE * timeline.speeds[real].max()).all(axis=1)
        faster = timeline.speeds[real].sum() > 1.2 * timeline.speeds[row].sum()
        why = "apparently on the way to their starts" * bool(
            faster and (halt & ~unseen[row:real]).any()
        )
    if not why:
        return
    cures = []
    if real is not None:  # an engagement begins when the pursuer is farthest
        begins = real - int(ranges[parted : real + 1, 0].round(2)[::-1].argmax())
        cures.append(review.cut("skip", time[begins]))
    elif (ranges[:row].min(axis=1) > 4.0 * review.radius).any():
        clear = np.flatnonzero(ranges[:row].min(axis=1) > 2.0 * review.radius)[-1]
        cures.append(review.cut("until", time[clear]))
    elif len(clear_rows := np.flatnonzero(ranges[row:].min(axis=1) > 2.0 * review.radius)):
        cures.append(review.cut("skip", time[row + clear_rows[0]]))
    names = " and ".join(review.vehicles[role].log.vehicle for role in (pair, 2))
    yield Doubt(
        f"{names} are {why} at the capture at {result.time:.2f} s, which is then no part of the "
        "engagement",
        result.time,
        float(time[min(parted, len(time) - 1)]),
        cures,
        "check which vehicles are named, flight.*.origin and capture_radius",
    )
