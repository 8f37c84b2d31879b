"""What is still wrong with a track once it is mended. Whether it matters is judged later."""

import math
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from tadef_ros.analysis.repair.track import CHORD, Stamps, Track, chord_velocity, usual_step
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.clocks import OFFSET_TOLERANCE
from tadef_ros.sources.frames import Array, Mask
from tadef_ros.sources.jumps import (
    LEAST_JUMP,
    LEAST_RESET,
    NOISE_FACTOR,
    STAMP_ERROR,
    impossible_steps,
    surprises,
)
from tadef_ros.sources.windows import lengths

BRIDGED = 0.025  # m that a manoeuvre may hide in a gap too short to mention
ORDINARY_LOSS = 5.5  # periods; at 5% loss, one gap in three million is longer
SLOWEST = 0.65  # s; a longer wait is a gap at any rate
MOVING = 0.15  # m/s


class DefectKind(Enum):
    """The kinds of defect."""

    GAP = auto()
    FREEZE = auto()
    JUMP = auto()
    RESET = auto()  # a jump that the vehicle's estimator announces
    CLIMB = auto()  # a jump in height alone, which matters only as the sign of a swap
    CLOCK_STEP = auto()


UNSEEN = (DefectKind.GAP, DefectKind.FREEZE)


class Defect(NamedTuple):
    """Something between two stamps. `size` is in metres, or in seconds for a clock."""

    kind: DefectKind
    start: int
    end: int
    size: float = 0.0


def _clock_steps(track: Track, noise: float, excused: Mask) -> tuple[Mask, list[float]]:
    """Find where time passes in the stamps, while a vehicle in flight gets no further."""
    time, periods, usual = track.time, np.diff(track.time), usual_step(track.time)
    rows = np.flatnonzero((periods > usual + OFFSET_TOLERANCE) & ~excused)
    before = chord_velocity(time, track.plane, rows, -CHORD)
    after = chord_velocity(time, track.plane, rows + 1, CHORD)
    speed = np.minimum(lengths(before), lengths(after))
    steady = (speed > MOVING) & (lengths(after - before) < 0.6 * speed)
    flown = lengths(track.plane[rows + 1] - track.plane[rows]) / np.maximum(speed, MOVING)
    lost = periods[rows] - flown
    found = steady & (flown < 3.5 * usual)
    found &= lost > np.maximum(OFFSET_TOLERANCE, 0.4 * periods[rows])
    found &= lost * speed > NOISE_FACTOR * noise
    stepped = np.zeros(len(periods), dtype=bool)
    stepped[rows[found]] = True
    return stepped, lost[found].tolist()


def defects_of(
    track: Track,
    accel: float,
    frozen: Stamps,
    noise: float = 0.0,
    least: float = LEAST_JUMP,
    slowest: float = SLOWEST,
    leeway: Array | float = STAMP_ERROR,
) -> Iterator[Defect]:
    """Yield the defects between a track's rows.

    `frozen` are the stamps of the rows left out as that, and `least` is the least jump to mind.
    `leeway` is by how many seconds each step may be off.
    """
    time, stamps, periods = track.time, track.stamps, np.diff(track.time)

    def defect(kind: DefectKind, row: int, size: float = 0.0) -> Defect:
        return Defect(kind, int(stamps[row]), int(stamps[row + 1]), size)

    held = np.diff(np.searchsorted(frozen, stamps)) > 0
    # A held pose or a burst looks like a step of the clock, but the times of recording show it too.
    one_clock = np.abs(np.diff(track.stamps - track.arrivals)) < OFFSET_TOLERANCE * NANOSECONDS
    stepped, sizes = _clock_steps(
        track, noise, (held & one_clock) | (leeway > STAMP_ERROR + OFFSET_TOLERANCE / 10)
    )
    for row, size in zip(np.flatnonzero(stepped).tolist(), sizes, strict=True):
        yield defect(DefectKind.CLOCK_STEP, row, size)

    # Between matching ends, a turn one way and then the other strays by a T^2 / 16.
    harmless, usual = math.sqrt(16.0 * BRIDGED / accel), usual_step(time)
    longest = np.clip(np.where(held, 2.5, ORDINARY_LOSS) * usual, harmless, slowest)
    for row in np.flatnonzero((periods > longest) & ~stepped).tolist():
        yield defect(DefectKind.FREEZE if held[row] else DefectKind.GAP, row)

    announced = np.diff(track.resets) != 0
    surprise, unexplained = surprises(time, track.plane, accel, leeway)
    planar = unexplained > np.where(announced, LEAST_RESET, least)
    leaps = (planar | impossible_steps(time, track.position, accel, stamp_error=leeway)) & ~stepped
    for row in np.flatnonzero(leaps).tolist():
        kind = (
            DefectKind.CLIMB
            if not planar[row]
            else DefectKind.RESET
            if announced[row]
            else DefectKind.JUMP
        )
        yield defect(kind, row, surprise[row])
