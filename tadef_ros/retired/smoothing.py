"""Velocities from the poses, by SciPy's least-squares splines, where the twist cannot serve."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from tadef_ros.analysis.repair.noise import noise_of
from tadef_ros.analysis.repair.track import RepairLog, Track, usual_step
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.sources.frames import Array
from tadef_ros.sources.twists import missing_twists
from tadef_ros.sources.windows import lengths

WIDEST = 0.6  # s between knots; a stiffer curve would cut the corners of a manoeuvre
TWIST_LAG = 0.05  # s by which a sound twist may trail its pose
MOSTLY_RIGHT = 0.8  # a twist that is right less often is not used at all
_SLOPE_NOISE = (
    np.pi**2 / 3
)  # a spline's slope has this times noise^2 period / spacing^3 as variance


def _splines(
    time: Array, values: Array, spacing: float, breaks: Sequence[int]
) -> Iterator[tuple[slice, Any]]:
    """Yield a cubic spline for each unbroken stretch that is long enough to fit one."""
    from scipy.interpolate import BSpline, splrep

    stride = max(2, round(spacing / usual_step(time)))
    for start, end in pairwise([0, *breaks, len(time)]):
        if end - start > 4:
            at, margin = time[start:end], max(stride, 3)
            with suppress(ValueError):
                fits = [
                    splrep(at, axis, t=at[margin:-margin:stride]) for axis in values[start:end].T
                ]
                yield slice(start, end), BSpline(fits[0][0], np.transpose([f[1] for f in fits]), 3)


def _slack(velocity: Array, precision: float) -> Array:
    """Return by how much a twist may differ from the poses' velocity, lag apart."""
    return 4.0 * precision + 0.005 * lengths(velocity)


def smoothed(track: Track, breaks: Sequence[int], precision: float, log: RepairLog) -> Track:
    """Return a track with its noise taken out, and a velocity in every row.

    It is smoothed just enough for the velocity to have a standard deviation of `precision`.
    `breaks` are the rows that do not follow from the one before.
    """
    time, period = track.time, usual_step(track.time)
    position = track.position.copy()
    velocity = np.gradient(position, time, axis=0, edge_order=2 if len(time) > 2 else 1)
    if (lengths(track.velocity - velocity) < _slack(velocity, precision)).all():
        return track  # as from a simulator; SciPy takes longer to load than this to analyse
    noise = noise_of(time, track.plane)
    spacing = (_SLOPE_NOISE * period * (noise / precision) ** 2) ** (1 / 3)
    spacing = max(min(spacing, WIDEST), 2.0 * period)
    slack = np.full(len(time), np.inf)  # how far a sound twist may be from `velocity`
    for rows, spline in _splines(time, track.position, spacing, breaks):
        velocity[rows] = spline(time[rows], 1)
        slack[rows] = lengths(spline(time[rows], 2)) * (TWIST_LAG + 0.1 * spacing)
        if noise > 0.01 * precision:
            position[rows] = spline(time[rows])

    twist = track.velocity[:, :2]
    missing = missing_twists(twist)
    twist_noise = noise_of(time[~missing], twist[~missing])
    spread = np.hypot(twist_noise, noise * np.sqrt(_SLOPE_NOISE * period / spacing**3))
    slack += _slack(velocity, precision + spread)
    wrong = ~missing & (lengths(twist - velocity[:, :2]) > slack)
    moving = lengths(velocity[:, :2]) > slack
    if np.count_nonzero(wrong) > (1.0 - MOSTLY_RIGHT) * np.count_nonzero(moving):
        wrong = ~missing
    if log.has_twists:
        deed = "estimated from the poses the velocity of {} "
        lacking = missing & (moving | np.isnan(twist).any(axis=1))
        log.count(deed + "whose twist or orientation was not filled in", np.count_nonzero(lacking))
        log.count(deed + "whose twist did not match them", np.count_nonzero(wrong))

    kept = ~(missing | wrong)
    velocity[kept, :2] = twist[kept]
    if kept.any() and twist_noise > precision:
        spacing = min(period * (twist_noise / precision) ** 2, WIDEST)
        for rows, spline in _splines(time, velocity, spacing, breaks):
            velocity[rows] = spline(time[rows])
    return track._replace(position=position, velocity=velocity)


def smoothed_vehicle(vehicle: VehicleTrack, precision: float) -> VehicleTrack:
    """Return it with a velocity in every row, good to `precision` m/s if the noise allows."""
    if not vehicle.has_a_path:
        return vehicle
    ends = [defect.end for defect in vehicle.defects]
    breaks = np.unique(np.searchsorted(vehicle.track.stamps, ends)).tolist()
    return replace(vehicle, track=smoothed(vehicle.track, breaks, precision, vehicle.log))
