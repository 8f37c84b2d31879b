"""One vehicle's samples, and the log of what was done to them."""

from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array, Mask
from tadef_ros.sources.windows import lengths

Stamps = NDArray[np.int64]
Rows = NDArray[np.intp]

CHORD = 0.3  # s over which a speed is measured, so that noise does not decide it
FARTHEST = 1e9  # m or m/s; a larger number is damage
_LATEST = 2**62  # ns; differences of earlier stamps fit in 64 bits


class Track(NamedTuple):
    """A row for each message, in the field frame. NaN is unknown."""

    stamps: Stamps
    arrivals: Stamps  # the times of recording
    resets: Stamps
    position: Array
    velocity: Array

    def take(self, rows: Rows | Mask | slice) -> "Track":
        """Return some of the rows."""
        return Track(*(column[rows] for column in self))  # type: ignore[arg-type]

    @property
    def time(self) -> Array:
        """Seconds from the first row. As floats, epoch nanoseconds would lose their last digits."""
        return (self.stamps - self.stamps[:1]) / NANOSECONDS

    @property
    def plane(self) -> Array:
        """East and north."""
        return self.position[:, :2]


class TrackBuilder:
    """Gathers rows in 72 bytes each."""

    def __init__(self) -> None:
        self._whole, self._real = array("q"), array("d")

    def add(self, stamp: int, arrival: int, values: Sequence[float], resets: int = 0) -> None:
        """Add a row; `values` are the position and the velocity."""
        self._whole.extend((stamp if 0 <= stamp < _LATEST else 0, arrival, resets))
        self._real.extend(values)

    def track(self) -> Track:
        """Return the rows so far, in the order in which they were added."""
        whole, real = np.array(self._whole).reshape(-1, 3), np.array(self._real).reshape(-1, 6)
        real[~(np.abs(real) < FARTHEST)] = np.nan
        return Track(whole[:, 0], whole[:, 1], whole[:, 2], real[:, :3], real[:, 3:])


def usual_step(times: Array | Stamps) -> float:
    """Return the median of the forward steps; zero if there are none."""
    steps = np.diff(times)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def chord_velocity(time: Array, position: Array, rows: Rows, span: float) -> Array:
    """Return the mean velocity over the `span` seconds from each row; before it, if negative."""
    if span > 0.0:
        other = np.minimum(np.searchsorted(time, time[rows] + span), len(time) - 1)
    else:
        other = np.maximum(np.searchsorted(time, time[rows] + span, side="right") - 1, 0)
    elapsed = time[other] - time[rows]
    velocity: Array = (position[other] - position[rows]) / np.where(elapsed, elapsed, 1.0)[:, None]
    return velocity


def cruising_speed(track: Track) -> float:
    """Return a speed that the vehicle exceeds for a fifth of the time."""
    rows = np.arange(0, len(track.stamps), len(track.stamps) // 1000 + 1)
    speeds = lengths(chord_velocity(track.time, track.plane, rows, CHORD))
    return float(np.quantile(speeds, 0.8)) if len(rows) else 0.0


@dataclass
class RepairLog:
    """What was mended in one vehicle's samples, and how often."""

    vehicle: str  # such as "the evader (/uav1/odom)"
    has_twists: bool = True  # a bare pose lacks nothing
    has_own_clock: bool = True  # a virtual agent keeps the vehicles' time, a little late
    counts: Counter[str] = field(default_factory=Counter)
    number: int = 0  # its place among the three
    left_out: list[tuple[str, Track]] = field(default_factory=list)  # why, and which rows

    def count(self, deed: str, number: int | np.integer) -> None:
        """Note a deed, which is a phrase with `{}` where "3 samples" goes."""
        if number:
            self.counts[deed] += int(number)

    def without(self, track: Track, rows: Mask, which: str) -> Track:
        """Return the track less some rows, and note why."""
        self.count(f"left out {{}} {which}", np.count_nonzero(rows))
        if not rows.any():
            return track
        self.left_out = [*self.left_out, (which, track.take(rows))]  # copies of a log share a list
        return track.take(~rows)

    def sentences(self) -> list[str]:
        """Return a sentence for each kind of deed."""
        return [
            f"{self.vehicle}: {deed.format(f'{number:,} sample' + 's' * (number > 1))}"
            for deed, number in self.counts.items()
        ]
