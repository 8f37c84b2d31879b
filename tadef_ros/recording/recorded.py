"""Reads an engagement that our own nodes published."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tadef_ros import topics
from tadef_ros.errors import InputError
from tadef_ros.guidance.state import ROLES
from tadef_ros.recording.bag import Bag
from tadef_ros.recording.result import Circumstances
from tadef_ros.recording.series import Series, Stamps, common_stamps
from tadef_ros.recording.trajectory import NO_SAMPLES, Array, Samples, agents_of
from tadef_ros.simulation.pilot import as_vector
from tadef_ros.simulation.setup import NANOSECONDS, nanoseconds


@dataclass(frozen=True)
class Recorded:
    """What a bag says of an engagement."""

    samples: Samples
    circumstances: Circumstances
    notes: list[str]
    scenario_text: str = ""
    has_commands: bool = False


def decode(bag: Bag, topic: str, data: bytes) -> Any:
    """Deserialise one message."""
    deserialize = bag.decoder(topic)
    try:
        return deserialize(data)
    except Exception as error:
        raise InputError(f"{bag.path}: {topic}: not a valid {bag.topics[topic]}") from error


def states_at(series: list[Series], stamps: Stamps) -> Array:
    """Return the twelve numbers of the agents at each stamp."""
    return np.hstack([one.interpolated(stamps) for one in series])


def estimated_commands(time: Array, states: Array) -> Array:
    """Estimate the accelerations from the change of velocity, for a bag without commands."""
    commands = np.zeros((len(time), len(ROLES)))
    changes = np.diff(states, axis=0).reshape(-1, 3, 4)[:, :, 2:] / np.diff(time)[:, None, None]
    for row, agents in enumerate(agents_of(states[:-1])):
        left = [as_vector(role, agents, 1.0) for role in ROLES]
        commands[row] = (changes[row] * left).sum(axis=1)
    return commands


def jump_notes(series: list[Series]) -> list[str]:
    """Say so if part of the bag was left out."""
    jumped = any(one.jumped_back for one in series)
    return ["the clock jumps back; only the part before the jump is used"] * jumped


class _Topics:
    """The decoded contents of one namespace."""

    def __init__(self, bag: Bag, prefix: str, state_topic: str) -> None:
        states = {prefix + state_topic.format(role): Series() for role in ROLES}
        commands = {prefix + topics.COMMAND.format(role): Series() for role in ROLES}
        self.states, self.commands = list(states.values()), list(commands.values())
        self.statuses: list[bytes] = []  # left undecoded: usually only the last is needed
        self.scenario_text = ""
        self.start: int | None = None
        status, scenario = prefix + topics.STATUS, prefix + topics.SCENARIO

        for topic, _, data in bag.messages({*states, *commands, status, scenario}):
            if topic == status:
                self.statuses.append(data)
                continue
            message = decode(bag, topic, data)
            if topic == scenario:
                self.scenario_text = self.scenario_text or message.data
            elif topic in states:
                values = (message.x, message.y, message.vx, message.vy)
                if math.isfinite(sum(values)):
                    states[topic].add(nanoseconds(message.header.stamp), values)
                if self.start is None and (message.synchronous or nanoseconds(message.start)):
                    self.start = nanoseconds(message.start)
            elif math.isfinite(message.acceleration):
                command = (message.acceleration, message.shared)
                commands[topic].add(nanoseconds(message.header.stamp), command)


def _applied(bag: Bag, topic: str, statuses: list[bytes], stamps: Stamps) -> Array:
    """Return what the simulator really held from each stamp: three commands and `shared`."""
    held = Series()
    for data in statuses:
        status = decode(bag, topic, data)
        values = (status.evader_accel, status.defender_accel, status.pursuer_accel, status.shared)
        held.add(nanoseconds(status.header.stamp), values)
    return held.held(np.roll(stamps, -1))


def read_recorded(bag: Bag, prefix: str, *, as_guided: bool = False) -> Recorded:
    """Read what the referee judged or, `as_guided`, what the laws saw and commanded."""
    was_flight = prefix + topics.VEHICLE.format(ROLES[0]) in bag.topics
    has_judged = prefix + topics.JUDGED_STATE.format(ROLES[0]) in bag.topics
    judged = has_judged and (was_flight or not as_guided)
    found = _Topics(bag, prefix, topics.JUDGED_STATE if judged else topics.STATE)

    last = decode(bag, prefix + topics.STATUS, found.statuses[-1]) if found.statuses else None
    has_commands = all(found.commands)
    unfinished = last is not None and last.phase != "finished"
    circumstances = Circumstances(
        reason=last.reason if last and not unfinished else "",
        partial=bool(bag.damage) or unfinished,
        late_commands=last.late_commands if last else 0,
        link_known=has_commands,
    )

    stamps = common_stamps(found.states)
    if not len(stamps):
        return Recorded(NO_SAMPLES, circumstances, [], found.scenario_text)
    time = (stamps - (stamps[0] if found.start is None else found.start)) / NANOSECONDS
    states, notes = states_at(found.states, stamps), jump_notes(found.states)
    if last and last.late_commands and not as_guided:
        applied = _applied(bag, prefix + topics.STATUS, found.statuses, stamps)
        commands, shared = applied[:, :3], applied[:, 3]
    elif has_commands:
        held = [series.held(stamps) for series in found.commands]
        commands, shared = np.column_stack([one[:, 0] for one in held]), held[1][:, 1]
    else:
        commands, shared = estimated_commands(time, states), np.zeros(len(time))
        notes += ["it holds no commands, so the accelerations are estimated"] * (len(time) > 1)

    samples = Samples(time, states, commands, shared)
    return Recorded(samples, circumstances, notes, found.scenario_text, has_commands)
