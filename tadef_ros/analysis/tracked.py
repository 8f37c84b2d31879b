"""From three vehicles' tracks, of a bag or a table, to the samples of an engagement."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tadef_ros.analysis.doubts.review import Evidence
from tadef_ros.analysis.doubts.twist_doubts import count_faulty_twists, twist_notes
from tadef_ros.analysis.recorded import Recorded
from tadef_ros.analysis.repair.choice import choose_stretch
from tadef_ros.analysis.repair.stretches import stretches_of
from tadef_ros.analysis.repair.timeline import timeline_of
from tadef_ros.analysis.repair.track import RepairLog, Track
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.analysis.selection import Selection
from tadef_ros.errors import InputError, option
from tadef_ros.results.result import Circumstances
from tadef_ros.results.trajectory import Samples, command_axes
from tadef_ros.scenario.model import Scenario


def _why_nothing_is_common(vehicles: Sequence[VehicleTrack], by_arrival: bool) -> str:
    if timeline_of(vehicles):
        return f"{option('skip')} and {option('until')} leave nothing of it"
    if lost := [one.log.vehicle for one in vehicles if not one.has_a_path]:
        return f"fewer than two poses of {lost[0]} can be used"
    arrivals = [one.track.arrivals for one in vehicles]
    if not by_arrival and max(one.min() for one in arrivals) < min(one.max() for one in arrivals):
        return f"their clocks differ, so use {option('receive_time', True)}"
    return "they were not recorded at the same time, or not by the same clock"


def from_tracks(
    source: str,
    tracks: Sequence[Track],
    logs: Sequence[RepairLog],
    selection: Selection,
    scenario: Scenario,
    *,
    by_arrival: bool = False,
    partial: bool = False,
) -> Recorded:
    """Mend the tracks, estimate their paths, and put those on one time base."""
    logs = [replace(log, number=number) for number, log in enumerate(logs)]
    stretches = list(stretches_of(tracks, logs, scenario))
    choice = choose_stretch(stretches, selection.stretch, scenario.capture_radius)
    vehicles = choice.vehicles
    timeline = timeline_of(vehicles, max(selection.skip, 0.0), selection.until)
    if timeline is None:
        cause = _why_nothing_is_common(vehicles, by_arrival)
        raise InputError(
            f"{source}: the vehicles have no stretch of valid poses in common; {cause}"
        )

    time, states = timeline.time, timeline.states
    accelerations = np.stack([one.path.at(timeline.stamps(time), 2) for one in vehicles], axis=1)
    commands = (command_axes(states) * accelerations).sum(axis=2)
    for log, one in zip(logs, vehicles, strict=True):
        count_faulty_twists(one)
        log.counts += one.log.counts
    return Recorded(
        Samples(time, states, commands, np.zeros(len(time))),
        Circumstances(partial=partial, link_known=False, timed=False),
        [*choice.notes, *twist_notes(vehicles)],
        mended=[*choice.mended, *(sentence for log in logs for sentence in log.sentences())],
        evidence=Evidence(vehicles, timeline, selection, by_arrival, choice.doubts),
    )
