"""Puts a track in order of time: stray stamps, duplicates, and a clock that goes back."""

from itertools import pairwise

import numpy as np

from tadef_ros.analysis.repair.track import (
    CHORD,
    RepairLog,
    Stamps,
    Track,
    chord_velocity,
    usual_step,
)
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.clocks import OFFSET_TOLERANCE, RESET_NS
from tadef_ros.sources.frames import Array
from tadef_ros.sources.windows import lengths, running_median

STRAY_NS = 30_000_000  # by which a message's latency differs from its neighbours'
FIT = 0.05  # m from the path of the other samples
RIVAL = "that had the stamp of another pose"
_REACH = 3
_ENOUGH = 2 * _REACH + 2  # samples for their neighbours to outvote one


def has_stamps(track: Track) -> bool:
    """Tell whether the stamps move on with the pose, and are not left zero or constant."""
    moves = int(np.count_nonzero(lengths(np.diff(track.position, axis=0)) > 0.0))
    return bool(np.count_nonzero(np.diff(track.stamps)) >= 0.4 * max(moves, 1))


def _misfit(others: Track, stamps: Stamps, plane: Array) -> Array:
    """Return how far each point is from the others' path at its stamp; infinite beyond them."""
    known, rows = np.unique(others.stamps, return_index=True)
    if len(known) < 2:
        return np.zeros(len(stamps))
    after = np.clip(np.searchsorted(known, stamps), 1, len(known) - 1)
    share = (stamps - known[after - 1]) / (known[after] - known[after - 1])
    first, second = others.plane[rows[after - 1]], others.plane[rows[after]]
    misfit = np.nan_to_num(lengths(first + share[:, None] * (second - first) - plane))
    beyond = np.maximum(known[0] - stamps, stamps - known[-1])
    return np.where(beyond > (_REACH + 0.5) * usual_step(known), np.inf, misfit)


def restamped(track: Track, log: RepairLog) -> Track:
    """Put lone stamps right from the times of recording.

    Where the two clocks disagree, either may be wrong: the position tells which.
    """
    stamps, known = track.stamps, np.flatnonzero(track.stamps)
    if len(known) < _ENOUGH:
        return track
    nearest = np.minimum(np.searchsorted(known, np.arange(len(stamps))), len(known) - 1)
    leads = running_median((stamps - track.arrivals)[known], _REACH)[nearest]
    expected = np.maximum(track.arrivals + leads.astype(np.int64), 0)
    steps = np.diff(stamps)
    odd = (steps <= 0) | (steps > 1.5 * usual_step(stamps))
    suspect = (np.abs(stamps - expected) > STRAY_NS) & (np.r_[False, odd] | np.r_[odd, False])
    rows = np.flatnonzero(suspect)
    if not len(rows):
        return track
    others, plane = track.take(~suspect), track.plane[rows]
    own, other = _misfit(others, stamps[rows], plane), _misfit(others, expected[rows], plane)
    wrong = rows[own > FIT + 2.0 * other]
    log.count("corrected the time of {}", len(wrong))
    stamps = stamps.copy()
    stamps[wrong] = expected[wrong]
    return track._replace(stamps=stamps)


def timed_by_arrival(track: Track, log: RepairLog) -> Track:
    """Take the times of recording for the stamps, less their jitter if the stamps show it."""
    stamps, stamped = track.stamps, has_stamps(track)
    track = track._replace(stamps=track.arrivals, arrivals=stamps)
    if not stamped:
        log.count("used the time of recording for {} with no stamp", len(stamps))
        return track
    track = restamped(track, log)
    if len(stamps) < 4 * _ENOUGH:
        return track
    period, leads = usual_step(stamps), stamps - track.stamps
    reach = int(np.clip(RESET_NS / max(period, 1.0), _REACH, min(30, len(stamps) // 4)))
    usual = running_median(leads, reach)
    if np.median(np.abs(usual[reach:] - usual[:-reach])) > 0.05 * reach * period:
        return track  # a simulator's clock, at a pace of its own
    jitter = np.where(np.abs(leads - usual) < RESET_NS, leads - usual, 0)
    as_recorded, smoothed = (np.abs(np.diff(track.stamps + j, 2)).mean() for j in (0, jitter))
    if smoothed > 2.0 * as_recorded:
        return track  # it is the stamps that waver
    return track._replace(stamps=track.stamps + jitter)


def _retraces(before: Track, after: Track) -> bool:
    """Tell whether `after` begins with messages of the same run that were held up or sent again."""
    first, last = np.quantile(before.stamps, [0.0, 1.0])
    if after.stamps[0] - first < RESET_NS < last - after.stamps[0]:
        return False  # it starts over
    again = after.take(after.stamps <= last)
    return bool(np.mean(_misfit(before, again.stamps, again.plane) < 2.0 * FIT) > 0.9)


def pieces_of(track: Track) -> list[Track]:
    """Cut a track, in the order of recording, wherever its clock goes back for good."""
    count, steps = len(track.stamps), np.diff(track.stamps)
    back = np.flatnonzero(steps < 0) + 1
    if not len(back) or count < _ENOUGH:
        return [track]
    # A stray stamp leaves this level as it was, and lost messages only raise it.
    level = track.time - np.r_[0, np.cumsum(steps != 0)] * usual_step(track.time)
    level = running_median(level, _REACH)
    fall = level[np.maximum(back - _REACH - 1, 0)] - level[np.minimum(back + _REACH, count - 1)]
    fall = np.minimum(fall, 2.0 * (usual_step(track.time) - steps[back - 1] / NANOSECONDS))
    edges = [0, *back[fall > OFFSET_TOLERANCE].tolist(), count]
    cuts = [0]
    for cut, following in pairwise(edges[1:]):
        before = track.take(slice(max(cuts[-1], cut - 20_000), cut))
        if not _retraces(before, track.take(slice(cut, following))):
            cuts.append(cut)
    return [track.take(slice(start, end)) for start, end in pairwise([*cuts, count])]


def _without_outposts(track: Track, log: RepairLog) -> Track:
    """Drop a sample or two far before or after the rest: both of their clocks are wrong."""
    time, count = track.time, len(track.stamps)
    if count < _ENOUGH:
        return track
    apart, stray = RESET_NS / NANOSECONDS + 5.0 * usual_step(time), np.zeros(count, dtype=bool)
    for outer, inner in ((0, 1), (1, 2), (count - 1, count - 2), (count - 2, count - 3)):
        gap = time[outer] - time[inner]
        if abs(gap) > apart:
            velocity = chord_velocity(time, track.plane, np.array([inner]), -np.sign(gap) * CHORD)
            flown = velocity[0] * gap
            error = np.hypot(*(track.plane[outer] - track.plane[inner] - flown))
            if abs(gap) > 10.0 * apart or not error < FIT + 0.5 * np.hypot(*flown):
                stray[slice(None, inner) if outer < inner else slice(outer, None)] = True
    return log.without(track, stray, "stamped far from the rest")


def in_order(piece: Track, log: RepairLog) -> Track:
    """Return a piece sorted by its stamps, with the first message of each."""
    _, rows, kept = np.unique(piece.stamps, return_index=True, return_inverse=True)
    elsewhere = lengths(piece.plane - piece.plane[rows[kept]]) > FIT
    log.without(piece, elsewhere, RIVAL)
    log.count("left out {} that repeated a stamp", np.count_nonzero(~elsewhere) - len(rows))
    overtaken = piece.stamps < np.maximum.accumulate(piece.stamps)
    log.count("sorted {} recorded out of order", np.count_nonzero(overtaken[rows]))
    return _without_outposts(piece.take(rows), log)
