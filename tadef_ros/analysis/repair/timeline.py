"""The three vehicles on one time base."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tadef_ros.analysis.repair.track import Stamps, Track, usual_step
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array

FASTEST = 250  # rows a second; more would add nothing to a verdict
_MOST_FILLED = 500  # rows in one gap, which may be years long


@dataclass(frozen=True, eq=False)
class Timeline:
    """Positions and velocities by row, role and axis. `zero` is the stamp of time zero.

    From a tracker, a position has a height as well.
    """

    zero: int
    time: Array
    position: Array
    velocity: Array

    def seconds(self, stamp: int | np.integer) -> float:
        """Return the run's time at a stamp."""
        return (int(stamp) - self.zero) / NANOSECONDS

    def stamps(self, time: Array) -> Stamps:
        """Return the stamps at some of the run's times."""
        return self.zero + np.round(time * NANOSECONDS).astype(np.int64)

    @property
    def states(self) -> Array:
        """The twelve numbers of each row."""
        return np.concatenate([self.position[..., :2], self.velocity[..., :2]], 2).reshape(-1, 12)

    @cached_property
    def speeds(self) -> Array:
        """A column for each role, in the plane."""
        return np.hypot(self.velocity[..., 0], self.velocity[..., 1])

    @cached_property
    def ranges(self) -> Array:
        """From the pursuer to the evader and the defender, at their least up to the next row."""
        apart = (self.position[:, :2] - self.position[:, 2:])[..., :2]
        step = np.diff(apart, axis=0, append=apart[-1:])
        nearest = np.clip(-(apart * step).sum(2) / np.maximum((step * step).sum(2), 1e-30), 0, 1)
        ranges: Array = np.linalg.norm(apart + nearest[..., None] * step, axis=2)
        return ranges


def _stamps_between(tracks: Sequence[Track], first: int, last: int) -> Stamps:
    """Return the fastest track's stamps from `first` to `last`, with its gaps filled in."""
    within = [one.stamps[(one.stamps > first) & (one.stamps < last)] for one in tracks]
    stamps = max(within, key=len)
    stamps = stamps[
        :: max(math.ceil(len(stamps) * NANOSECONDS / (last - first) / FASTEST - 0.1), 1)
    ]
    usual = usual_step(stamps) or last - first
    stamps = np.r_[first, stamps[(stamps > first + usual / 3) & (stamps < last - usual / 3)], last]
    steps = np.diff(stamps)
    parts = np.clip(np.round(steps / usual), 1, _MOST_FILLED).astype(np.int64)
    nth = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    filled: Stamps = np.r_[
        np.repeat(stamps[:-1], parts) + nth * np.repeat(steps // parts, parts), last
    ]
    return filled


def _position(one: VehicleTrack, stamps: Stamps) -> Array:
    """No figure depends on the height, so it goes straight from sample to sample."""
    track = one.track
    height = np.interp((stamps - track.stamps[0]) / NANOSECONDS, track.time, track.position[:, 2])
    return np.column_stack([one.path.at(stamps), height])


def timeline_at(vehicles: Sequence[VehicleTrack], zero: int, stamps: Stamps) -> Timeline:
    """Return the vehicles' estimated paths at some stamps, with times that count from `zero`."""
    position = np.stack([_position(one, stamps) for one in vehicles], axis=1)
    velocity = np.stack([one.path.at(stamps, 1) for one in vehicles], axis=1)
    return Timeline(zero, (stamps - zero) / NANOSECONDS, position, velocity)


def timeline_of(
    vehicles: Sequence[VehicleTrack], skip: float = 0.0, until: float = math.inf
) -> Timeline | None:
    """Return the time that all three cover, if any. It counts from when all had first spoken."""
    if not all(one.has_a_path for one in vehicles):
        return None
    tracks = [one.track for one in vehicles]
    began = max(int(min(one.sent.stamps[0], one.track.stamps[0])) for one in vehicles)
    last = min(int(track.stamps[-1]) for track in tracks)
    if skip * NANOSECONDS >= last - began:
        return None
    zero = began + round(skip * NANOSECONDS)
    first = max(zero, *(int(track.stamps[0]) for track in tracks))
    if until * NANOSECONDS < last - began:
        last = began + round(until * NANOSECONDS)
    if last <= first:
        return None
    return timeline_at(vehicles, zero, _stamps_between(tracks, first, last))
