"""From three vehicles' tracks, of a bag or a table, to the samples of an engagement."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tadef_ros.analysis.doubts.reading_doubts import misreadings
from tadef_ros.analysis.doubts.review import Doubt, Evidence
from tadef_ros.analysis.doubts.twist_doubts import count_faulty_twists, twist_notes
from tadef_ros.analysis.recorded import Recorded
from tadef_ros.analysis.repair.choice import choose_stretch
from tadef_ros.analysis.repair.retiming import has_stamps, restamped, timed_by_arrival
from tadef_ros.analysis.repair.stretches import stretches_of
from tadef_ros.analysis.repair.timeline import timeline_of
from tadef_ros.analysis.repair.track import RepairLog, Track
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.analysis.selection import Selection
from tadef_ros.errors import CurableError, Cure, option
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.result import Circumstances
from tadef_ros.results.trajectory import Samples, command_axes
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS


class HowRead(NamedTuple):
    """What only the reader of a bag or a table knows of its tracks."""

    said: Sequence[str] = ()  # for each role: the columns or topic, the unit and the clock
    unjoined: str = ""  # says so, if their frames differ
    zeros: Sequence[Sequence[float]] = ()  # where on the field each one reports zero
    has_one_recorder: bool = True
    doubts: Sequence[Doubt] = ()


def axes_of(world: str) -> str:
    """Return one of the `WORLDS` in words."""
    return {"enu": "z up", "ned": "z down", "y_up": "y up"}[world]


def on_their_clocks(
    tracks: Sequence[Track], logs: Sequence[RepairLog], selection: Selection
) -> tuple[list[Track], bool]:
    """Return the tracks by their stamps or their times of recording, and whether by the latter."""
    by_arrival = selection.receive_time or not all(map(has_stamps, tracks))
    timed = timed_by_arrival if by_arrival else restamped
    return list(map(timed, tracks, logs)), by_arrival


def _shifted(track: Track, seconds: float, has_one_recorder: bool) -> Track:
    """The times of recording stay, if they are a second clock that all three share."""
    shift = round(seconds * NANOSECONDS)
    stays = has_one_recorder and not np.array_equal(track.stamps, track.arrivals)
    return track._replace(
        stamps=track.stamps + shift, arrivals=track.arrivals + shift * (not stays)
    )


def _nothing_in_common(
    source: str, vehicles: Sequence[VehicleTrack], basic: Sequence[Doubt], by_arrival: bool
) -> CurableError:
    problem = f"{source}: the vehicles have no stretch of valid poses in common"
    if timeline_of(vehicles):
        return CurableError(
            f"{problem}; {option('skip')} and {option('until')} leave nothing of it"
        )
    if basic:
        cures = [cure._replace(words=f"; {cure.words}. Run") for cure in basic[0].cures]
        return CurableError(f"{problem}: {basic[0].said}", cures)
    if lost := [one.log.vehicle for one in vehicles if not one.has_a_path]:
        return CurableError(f"{problem}; fewer than two poses of {lost[0]} can be used")
    firsts = np.array([one.track.stamps[0] for one in vehicles])
    return CurableError(
        f"{problem}: their times begin up to {np.ptp(firsts) / NANOSECONDS:,.2f} s apart, so they "
        f"were not recorded at the same time, or not by one clock. {option('shift')} moves a clock",
        [Cure({"receive_time": True}, ". They were recorded together, so use {}. Run")]
        * (not by_arrival),
    )


def from_tracks(
    source: str,
    tracks: Sequence[Track],
    logs: Sequence[RepairLog],
    selection: Selection,
    scenario: Scenario,
    *,
    by_arrival: bool = False,
    partial: bool = False,
    how: HowRead | None = None,
) -> Recorded:
    """Mend the tracks, estimate their paths, and put those on one time base."""
    how, shifts = how or HowRead(), [selection.shift.get(role, 0.0) for role in ROLES]
    logs = [replace(log, number=number) for number, log in enumerate(logs)]
    basic = [*how.doubts, *misreadings(tracks, logs, scenario)][:1]
    tracks = [_shifted(*pair, how.has_one_recorder) for pair in zip(tracks, shifts, strict=True)]
    is_cut = selection.skip > 0.0 or selection.until < math.inf  # then the user has chosen a flight
    by_flight = selection.stretch is not None or not is_cut
    stretches = list(stretches_of(tracks, logs, scenario, how.zeros, by_flight))
    choice = choose_stretch(stretches, selection.stretch, scenario.capture_radius)
    vehicles = choice.vehicles
    timeline = timeline_of(vehicles, selection.skip, selection.until)
    if timeline is None:
        raise _nothing_in_common(source, vehicles, basic, by_arrival)

    time, states = timeline.time, timeline.states
    accelerations = np.stack([one.path.at(timeline.stamps(time), 2) for one in vehicles], axis=1)
    commands = (command_axes(states) * accelerations).sum(axis=2)
    for log, one in zip(logs, vehicles, strict=True):
        count_faulty_twists(one)
        log.counts += one.log.counts
    notes = [*choice.notes, *twist_notes(vehicles)]
    mended = [*choice.mended, *(sentence for log in logs for sentence in log.sentences())]
    if basic:  # all else that seems amiss may follow from it
        notes, mended = [], []
    return Recorded(
        Samples(time, states, commands, np.zeros(len(time))),
        Circumstances(partial=partial, link_known=False, timed=False),
        notes,
        mended=mended,
        evidence=Evidence(
            vehicles, timeline, selection, by_arrival, basic or choice.doubts, unjoined=how.unjoined
        ),
        read_as=[
            f"the {role} from {said}" + f", shifted by {shift:g} s" * bool(shift)
            for role, said, shift in zip(ROLES, how.said, shifts, strict=False)
        ],
    )
