"""One vehicle's flight, as well as its messages tell it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tadef_ros.analysis.repair import mending
from tadef_ros.analysis.repair.bursts import Bursts, no_bursts, spread_out
from tadef_ros.analysis.repair.defects import UNSEEN, Defect, DefectKind, defects_of
from tadef_ros.analysis.repair.estimator import estimate_path
from tadef_ros.analysis.repair.noise import noise_of
from tadef_ros.analysis.repair.path import EstimatedPath
from tadef_ros.analysis.repair.track import RepairLog, Track
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array
from tadef_ros.sources.jumps import LEAST_RESET

MINDED_JUMP = 0.05  # m; with what noise may hide, a smaller one moves a miss by under 0.1 m
_BREAKS = (DefectKind.JUMP, DefectKind.RESET, DefectKind.CLOCK_STEP)


@dataclass(frozen=True)
class VehicleTrack:
    """A mended track, and what could not be mended."""

    log: RepairLog
    sent: Track  # every message, in order of time
    track: Track  # the samples that are kept, each with its twist as it was reported
    defects: list[Defect]
    accel: float  # m/s^2 that it may have made unseen
    noise: float = 0.0  # m
    ends_frozen: bool = False
    bursts: Bursts | None = None

    @property
    def has_a_path(self) -> bool:
        """Whether two samples are left."""
        return len(self.track.stamps) > 1

    @cached_property
    def path(self) -> EstimatedPath:
        """Its estimated path. It must have one."""
        track = self.track
        gaps = np.array([(gap.start, gap.end) for gap in self.gaps()], dtype=np.int64).reshape(
            -1, 2
        )
        breaks = np.searchsorted(track.stamps, np.array(self.breaks(), dtype=np.int64))
        return estimate_path(
            track,
            self.bursts or no_bursts(track),
            breaks[(breaks > 0) & (breaks < len(track.stamps))],
            (gaps - track.stamps[0]) / NANOSECONDS,
            self.accel,
            self.log.number,
        )

    def breaks(self) -> list[int]:
        """Return the stamps of the samples that do not follow from the one before."""
        return [one.end for one in self.defects if one.kind in _BREAKS]

    def gaps(self) -> list[Defect]:
        """Return the defects in which it is unseen."""
        return [one for one in self.defects if one.kind in UNSEEN]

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
    track, bursts = spread_out(mending.without_echoes(track, log), log)
    rows = mending.frozen_rows(track)
    frozen, track = track.stamps[rows], log.without(track, rows, mending.FROZEN)
    accel, least = mending.agility(track), min(max(0.3 * radius, LEAST_RESET), MINDED_JUMP)
    track = mending.without_spikes(mending.without_leaps(track, accel, log, least, bursts), log)
    noise = noise_of(track.time, track.plane)
    defects = [*known, *defects_of(track, accel, frozen, noise, least, leeway=bursts.leeway(track))]
    return VehicleTrack(log, sent, track, defects, accel, noise, bool(rows[-1:].any()), bursts)
