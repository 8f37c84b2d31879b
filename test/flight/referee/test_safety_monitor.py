"""Each of the referee's reasons to stop or not to start, with the test as all six other nodes."""

import math

import numpy as np
import pytest
from support.flights import LAB

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.referee.experiment import SETTLING, Experiment
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.tracking import Tracking
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.scenario.loading import with_changes

AT_REST = Tracking(*np.zeros((6, 3)))
STAGED = {role: State(*RunUp(LAB, role).staging_point.tolist(), 0, 0) for role in ROLES}


class Nodes:
    """All speak at 50 Hz, and hover at their staging points."""

    def __init__(self, scenario=LAB):
        self.experiment, self.steps = Experiment(scenario), 0
        self.experiment.monitor.following.add = lambda *report: None

    now = property(lambda self: self.steps / 50)
    reason = property(lambda self: self.experiment.reason)

    def run(self, seconds, silent=(), **changes):
        """The defender's nodes alone are `silent`, or give other arguments for these topics."""
        monitor = self.experiment.monitor
        for _ in range(round(50 * seconds)):
            self.steps += 1
            stamp = round(1e9 * (self.now + 7))
            for role in ROLES:
                said = {
                    "state": {"state": STAGED[role]},
                    "heartbeat": {"height": LAB.vehicle(role).height, "fault": ""},
                    "command": {"accel": 0.0, "fault": ""},
                    "tracking": {"tracking": AT_REST},
                }
                for topic, arguments in said.items():
                    changed = changes.get(topic, {}) if role == "defender" else {}
                    if role != "defender" or topic not in silent:
                        take = getattr(monitor, f"take_{topic}")
                        take(role, self.now, **{"stamp": stamp} | arguments | changed)
            self.experiment.tick(self.now)
        return self

    def begin(self):
        assert not self.run(1.04).experiment.begin(self.now)
        return self


def test_a_start_waits_for_every_node_and_then_for_steadiness():
    nodes = Nodes()
    begin = nodes.experiment.begin
    assert begin(0) == "not ready yet: waiting for the evader's bridge"
    nodes.run(2, silent=["command"])
    assert begin(nodes.now) == "not ready yet: waiting for the defender's guidance node"
    assert begin(nodes.run(1).now) == SETTLING
    assert begin(nodes.run(0.04).now, "it is paused") == "not ready yet: it is paused"
    assert (begin(nodes.run(1.04).now), nodes.experiment.phase) == ("", Phase.POSITIONING)
    assert "launch again" in begin(nodes.now)


@pytest.mark.parametrize(
    ("before", "after", "fault", "reason"),
    [
        (["state", "command"], ["state", "command", "heartbeat"], "", "defender's bridge is lost"),
        (["state", "command"], ["state", "command"], "it is stale", "it is stale"),
        (["command"], ["command"], "", "defender's guidance node is lost"),
    ],
)
def test_a_stop_names_the_node_that_failed_first(before, after, fault, reason):
    nodes = Nodes().begin().run(0.06, before).run(0.22, after)
    assert nodes.experiment.phase == Phase.POSITIONING
    assert nodes.run(0.1, after, heartbeat={"fault": fault}).reason.endswith(reason)
    assert nodes.experiment.phase == Phase.FINISHED


OLD, NOT_A_NUMBER = {"stamp": 10**9}, State(math.nan, 0, 0, 0)
BRIDGE, LAW = "the defender's bridge is lost", "the defender's guidance node is lost"
STATE, TRACKING = f"the state from {BRIDGE}", f"the tracking report from {BRIDGE}"


@pytest.mark.parametrize(
    ("allowed", "how", "reason"),
    [
        (0.3, {"silent": ["heartbeat"]}, BRIDGE),
        (0.3, {"heartbeat": OLD}, BRIDGE),
        (0.3, {"silent": ["command"]}, LAW),
        (0.3, {"command": OLD}, LAW),
        (0.3, {"command": {"accel": math.nan}}, LAW),
        (0.4, {"silent": ["state"], "heartbeat": {"stamp": 0}, "command": {"stamp": 0}}, STATE),
        (0.4, {"state": {"state": NOT_A_NUMBER}}, STATE),
        (0.4, {"state": {"stamp": 8_040_000_000}}, STATE),
        (0.5, {"silent": ["tracking"]}, TRACKING),
        (0.5, {"tracking": OLD}, TRACKING),
        (0.5, {"tracking": {"tracking": AT_REST._replace(push_sum=np.full(3, np.nan))}}, TRACKING),
    ],
)
def test_an_input_that_is_missing_old_or_not_finite(allowed, how, reason):
    nodes = Nodes().begin().run(allowed - 0.02, **how)
    assert not nodes.reason
    assert nodes.run(0.04, **how).reason == reason
    assert nodes.run(1).reason == reason
    assert nodes.experiment.verdict.outcome.name == "ABORTED"


def test_tracking_that_has_never_come_is_missed_from_the_start():
    nodes = Nodes().run(1.04, ["tracking"])
    assert not nodes.experiment.begin(nodes.now)
    assert nodes.run(0.52, ["tracking"]).reason == TRACKING


def eastward(east, speed=0.0):
    return {"state": {"state": State(east, 0, speed, 0)}}


@pytest.mark.parametrize(
    ("inside", "outside", "kind"),
    [
        (eastward(55), eastward(55.001), "outside_geofence"),
        (eastward(52.69, 2), eastward(52.71, 2), "leaving_geofence"),
        ({"heartbeat": {"height": 3}}, {"heartbeat": {"height": 2.999}}, "too_close"),
        ({}, {"heartbeat": {"height": math.nan}}, "outside_geofence"),
        ({}, {"heartbeat": {"fault": "its own words", "stamp": 1}}, "other"),
        ({}, {"command": {"fault": "the law raised"}}, "law_failed"),
    ],
)
def test_what_stops_a_flight_at_once_also_prevents_its_start(inside, outside, kind):
    flying = Nodes().begin().run(0.1, **inside)
    assert not flying.reason
    for nodes in (flying.run(0.04, **outside), Nodes().run(1.1, **outside)):
        assert (nodes.reason.kind.word, nodes.reason.vehicle) == (kind, "defender")
    assert flying.experiment.phase == Phase.FINISHED


@pytest.mark.parametrize(("height", "kind"), [(10, "would_cross"), (10.001, "outside_geofence")])
def test_the_ceiling_and_the_order_of_the_heights(height, kind):
    assert Nodes().run(1.1, heartbeat={"height": height}).reason.kind.word == kind
    assert bool(Nodes().begin().run(0.02, heartbeat={"height": height}).reason) == (height > 10)


def test_a_second_publisher_prevents_a_start_and_stops_a_flight():
    for nodes in (Nodes().run(1.1), Nodes().begin()):
        nodes.experiment.monitor.rivalry = Fault(FaultKind.SECOND_PUBLISHER, topic="/a", nodes="b")
        assert nodes.run(0.02).reason.kind.word == "second_publisher"


def test_a_plan_that_cannot_be_flown_does_not_start():
    nodes = Nodes(with_changes(LAB, {"flight.max_speed": 3.1}))
    assert nodes.run(1.1).reason.kind.word == "cannot_be_flown"


def test_the_run_up_waits_for_the_test_move_and_for_every_vehicle():
    nodes = Nodes().begin()
    assert nodes.run(2.58).experiment.phase == Phase.POSITIONING
    assert nodes.run(0.1, heartbeat={"height": 4.31}).experiment.phase == Phase.POSITIONING
    assert nodes.run(0.02, heartbeat={"height": 4.29}).experiment.phase == Phase.RUN_UP


def test_the_positioning_has_a_deadline():
    nodes = Nodes(with_changes(LAB, {"flight.transit_speed": 1e6})).begin()
    assert not nodes.run(29.98, **eastward(20)).reason
    assert nodes.run(0.04, **eastward(20)).reason.kind.word == "not_at_start"


@pytest.mark.parametrize("is_aborted", [False, True])
def test_finished_waits_for_each_hand_back_and_nothing_meanwhile_is_a_fault(is_aborted):
    nodes = Nodes(with_changes(LAB, {"time_limit": 0.1})).begin()
    experiment = nodes.experiment
    experiment.not_handed_back = {"evader", "pursuer"}
    if is_aborted:
        experiment.stop("first"), experiment.stop("second")
    while experiment.phase != Phase.STOPPING:
        nodes.run(0.02)
    nodes.run(0.02)
    for role in ("evader", "pursuer"):
        assert nodes.run(1, ["heartbeat"]).experiment.phase == Phase.STOPPING
        assert experiment.stop_reason == "first" * is_aborted
        experiment.not_handed_back.remove(role)
    assert nodes.run(0.02).experiment.phase == Phase.FINISHED


def test_it_waits_for_a_bridge_that_has_died_only_so_long_and_before_a_flight_not_at_all():
    holding, flying = Nodes().run(0.1), Nodes().begin()
    for nodes in (holding, flying):
        assert not nodes.experiment.stop_reason
        nodes.experiment.not_handed_back = {"evader"}
        nodes.experiment.stop("abort")
    assert holding.experiment.phase == Phase.FINISHED
    assert flying.run(6).experiment.phase == Phase.STOPPING
    assert flying.run(0.06).experiment.phase == Phase.FINISHED


def test_so_has_the_braking():
    nodes = Nodes(with_changes(LAB, {"time_limit": 0.1})).begin()
    while nodes.experiment.phase != Phase.STOPPING:
        nodes.run(0.02)
    assert nodes.run(29.98, **eastward(20, 1)).experiment.phase == Phase.STOPPING
    assert nodes.run(0.04, **eastward(20, 1)).experiment.phase == Phase.FINISHED


@pytest.mark.parametrize(
    ("miss", "jitter", "offset", "doubt"),
    [
        (0.45, 0, 0, ""),
        (0.45, 0.015, 0, "the pursuer's poses scatter by 0.09 m, which is enough to change"),
        (0.45, 0, -0.05, "the pursuer's clock is 0.05 s behind"),
        (0.1, 0.015, -0.05, ""),
    ],
)
def test_only_an_outcome_that_the_tracker_could_have_decided_is_doubted(
    miss, jitter, offset, doubt
):
    experiment = Experiment(LAB)
    monitor = experiment.monitor
    experiment.phase, experiment.start = Phase.RUN_UP, 7 * 10**9
    for step in range(75):
        now = step / 25
        states = State(0, 20, 0, 0), State(0, 0, 0, 0), State(3 * (now - 2), miss, 3, 0)
        errors = 0, 0, offset + jitter * (-1) ** step
        for role, state, error in zip(ROLES, states, errors, strict=True):
            monitor.take_state(role, now, round(1e9 * (now + 7 + error)), state)
            monitor.take_heartbeat(role, now, LAB.vehicle(role).height, "")
            monitor.take_command(role, now, 0.0, "")
            monitor.take_tracking(role, now, round(1e9 * (now + 7)), AT_REST)
        experiment.tick(now)
    assert experiment.verdict.outcome.name == "INTERCEPTED"
    assert experiment.reason.startswith(doubt)
    assert bool(experiment.reason) == bool(doubt)
