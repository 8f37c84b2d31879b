"""A flight's final figures, from the paths that are estimated from its bridges' poses.

In flight the referee has only the latest velocities, which are a stack's twists or differences of
a few poses. The margin is a range over a closing speed, so it has all of their bias and noise.
"""

import math
from dataclasses import replace

import numpy as np

from tadef_ros.analysis.doubts.reading_doubts import FEWEST
from tadef_ros.analysis.doubts.review import CAPTURES, Doubt
from tadef_ros.analysis.recorded import FLIGHT_LEAD, Recorded
from tadef_ros.analysis.repair.published import checked, first_run
from tadef_ros.analysis.repair.timeline import timeline_at
from tadef_ros.analysis.repair.track import RepairLog, Stamps, Track, usual_step
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack, mend
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.outcome import FROM_BRIDGES
from tadef_ros.results.result import Result, Run
from tadef_ros.results.trajectory import Array, Samples
from tadef_ros.results.wording import number
from tadef_ros.simulation.setup import NANOSECONDS

RUN_UP = 3.0  # s of poses before the start, since a fit is least sure at its ends
OVERTIME = 0.1  # s by which the paths may pass each other later than the referee saw it
SAME_CAPTURE = 0.5  # s; two that are further apart were made on different passes
LACKING = (
    "the bag lacks some of the bridges' poses, so these are the referee's figures, and their "
    "uncertainty is not known"
)


def _times(live: Run) -> Array:
    """Return the times that the referee judged and, after an undisturbed capture, a few more."""
    time = live.trajectory["t"]
    if live.result.outcome not in CAPTURES or live.result.reason:
        return time
    step = usual_step(time) or OVERTIME
    return np.append(time, time[-1] + np.arange(step, OVERTIME + step, step))


def _mended(poses: Track, log: RepairLog, stamps: Stamps, live: Run, role: str) -> VehicleTrack:
    """Mend the poses up to the last stamp. A fit would smear the braking after it backward."""
    first = stamps[0] - RUN_UP * NANOSECONDS
    last = min(poses.stamps[poses.stamps >= stamps[-1]], default=stamps[-1])
    log = replace(log, counts=log.counts.copy(), number=ROLES.index(role))
    track = first_run(poses.take((poses.stamps > first) & (poses.stamps <= last)), log)[0]
    vehicle = live.scenario.vehicle(role)
    if vehicle.virtual:  # no tracker has spoilt its states
        return checked(track, log)
    return mend(track, vehicle.origin, live.scenario.capture_radius, log, [])


def _source(live: Result) -> str:
    """Say where the figures come from, beside those that the user saw in flight."""
    margin = "" if math.isnan(live.margin) else f"a margin of {live.margin:.2f} s and "
    return f"{FROM_BRIDGES}; in flight the referee had {margin}a miss of {live.miss_distance:.3f} m"


def on_estimated_paths(recorded: Recorded, live: Run) -> Recorded | None:
    """Return a flight with estimated states in place of the referee's; None if it lacks poses."""
    assert recorded.evidence is not None
    clock, time = recorded.evidence.timeline, _times(live)
    stamps = clock.stamps(time)
    vehicles = [
        _mended(poses, log, stamps, live, role)
        for (poses, log), role in zip(recorded.poses, ROLES, strict=True)
    ]
    if min(len(one.track.stamps) for one in vehicles) < FEWEST:
        return None
    first = max(clock.seconds(one.track.stamps[0]) for one in vehicles)
    last = min(clock.seconds(one.track.stamps[-1]) for one in vehicles)
    rows = np.flatnonzero((time >= first) & (time <= last))
    if not len(rows) or first > time[0] + FLIGHT_LEAD or time[rows[-1]] < live.result.time:
        return None

    timeline, held = timeline_at(vehicles, clock.zero, stamps[rows]), recorded.samples
    rows = np.minimum(rows, len(held.time) - 1)
    return replace(
        recorded,
        samples=Samples(timeline.time, timeline.states, held.commands[rows], held.shared[rows]),
        mended=[sentence for one in vehicles for sentence in one.log.sentences()],
        evidence=replace(recorded.evidence, vehicles=vehicles, timeline=timeline, is_flight=True),
        read_as=[_source(live.result)],
    )


def _finding(result: Result) -> str:
    if result.outcome not in CAPTURES:
        return "no capture"
    caught = "the pursuer" if result.outcome == "intercepted" else "the evader"
    return f"{caught} caught at {result.time:.2f} s"


def disagreement(live: Result, estimated: Result) -> Doubt | None:
    """Return a doubt if the referee and the estimated paths do not have the same capture."""
    times = [one.time for one in (live, estimated) if one.outcome in CAPTURES]
    if not times or (live.outcome == estimated.outcome and np.ptp(times) < SAME_CAPTURE):
        return None
    sentence = (
        f"the referee found {_finding(live)}, but the paths that are estimated from the poses show "
        f"{_finding(estimated)}, with a miss of {number(estimated.miss_distance, '.3f')} m and a "
        f"clearance of {estimated.evader_clearance:.3f} m; the figures here are the referee's"
    )
    return Doubt(sentence, max(min(times) - SAME_CAPTURE, 0.0), min(max(times), live.time))
