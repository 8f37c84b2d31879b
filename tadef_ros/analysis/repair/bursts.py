"""Samples that were held up on their way, and stamped when they came in together."""

from typing import NamedTuple

import numpy as np

from tadef_ros.analysis.repair.noise import residuals
from tadef_ros.analysis.repair.track import RepairLog, Stamps, Track, chord_velocity
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array, Mask
from tadef_ros.sources.jumps import STAMP_ERROR
from tadef_ros.sources.windows import lengths, running_maximum, running_median

CROWDED = 0.7  # of the tracker's period; a shorter step is part of a burst
NOTICEABLE = 0.004  # s; a smaller delay is ordinary jitter
_WAIT = 1.12  # periods; a longer step may have held a sample up
_STEPS = 100  # over which the tracker's period is measured
_SHORT = 0.98  # of that period, which is what is used, so that its error cannot add up
_MOST_FRAMES = 3  # in one step, where samples were lost
_CHORD = 0.6  # s over which the speed is measured
_BLOCK = 0.12  # s over which jitter averages out
_NEARBY = 15  # samples; a connection that has just held some up may hold up one more


class Bursts(NamedTuple):
    """The stamps once the bursts are spread out, and the seconds by which each may still be off."""

    stamps: Stamps
    errors: Array
    sizes: Array  # how many samples share each one's error

    def errors_of(self, track: Track) -> tuple[Array, Array]:
        """Return the errors and sizes of those stamps that are left in a track."""
        rows = np.searchsorted(self.stamps, track.stamps)
        return self.errors[rows], self.sizes[rows]

    def occur_between(self, first: int, last: int) -> bool:
        """Tell whether a sample between two stamps was part of a burst."""
        return bool((self.sizes[slice(*np.searchsorted(self.stamps, [first, last]))] > 1).any())

    def leeway(self, track: Track) -> Array:
        """Return by how many seconds each step of a track may be off, at worst."""
        if not len(track.stamps):
            return np.zeros(0)
        return STAMP_ERROR + 3.0 * running_maximum(self.errors_of(track)[0], _NEARBY)[1:]


def no_bursts(track: Track) -> Bursts:
    """Return the `Bursts` of a track whose stamps are taken as they are."""
    return Bursts(track.stamps, np.zeros(len(track.stamps)), np.ones(len(track.stamps)))


def _periods(time: Array, frames: Array) -> Array:
    """Return the tracker's period at each step. If in doubt it is too short, which moves less."""
    steps, rows, count = np.diff(time), np.arange(len(frames)), np.r_[0.0, np.cumsum(frames)]
    reach = min(_STEPS, len(steps))
    means = (time[reach:] - time[:-reach]) / (count[reach:] - count[:-reach])
    before, after = (means[np.clip(first, 0, len(means) - 1)] for first in (rows - reach + 1, rows))
    ordinary = np.median(steps[steps >= min(0.25 * np.median(means), steps.max())])
    return np.asarray(_SHORT * np.minimum(np.minimum(before, after), ordinary))


def _least_steps(time: Array, plane: Array) -> tuple[Array, Array]:
    """Return the least time that each step can have taken, and the tracker's period there."""
    steps, travel = np.diff(time), lengths(np.diff(plane, axis=0))
    frames = np.floor(travel / (running_median(travel, 4) + 1e-9) + 0.3)
    frames[(frames < 1) | (frames > _MOST_FRAMES)] = 1
    periods, rows = _periods(time, frames), np.arange(len(steps))
    # Samples may truly come faster for a while, and then the vehicle flies less far between them.
    speeds = [lengths(chord_velocity(time, plane, rows, span)) for span in (-_CHORD, _CHORD)]
    flown = travel / np.maximum(np.mean(speeds, axis=0), 1e-3)
    crowded = np.where(flown < CROWDED * periods, np.maximum(steps, flown), frames * periods)
    return np.where(steps < CROWDED * periods, crowded, np.minimum(steps, periods)), periods


def _delays(time: Array, least: Array, periods: Array) -> Array:
    """Return how late each stamp must be, where a wait before it shows that it was held up."""
    spare = time - np.r_[0.0, np.cumsum(least)]
    delays = np.round(spare - np.minimum.accumulate(spare[::-1])[::-1], 7)
    burst, growth = np.cumsum(delays == 0.0), np.maximum(np.diff(delays, prepend=delays[0]), 0.0)
    waited = np.r_[False, np.diff(time) > _WAIT * periods]
    held_up = np.bincount(burst, growth * waited) >= 0.5 * np.bincount(burst, growth)
    return np.asarray(delays * held_up[burst])


def _roughness(time: Array, plane: Array, period: float) -> float:
    """Return how far from smooth a path is, once jitter has averaged out."""
    size = max(round(_BLOCK / period), 1)
    rows = np.column_stack([time, plane])[: len(time) // size * size]
    means = rows.reshape(-1, size, 3).mean(axis=1)
    return float(residuals(means[:, 0], means[:, 1:]).sum())


def _remaining(stamps: Stamps, delays: Array, periods: Array, late: Mask) -> Bursts:
    """Return what is still unknown of the stamps, once those that were `late` are moved back."""
    member = late | np.r_[False, late[:-1]]
    follows = member & np.r_[False, late[:-1]]
    opening = np.maximum.accumulate(np.where(follows, 0, np.arange(len(stamps))))
    # Samples that were lost beside a burst leave it room to lie earlier.
    room = np.r_[0.0, np.maximum(np.diff(stamps) / NANOSECONDS - periods, 0.0)]
    loose = 0.3 * np.median(periods) + 0.5 * np.maximum(room[opening], running_maximum(room, 1))
    return Bursts(
        stamps, 0.2 * delays + member * loose, np.bincount(opening)[opening].astype(float)
    )


def spread_out(track: Track, log: RepairLog) -> tuple[Track, Bursts]:
    """Move each sample of a burst back to when it can last have been measured.

    A tracker measures once a period, and a stamp that is taken on arrival is never early.
    """
    time, plane = track.time, track.plane
    if len(time) < 4:
        return track, no_bursts(track)
    least, periods = _least_steps(time, plane)
    delays = _delays(time, least, periods)
    period, late = float(np.median(periods)), delays > NOTICEABLE
    if not late.any() or _roughness(time - delays, plane, period) > _roughness(time, plane, period):
        return track, no_bursts(track)  # its stamps are as often early as late
    stamps = track.stamps - np.round(delays * NANOSECONDS).astype(np.int64)
    stamps = np.maximum.accumulate(stamps - np.arange(len(stamps))) + np.arange(len(stamps))
    log.count("spread out {} stamped in bursts", np.count_nonzero(late))
    return track._replace(stamps=stamps), _remaining(stamps, delays, periods, late)
