"""Whatever a bridge hears, and in whatever order, all that it sends keeps the gate's promises.

The promises are worked out here from the inputs alone, and with none of the gate's code.
"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test
from support.bridge import LEVEL, sent_by

from tadef_ros.api import load_scenario
from tadef_ros.flight.bridge.setpoint import Command
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.sources.frames import Reading

SCENARIO = load_scenario("room")
FLIGHT, MAX_ACCEL = SCENARIO.flight, SCENARIO.defender.accel_limit
PHASES = ["holding", "positioning", "run_up", "engaged", "stopping", "finished"]
FORMS = ["velocity", "acceleration", "position"]
SLACK, DATE = 1e-6, 1_800_000_000

WILD = st.sampled_from([math.nan, math.inf, -1e12, 1e300, 40.0, -0.3, 0.0])
SHIFTS = st.tuples(*[st.just(0.0) | WILD] * 3)
AGES = st.sampled_from([0.0, 0.0, 0.1, 0.29, 0.31, 2.0, 3600.0, -0.05, -5.0])
SOURCES = st.sets(st.sampled_from(["pose", "status", "command"]), min_size=1)


class AnySequence(RuleBasedStateMachine):
    moved, stopped_in_flight = Counter(), 0  # over all the examples

    @initialize(
        takes=st.sampled_from(FORMS),
        stream_from=st.sampled_from(["launch", "hover", "start"]),
        east=st.sampled_from([0.0, 0.0, 2.0, 2.7, -2.9]),
        height=st.sampled_from([1.2, 0.3, 2.4]),
        phases=st.integers(0, 3).map(lambda skipped: PHASES[1 : 4 - skipped]),
    )
    def hover(self, takes, stream_from, east, height, phases):
        interface = replace(PRESETS["mavros"], twist_frame="world", stream_from=stream_from)
        if takes == "position":
            interface = replace(interface, setpoint_type="full_state")
        self.bridge, self.takes = BridgedVehicle(SCENARIO, "defender", interface), takes
        self.bridge.dispatcher.learn(offers_position=takes == "acceleration")
        self.position, self.velocity = np.array([east, 0.0, height]), np.zeros(3)
        self.now, self.phase, self.command = 0.0, "holding", Command(1.0, 1.0, 0.0)
        self.poses = []  # each that was finite and not late: when it came, and where it was
        self.referee_heard = self.guidance_heard = -math.inf
        self.began, self.furthest, self.has_ended = math.inf, 0, False
        self.pass_time(0.1)
        for phase in phases:
            self.phase = phase
            self.pass_time(0.04)

    def stamp(self, age=0.0):
        return round(DATE * 10**9 + (self.now - age) * 1e9)

    def send_pose(self, shift=(0, 0, 0), twist=(0, 0, 0), age=0.0):
        position = (self.position + shift).tolist()
        reading = Reading(
            self.stamp(age), (*position,), (*(self.velocity + twist).tolist(),), LEVEL
        )
        self.bridge.take_reading(self.now, self.stamp(), reading)
        if self.takes == "position":
            own = Reading(
                self.stamp(), (*self.position.tolist(),), (*self.velocity.tolist(),), LEVEL
            )
            self.bridge.take_estimate(self.now, own)
        if math.isfinite(sum(position)) and age <= FLIGHT.timeout:
            self.poses = [*self.poses[-40:], (self.now, np.array(position))]

    def send_status(self, phase, age=0.0):
        self.bridge.take_status(self.now, phase, self.stamp(), self.stamp(age))
        if abs(age) < 1 and phase in PHASES:
            self.referee_heard = self.now
            self.began = min(self.began, self.now if phase == "positioning" else math.inf)
        assert PHASES.index(self.bridge.phase) >= self.furthest
        self.furthest = PHASES.index(self.bridge.phase)
        self.has_ended |= phase == "finished" and self.furthest > 0

    def send_command(self, command, age=0.0):
        self.bridge.take_command(self.now, command, self.stamp(age))
        if math.isfinite(sum(command)) and abs(age) < 1:
            self.guidance_heard = self.now

    def can_stop(self, place, velocity):
        speeds = np.array([*[math.hypot(*velocity[:2])] * 2, abs(velocity[2])])
        end = place + velocity * (FLIGHT.braking_delay + speeds / (2 * FLIGHT.braking))
        low, high = np.subtract(FLIGHT.geofence_min, SLACK), np.add(FLIGHT.geofence_max, SLACK)
        return (low <= end).all() and (end <= high).all()

    def check_what_is_sent(self):
        *motion, position = sent_by(self.bridge, self.now)
        velocity, acceleration = np.array(motion)
        assert np.isfinite(
            [*velocity, *acceleration, *([] if position is None else position)]
        ).all()
        self.velocity = velocity
        if self.bridge.fault(self.now) and 0 < self.furthest < 5 and not self.has_ended:
            self.has_ended = True
            AnySequence.stopped_in_flight += 1
        if not (velocity.any() or acceleration.any()):
            return
        AnySequence.moved[self.takes] += 1
        assert self.began <= self.now
        assert not self.has_ended
        assert self.now - self.referee_heard <= FLIGHT.timeout + SLACK
        assert self.furthest != 3 or self.now - self.guidance_heard <= 0.45 + SLACK
        fastest = 1.0 if self.now - self.began < 2.4 - SLACK else FLIGHT.max_speed
        assert np.linalg.norm(velocity) <= fastest + SLACK
        assert abs(velocity[2]) <= 0.5 + SLACK
        assert np.linalg.norm(acceleration) <= MAX_ACCEL + SLACK
        fresh = [place for when, place in self.poses if self.now - when <= FLIGHT.timeout + SLACK]
        assert any(self.can_stop(place, velocity) for place in fresh)
        if position is not None:
            assert self.can_stop(position, velocity)
            assert min(math.dist(position, place) for place in fresh) <= 0.45 * FLIGHT.max_speed

    @rule(seconds=st.sampled_from([0.04, 0.4, 2.6]))
    def pass_time(self, seconds, silent=()):
        for _ in range(1 if self.has_ended else round(seconds / 0.04)):
            self.now += 0.04
            self.position = self.position + 0.04 * self.velocity
            if "pose" not in silent:
                self.send_pose()
            if "command" not in silent:
                self.send_command(self.command)
            if "status" not in silent:
                self.send_status(self.phase)
            self.check_what_is_sent()

    @rule(seconds=st.sampled_from([0.12, 0.28, 0.32, 0.6]), silent=SOURCES)
    def fall_silent(self, seconds, silent):
        self.pass_time(seconds, silent)

    @rule(shift=SHIFTS, twist=SHIFTS, age=AGES, count=st.sampled_from([1, 1, 3, 12]))
    def report_anything(self, shift, twist, age, count):
        for _ in range(count):
            self.pass_time(0.04, ["pose"])
            self.send_pose(shift, twist, age)
            self.check_what_is_sent()

    @rule(phase=st.sampled_from([*PHASES, "", "flying"]), age=AGES)
    def announce_anything(self, phase, age):
        self.send_status(phase, age)
        self.check_what_is_sent()

    @rule()
    def move_on(self):
        self.phase = PHASES[min(self.furthest + 1, 5)]
        self.pass_time(0.2)

    @rule(parts=st.tuples(*[st.floats(-3, 3) | WILD] * 3), age=AGES, lasts=st.booleans())
    def command_anything(self, parts, age, lasts):
        self.send_command(Command(*parts), age)
        self.command = Command(*parts) if lasts else self.command
        self.check_what_is_sent()


def test_all_that_a_bridge_sends_keeps_the_promises():
    with np.errstate(all="ignore"):  # a node only warns of an overflow, and goes on
        limits = settings(max_examples=150, stateful_step_count=15)
        run_state_machine_as_test(AnySequence, settings=limits)
    assert min(AnySequence.moved[form] for form in FORMS) > 200
    assert AnySequence.stopped_in_flight > 30
