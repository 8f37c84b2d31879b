"""Reads an engagement that our own nodes published."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from tadef_ros import topics
from tadef_ros.analysis.doubts.review import Evidence
from tadef_ros.analysis.own_topics import OwnTopics
from tadef_ros.analysis.repair.timeline import Timeline
from tadef_ros.analysis.repair.track import RepairLog, Track, usual_step
from tadef_ros.analysis.series import Series, Stamps, common_stamps
from tadef_ros.bags.bag import Bag
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.result import Circumstances
from tadef_ros.results.trajectory import NO_SAMPLES, Array, Samples, command_axes
from tadef_ros.simulation.setup import NANOSECONDS

FLIGHT_LEAD = 0.5  # s into a flight by which its referee has judged a first state


@dataclass(frozen=True)
class Recorded:
    """What a bag says of an engagement."""

    samples: Samples
    circumstances: Circumstances
    notes: list[str]
    scenario_text: str = ""
    has_commands: bool = False
    mended: list[str] = field(default_factory=list)
    evidence: Evidence | None = None
    read_as: list[str] = field(default_factory=list)
    is_simulated: bool = False  # by our simulator, as a bag shows
    poses: Sequence[tuple[Track, RepairLog]] = ()  # of a flight, as its bridges passed them on


def states_at(series: list[Series], stamps: Stamps) -> Array:
    """Return the twelve numbers of the agents at each stamp."""
    return np.hstack([one.interpolated(stamps) for one in series])


def estimated_commands(time: Array, states: Array) -> Array:
    """Estimate the commands from the change of velocity, for our own states without any."""
    velocities = states.reshape(-1, len(ROLES), 4)[..., 2:]
    changes = np.zeros_like(velocities)
    changes[:-1] = np.diff(velocities, axis=0) / np.diff(time)[:, None, None]
    return np.asarray((command_axes(states) * changes).sum(axis=2))


def jump_notes(series: list[Series]) -> list[str]:
    """Say so if part of the bag was left out."""
    jumped = any(one.jumped_back for one in series)
    return ["the clock jumps back; only the part before the jump is used"] * jumped


def _applied(found: OwnTopics, stamps: Stamps) -> Array:
    """Return what the simulator really held from each stamp: three commands and `shared`."""
    held = Series()
    for status in found.statuses():
        held.add(status.stamp, status.held)
    return held.held(np.roll(stamps, -1))


def _lost_messages(found: OwnTopics, stamps: Stamps, is_lockstep: bool) -> int:
    """Count what is missing of a simulator's steps. Only in lockstep has each its commands."""
    steps = round((stamps[-1] - stamps[0]) / (usual_step(stamps) or 1))
    series = [*found.states, *(found.commands if is_lockstep else ())]
    counts = (np.ptp(np.searchsorted(one.stamps, stamps[[0, -1]])) for one in series if one)
    return int(sum(steps - count for count in counts))


def _timeline(zero: int, time: Array, states: Array) -> Timeline:
    planar = states.reshape(-1, len(ROLES), 4)
    return Timeline(zero, time, planar[..., :2], planar[..., 2:])


def flight_prefixes(bag: Bag) -> list[str]:
    """Return what stands before the topics of each flight of ours, such as `/` or `/lab/`."""
    endings = [topics.VEHICLE.format(role) for role in ROLES]
    return sorted({t.removesuffix(end) for t in bag.topics for end in endings if t.endswith(end)})


def _referees_doubt(found: OwnTopics) -> str:
    """Return the reason that came with the verdict. A stop while braking takes its place later."""
    ending = takewhile(
        lambda status: status.phase in ("stopping", "finished"), found.statuses(reverse=True)
    )
    braking = (one for one in [*ending][::-1] if one.phase == "stopping")
    return next((status.reason for status in braking if status.outcome != "aborted"), "")


def read_recorded(
    bag: Bag, prefix: str, *, as_guided: bool = False, true_states: bool = False
) -> Recorded:
    """Read what the referee judged or, `as_guided`, what the laws saw and commanded.

    `true_states` are for laws that are to see them through their own sensing.
    """
    was_flight = prefix in flight_prefixes(bag)
    has_judged = prefix + topics.JUDGED_STATE.format(ROLES[0]) in bag.topics
    judged = has_judged and (was_flight or true_states or not as_guided)
    found = OwnTopics(bag, prefix, topics.JUDGED_STATE if judged else topics.STATE, was_flight)

    last = next(found.statuses(reverse=True), None)
    has_commands = all(found.commands)
    unfinished = last is not None and last.phase != "finished" and not found.fault
    doubt = _referees_doubt(found)
    # Without `engagement/fault`, only the last status says why it stopped, or repeats the doubt.
    said = last.reason if last and not unfinished and last.reason != doubt else ""
    circumstances = Circumstances(
        reason=found.fault or said,
        doubt=doubt,
        partial=bool(bag.damage) or unfinished,
        late_commands=last.late_commands if last else 0,
        link_known=has_commands,
    )

    stamps = common_stamps(found.states)
    if not len(stamps):
        return Recorded(NO_SAMPLES, circumstances, [], found.scenario_text)
    zero = int(stamps[0]) if found.start is None else found.start
    time = (stamps - zero) / NANOSECONDS
    states, notes = states_at(found.states, stamps), jump_notes(found.states)
    if time[0] > (FLIGHT_LEAD if was_flight else 0.0) + 1.5 * usual_step(time):
        circumstances = replace(circumstances, partial=True)
        notes.append(f"it lacks the first {time[0]:.2f} s of the engagement")
    if (
        found.start == 0
        and last
        and (lost := _lost_messages(found, stamps, not last.late_commands))
    ):
        circumstances = replace(circumstances, partial=True)
        notes.append(f"its recorder lost {lost:,} of the messages, so its figures may be off")
    if last and last.late_commands and not as_guided:
        applied = _applied(found, stamps)
        commands, shared = applied[:, :3], applied[:, 3]
    elif has_commands:
        held = [series.held(stamps) for series in found.commands]
        commands, shared = np.column_stack([one[:, 0] for one in held]), held[1][:, 1]
    else:
        commands, shared = estimated_commands(time, states), np.zeros(len(time))
        notes += ["it holds no commands, so the accelerations are estimated"] * (len(time) > 1)

    is_watched = any(prefix + topics.TRACKING.format(role) in bag.topics for role in ROLES)
    samples, timeline = Samples(time, states, commands, shared), _timeline(zero, time, states)
    evidence = Evidence(found.vehicles, timeline, is_unwatched=was_flight and not is_watched)
    mended = [sentence for one in found.vehicles for sentence in one.log.sentences()]
    return Recorded(
        samples,
        circumstances,
        notes,
        found.scenario_text,
        has_commands,
        mended,
        evidence,
        is_simulated=not was_flight,
        poses=found.poses,
    )
