"""Decodes the topics that our own nodes published in one namespace."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tadef_ros import topics
from tadef_ros.analysis.decoding import UNREADABLE
from tadef_ros.analysis.repair.published import checked, first_run
from tadef_ros.analysis.repair.track import FARTHEST, RepairLog, TrackBuilder
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.analysis.series import Series
from tadef_ros.bags.bag import Bag
from tadef_ros.faults import NO_FAULT, Fault
from tadef_ros.guidance.state import ROLES
from tadef_ros.simulation.setup import nanoseconds

_VOTES = 9  # states whose word is taken for the start


class Status(NamedTuple):
    """What the analysis takes from an `EngagementStatus`."""

    stamp: int
    phase: str
    reason: str
    late_commands: int
    held: tuple[float, ...]  # the three commands, and `shared`
    outcome: str = ""


class OwnTopics:
    """The states, commands, statuses, fault and scenario of one engagement.

    `with_poses` is for a flight, in which a bridge's states hold the poses that it kept.
    """

    def __init__(self, bag: Bag, prefix: str, state_topic: str, with_poses: bool = False) -> None:
        self._bag, self._status_topic = bag, prefix + topics.STATUS
        self._statuses: list[bytes] = []  # left undecoded: usually only the last is needed
        self._starts: list[int] = []
        self._failures: Counter[str] = Counter()
        self.scenario_text, self.fault = "", NO_FAULT
        self._state_topics = [prefix + state_topic.format(role) for role in ROLES]
        pose_topics = [prefix + topics.STATE.format(role) for role in ROLES if with_poses]
        states = {topic: TrackBuilder() for topic in (*self._state_topics, *pose_topics)}
        commands = {prefix + topics.COMMAND.format(role): TrackBuilder() for role in ROLES}
        self._read(states, commands, prefix)

        self.start = Counter(self._starts).most_common(1)[0][0] if self._starts else None
        self.vehicles: list[VehicleTrack] = []
        self.states = [
            self._states(role, topic, states[topic])
            for role, topic in zip(ROLES, self._state_topics, strict=True)
        ]
        self.poses = [
            (states[topic].track(), self._log(role, topic))
            for role, topic in zip(ROLES, pose_topics, strict=False)
        ]
        # A command rides where a position would, so that it is put in order in the same way.
        tracks = (first_run(rows.track(), RepairLog(""))[0] for rows in commands.values())
        self.commands = [Series.of(track.stamps, track.plane) for track in tracks]

    def _read(
        self, states: dict[str, TrackBuilder], commands: dict[str, TrackBuilder], prefix: str
    ) -> None:
        bag, scenario, fault = self._bag, prefix + topics.SCENARIO, prefix + topics.FAULT
        wanted = (*states, *commands, scenario, fault)
        decoders = {topic: bag.decoder(topic) for topic in wanted if topic in bag.topics}
        for topic, arrival, data in bag.messages({*decoders, self._status_topic}):
            if topic == self._status_topic:
                self._statuses.append(data)
                continue
            try:
                message = decoders[topic](data)
                if topic in states:
                    values = (message.x, message.y, 0.0, message.vx, message.vy, 0.0)
                    states[topic].add(nanoseconds(message.header.stamp), arrival, values)
                    has_a_vote = len(self._starts) < _VOTES and topic in self._state_topics
                    if has_a_vote and (message.synchronous or nanoseconds(message.start)):
                        self._starts.append(nanoseconds(message.start))
                elif topic == scenario:
                    self._take_scenario(str(message.data))
                elif topic == fault:
                    self.fault = Fault.from_message(message)
                elif abs(message.acceleration) < FARTHEST:
                    values = (message.acceleration, message.shared, 0.0, 0.0, 0.0, 0.0)
                    commands[topic].add(nanoseconds(message.header.stamp), arrival, values)
            except Exception:  # damage raises errors of many kinds
                self._failures[topic] += 1

    def _log(self, role: str, topic: str) -> RepairLog:
        log = RepairLog(f"the {role} ({topic})")
        log.count(UNREADABLE, self._failures[topic])
        return log

    def _states(self, role: str, topic: str, rows: TrackBuilder) -> Series:
        log = self._log(role, topic)
        track, jumped_back = first_run(rows.track(), log)
        track = log.without(
            track, np.isnan(track.velocity.sum(axis=1)), "whose twist was not finite"
        )
        self.vehicles.append(one := checked(track, log))
        series = Series.of(
            one.track.stamps, np.hstack([one.track.plane, one.track.velocity[:, :2]])
        )
        series.jumped_back = jumped_back
        return series

    def _take_scenario(self, text: str) -> None:
        """Keep the first, unless the recorder has added one that corrects only its laws."""
        first, later = (re.sub(r"(?m)^  law: .*", "", one) for one in (self.scenario_text, text))
        if first in ("", later):
            self.scenario_text = text

    def statuses(self, *, reverse: bool = False) -> Iterator[Status]:
        """Yield the statuses that can be decoded."""
        for data in reversed(self._statuses) if reverse else self._statuses:
            with suppress(Exception):
                said = self._bag.decoder(self._status_topic)(data)
                held = (said.evader_accel, said.defender_accel, said.pursuer_accel, said.shared)
                stamp = nanoseconds(said.header.stamp)
                yield Status(stamp, said.phase, said.reason, said.late_commands, held, said.outcome)
