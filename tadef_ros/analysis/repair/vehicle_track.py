"""One vehicle's flight, as well as its messages tell it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tadef_ros.analysis.repair import mending
from tadef_ros.analysis.repair.defects import LEAST_RESET, Defect, DefectKind, defects_of
from tadef_ros.analysis.repair.noise import noise_of
from tadef_ros.analysis.repair.smoothing import smoothed
from tadef_ros.analysis.repair.track import RepairLog, Track
from tadef_ros.sources.frames import Array

MINDED_JUMP = 0.05  # m; with what noise may hide, a smaller one moves a miss by under 0.1 m


@dataclass(frozen=True)
class VehicleTrack:
    """A mended track, and what could not be mended."""

    log: RepairLog
    sent: Track  # every message, in order of time
    track: Track
    defects: list[Defect]
    accel: float  # m/s^2 that it may have made unseen
    noise: float = 0.0  # m
    ends_frozen: bool = False

    @property
    def has_a_path(self) -> bool:
        """Whether two samples are left."""
        return len(self.track.stamps) > 1

    def smoothed(self, precision: float) -> "VehicleTrack":
        """Return it with a velocity in every row, good to `precision` m/s if the noise allows."""
        if not self.has_a_path:
            return self
        ends = [defect.end for defect in self.defects]
        breaks = np.unique(np.searchsorted(self.track.stamps, ends)).tolist()
        return replace(self, track=smoothed(self.track, breaks, precision, self.log))

    def position_at(self, stamp: int) -> Array:
        """Return the first position at or after a stamp, or else the last."""
        row = min(int(np.searchsorted(self.track.stamps, stamp)), len(self.track.stamps) - 1)
        position: Array = self.track.position[row]
        return position

    def jumps(self) -> list[Defect]:
        """Return the defects that are jumps of the position."""
        return [
            defect
            for defect in self.defects
            if defect.kind in (DefectKind.JUMP, DefectKind.RESET, DefectKind.CLIMB)
        ]


def mend(
    sent: Track, origin: Sequence[float], radius: float, log: RepairLog, known: list[Defect]
) -> VehicleTrack:
    """Mend a track that is in order of time. `known` are the defects found in ordering it."""
    track = mending.without_zeros(mending.with_positions(sent, log), origin, log)
    track = mending.without_echoes(track, log)
    rows = mending.frozen_rows(track)
    frozen, track = track.stamps[rows], log.without(track, rows, "whose pose was frozen")
    accel, least = mending.agility(track), min(max(0.3 * radius, LEAST_RESET), MINDED_JUMP)
    track = mending.without_spikes(mending.without_leaps(track, accel, log, least), log)
    noise = noise_of(track.time, track.plane)
    defects = [*known, *defects_of(track, accel, frozen, noise, least)]
    return VehicleTrack(log, sent, track, defects, accel, noise, bool(rows[-1:].any()))
