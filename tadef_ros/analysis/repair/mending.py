"""Leaves out the samples that are not where the vehicle was."""

from collections.abc import Sequence

import numpy as np

from tadef_ros.analysis.repair.bursts import Bursts
from tadef_ros.analysis.repair.noise import spikes
from tadef_ros.analysis.repair.track import (
    CHORD,
    RepairLog,
    Track,
    chord_velocity,
    cruising_speed,
    usual_step,
)
from tadef_ros.sources.frames import Array, Mask
from tadef_ros.sources.freezes import LEAST_SPEED, SAME, TWIST_SPEED, frozen_samples
from tadef_ros.sources.jumps import LEAST_JUMP, STAMP_ERROR, impossible_steps
from tadef_ros.sources.windows import lengths, runs_of

EXCURSION = 0.5  # s; a longer one may be the truth, and the rest wrong
WILD = "that lay far from its path"
FROZEN, ECHO = "whose pose was frozen", "that repeated the one before"
_GRIDS = (1e-2, 1e-3, 1e-4)  # m
_ROUNDED_STEP = 6.0  # grid steps; a vehicle that moves less in a sample may turn back within one
_LONE = 3  # samples
_LANDING = 0.3  # m of height
_FASTEST = 10.0  # m/s with which a vehicle may truly pass through its origin


def agility(track: Track) -> float:
    """Return the acceleration, in m/s^2, that a vehicle of this speed may be believed to make."""
    return max(5.0, 1.5 * cruising_speed(track))


def with_positions(track: Track, log: RepairLog) -> Track:
    """Drop the rows with no position. An unknown height is taken from the known ones."""
    track = log.without(track, np.isnan(lengths(track.plane)), "whose position was not finite")
    position, unknown = track.position.copy(), np.isnan(track.position[:, 2])
    if unknown.all():
        position[:, 2] = 0.0
    elif unknown.any():
        position[:, 2] = np.interp(track.time, track.time[~unknown], position[~unknown, 2])
    return track._replace(position=position)


def without_zeros(track: Track, origin: Sequence[float], log: RepairLog) -> Track:
    """Drop the zeros that a tracker sends for a body that it cannot see."""
    zero: Mask = (track.position == origin).all(axis=1)
    reach = LEAST_JUMP + np.minimum(_FASTEST * np.diff(track.time), 1.0)
    leaps = np.r_[False, lengths(np.diff(track.position, axis=0)) > reach, False]
    for start, end in runs_of(zero).tolist():
        zero[start:end] = leaps[start] or leaps[end]
    return log.without(track, zero, "with a position of zero")


def _rounding(track: Track) -> float:
    """Return the metres to which the positions were rounded; zero if they were not."""
    steps = np.diff(track.plane, axis=0)
    steps = steps[np.abs(steps) > SAME]
    for grid in _GRIDS if len(steps) else ():
        if np.mean(np.abs(steps / grid - np.round(steps / grid)) < 0.05) > 0.95:
            return grid
    return 0.0


def coarse_grid(track: Track) -> float:
    """Return the size of the stairs in which a rounded position moves; zero if it has none."""
    every_step, periods = np.nan_to_num(np.abs(np.diff(track.plane, axis=0))), np.diff(track.time)
    is_move, grids = (lengths(every_step) > SAME) & (periods > 0.0), [0.0]
    if not is_move.any():
        return 0.0
    # On a steady course, a lost message makes a double step, and a repeated one makes none.
    usual = np.median(periods[is_move])
    for steps in every_step[np.abs(periods - usual) < 0.5 * usual].T:
        moves, changes = (one[one > SAME] for one in (steps, np.abs(np.diff(steps))))
        if len(changes) > 2 * _ROUNDED_STEP:  # an exact, steady pace has equal steps too
            size = float(np.quantile(changes, 0.2))
            if np.mean(np.abs(moves / size - np.maximum(np.round(moves / size), 1)) < 0.05) > 0.95:
                grids.append(size)
    return max(grids)


def _repeats(track: Track) -> Mask:
    """Tell which rows repeat the one before, where rounding or chance cannot be the reason."""
    steps = lengths(np.diff(track.plane, axis=0))
    same: Mask = np.r_[False, steps <= SAME]
    starts, ends = runs_of(same).T
    leaving = np.where(ends < len(same), np.r_[steps, 0.0][ends - 1], np.r_[0.0, steps][starts - 1])
    rounded = leaving < _ROUNDED_STEP * _rounding(track)
    by_chance = (ends - starts == 1) & (np.diff(track.position[:, 2])[starts - 1] != 0.0)
    same[same] = np.repeat(~(rounded | by_chance), ends - starts)
    return same


def without_echoes(track: Track, log: RepairLog) -> Track:
    """Drop messages that were sent again at once, with a new stamp."""
    if len(track.stamps) < 2:
        return track
    same = _repeats(track)
    soon = np.diff(track.time, prepend=0.0) < 0.4 * min(usual_step(track.time[~same]), 0.1)
    return log.without(track, same & soon, ECHO)


def frozen_rows(track: Track) -> Mask:
    """Tell which rows are frozen, with hindsight.

    A vehicle that goes on from the same place, or lands, was at rest. One that catches up was not.
    """
    time, plane = track.time, track.plane
    if len(time) < 2:
        return np.zeros(len(time), dtype=bool)
    repeats = _repeats(track)
    frozen = frozen_samples(time, plane, track.velocity[:, :2]) & repeats
    steps, speeds = lengths(np.diff(plane, axis=0)), lengths(track.velocity[:, :2])
    runs = runs_of(repeats)
    arriving = lengths(chord_velocity(time, plane, runs[:, 0] - 1, -CHORD))
    going_on = lengths(chord_velocity(time, plane, np.minimum(runs[:, 1], len(time) - 1), CHORD))
    around = np.where(time[runs[:, 0] - 1] < CHORD / 2, going_on, arriving)
    for (start, end), speed in zip(runs.tolist(), around.tolist(), strict=True):
        if end < len(time) and speed > LEAST_SPEED:
            frozen[start:end] |= (
                0.5 < steps[end - 1] / (speed * (time[end] - time[start - 1])) < 3.0
            )
        if frozen[start] and end - start > _LONE and not speeds[(start + end) // 2] > TWIST_SPEED:
            if end < len(steps):
                leaving = steps[end : end + _LONE].min()
                frozen[start:end] = steps[end - 1] > _LONE * leaving
            else:
                frozen[start:end] = np.ptp(track.position[start:end, 2]) < _LANDING
    return frozen


def _excursions(track: Track, accel: float, least: float, leeway: Array | float) -> Mask:
    """Tell which rows lie between a leap away and a leap back, or beyond a leap at an end."""
    time, count = track.time, len(track.stamps)
    leaps = np.flatnonzero(impossible_steps(time, track.position, accel, least, leeway)).tolist()
    wild, done = np.zeros(count, dtype=bool), -1
    for index, out in enumerate(leaps):
        if out <= done:
            continue
        for back in leaps[index + 1 : index + 2 * _LONE]:
            if back - out > _LONE and time[back] - time[out] > EXCURSION:
                break
            before = np.arange(max(out - 2 * _LONE, 0), out + 1)
            before = before[~wild[before]]
            rows = np.r_[before, back + 1 : min(back + 2 * _LONE, count)]
            if not impossible_steps(time[rows], track.position[rows], accel, least)[
                len(before) - 1
            ]:
                wild[out + 1 : back + 1], done = True, back
                break
        if done < out and count > 4 * _LONE:
            wild[: out + 1] |= out < _LONE
            wild[out + 1 :] |= count - out - 1 <= _LONE
    return wild


def without_leaps(
    track: Track,
    accel: float,
    log: RepairLog,
    least: float = LEAST_JUMP,
    bursts: Bursts | None = None,
) -> Track:
    """Drop brief excursions that no vehicle could make, such as a swapped frame."""
    for _ in range(_LONE):  # one may hide another
        wild = _excursions(track, accel, least, bursts.leeway(track) if bursts else STAMP_ERROR)
        if not wild.any():
            break
        track = log.without(track, wild, WILD)
    return track


def without_spikes(track: Track, log: RepairLog) -> Track:
    """Drop the lone samples that are too near for a leap, yet far beyond the noise."""
    return log.without(track, spikes(track.time, track.plane), WILD)
