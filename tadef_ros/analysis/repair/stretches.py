"""Cuts a recording at a simulator's resets and between flights, and mends each stretch."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tadef_ros.analysis.repair.defects import MOVING, Defect, DefectKind
from tadef_ros.analysis.repair.retiming import in_order, pieces_of
from tadef_ros.analysis.repair.track import CHORD, RepairLog, Track, usual_step
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack, mend
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.clocks import RESET_NS
from tadef_ros.sources.jumps import LEAST_JUMP
from tadef_ros.sources.windows import runs_of

HOME = 0.5  # m from where a vehicle began
CLIMB, LOW = 0.4, 0.25  # m that make a flight; and the share of its climb that is the ground

_Joined = tuple[Track, list[Defect]]


def _is_reset(before: Track, after: Track) -> bool:
    """Tell a reset from a step of the clock, through which a vehicle flies on."""
    time = before.time
    earlier = min(int(np.argmax(time >= time[-1] - CHORD)), len(time) - 2)
    elapsed = max(time[-1] - time[earlier], 1e-3)
    speed = math.dist(before.plane[-1], before.plane[earlier]) / elapsed
    step = math.dist(before.plane[-1], after.plane[0])
    flies_on = speed > MOVING and step < LEAST_JUMP + 3.0 * speed * usual_step(time)
    return bool(before.stamps[-1] - after.stamps[0] > RESET_NS) and not flies_on


def _joined(pieces: Sequence[Track]) -> _Joined:
    """Return the pieces as one track, with the steps of its clock taken out and noted."""
    parts, defects = [pieces[0]], []
    for before, piece in pairwise(pieces):
        last, period = int(parts[-1].stamps[-1]), max(round(usual_step(before.stamps)), 1)
        parts.append(piece._replace(stamps=piece.stamps - piece.stamps[0] + last + period))
        size = (int(piece.stamps[0]) - int(before.stamps[-1]) - period) / NANOSECONDS
        defects.append(Defect(DefectKind.CLOCK_STEP, last, last + period, size))
    return Track(*map(np.concatenate, zip(*parts, strict=True))), defects


def _between_clock_resets(tracks: Sequence[Track]) -> Iterator[list[_Joined]]:
    pieces = [pieces_of(track) for track in tracks]
    cuts = [[n + 1 for n, pair in enumerate(pairwise(own)) if _is_reset(*pair)] for own in pieces]
    if len({len(own) for own in cuts}) > 1:  # a reset is everyone's
        cuts = [[] for _ in tracks]
    spans = [pairwise([0, *own, None]) for own in cuts]
    for stretch in zip(*spans, strict=True):
        yield [_joined(own[start:end]) for own, (start, end) in zip(pieces, stretch, strict=True)]


def _mended(
    stretch: Sequence[_Joined],
    logs: Sequence[RepairLog],
    radius: float,
    zeros: Sequence[Sequence[float]],
) -> list[VehicleTrack]:
    logs = [replace(log, counts=Counter()) for log in logs]
    return [
        mend(in_order(track, log), zero, radius, log, defects)
        for (track, defects), log, zero in zip(stretch, logs, zeros, strict=True)
    ]


def _homecomings(vehicles: Sequence[VehicleTrack]) -> list[int]:
    """Return when the vehicles were all put back at their starts, while the clock ran on."""
    ends = sorted((defect.end, n) for n, one in enumerate(vehicles) for defect in one.jumps())
    found: list[int] = []
    for (first, one), (second, other) in pairwise(ends):
        together = one != other and second - first < CHORD * NANOSECONDS
        if together and all(
            math.dist(v.position_at(second), v.track.position[0]) < HOME for v in vehicles
        ):
            found = [stamp for stamp in found if first - stamp > NANOSECONDS] + [second]
    return found


def _between_flights(vehicles: Sequence[VehicleTrack]) -> list[int]:
    """Return a moment of each time that all three stand on the ground, between two flights."""
    stamps = np.unique(np.concatenate([one.track.stamps // NANOSECONDS for one in vehicles]))
    stamps *= NANOSECONDS
    places = np.array([[one.position_at(stamp) for one in vehicles] for stamp in stamps])
    heights = places[..., 2] - places[..., 2].min(axis=0)
    climbs = heights.max(axis=0)
    is_low = ((heights < LOW * climbs) | (climbs < CLIMB)).all(axis=1)
    is_still = (np.linalg.norm(np.diff(places, axis=0), axis=2) < MOVING).all(axis=1)
    return [
        int(stamps[start + np.flatnonzero(is_still[start:end])[-1]])
        for start, end in runs_of(is_low).tolist()
        if start > 0 and end < len(stamps) and is_still[start:end].any()
    ]


def stretches_of(
    tracks: Sequence[Track],
    logs: Sequence[RepairLog],
    scenario: Scenario,
    zeros: Sequence[Sequence[float]] = (),
    by_flight: bool = True,
) -> Iterator[list[VehicleTrack]]:
    """Yield the three vehicles in each stretch. Each reports zero at its origin, or at `zeros`."""
    radius, zeros = scenario.capture_radius, zeros or [scenario.vehicle(r).origin for r in ROLES]
    for stretch in _between_clock_resets(tracks):
        parts = [_mended(stretch, logs, radius, zeros)]
        cuts = []
        if all(one.has_a_path for one in parts[0]):
            cuts = _homecomings(parts[0]) or (_between_flights(parts[0]) if by_flight else [])
        if cuts:
            parts = []
            for start, end in pairwise([-math.inf, *cuts, math.inf]):
                cut = [(t.take((t.stamps >= start) & (t.stamps < end)), f) for t, f in stretch]
                kept = [(t, [one for one in f if start <= one.start < end]) for t, f in cut]
                parts.append(_mended(kept, logs, radius, zeros))
        yield from parts
