"""The states that our own nodes published. They are exact, so only damage is looked for."""

import math

from tadef_ros.analysis.repair import mending
from tadef_ros.analysis.repair.defects import defects_of
from tadef_ros.analysis.repair.noise import noise_of
from tadef_ros.analysis.repair.retiming import in_order, pieces_of, restamped
from tadef_ros.analysis.repair.track import RepairLog, Track
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack


def first_run(track: Track, log: RepairLog) -> tuple[Track, bool]:
    """Return a topic in order of time until its clock goes back, and whether it does."""
    first, *later = pieces_of(restamped(track, log))
    return in_order(first, RepairLog(log.vehicle)), bool(
        later
    )  # the nodes repeat themselves at will


def checked(sent: Track, log: RepairLog) -> VehicleTrack:
    """Return an agent's states without the impossible ones, and with the defects that are left."""
    track = mending.with_positions(sent, log)
    accel = mending.agility(track)
    track = mending.without_leaps(track, accel, log)
    defects = defects_of(
        track, accel, track.stamps[:0], noise_of(track.time, track.plane), slowest=math.inf
    )
    return VehicleTrack(log, sent, track, list(defects), accel)
