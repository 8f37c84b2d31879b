"""A bridge or the referee by itself, with the test in place of all the other nodes."""

import signal
from pathlib import Path

import pytest
from sensor_msgs.msg import NavSatFix
from std_msgs.msg import Bool
from std_srvs.srv import Trigger
from support.field import PROMISE, SCENARIO, Field

from tadef_ros.flight.plan import RunUp
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.msg import (
    AccelerationCommand,
    EngagementStatus,
    FaultReport,
    VehicleStatus,
    VehicleTracking,
)
from tadef_ros.nodes.runtime.publishers import (
    LATCHED,
    ChangePublisher,
    MessagePublisher,
    StatePublisher,
)

BRIDGE = "defender_bridge"


class OwnReferee(Field):
    """A user's own node, which speaks the status and the defender's commands."""

    def __init__(self, graph, **options):
        super().__init__(graph, [BRIDGE], **options)
        self.vehicle, self.phase, self.age = self.vehicles["defender"], "holding", 0
        self._status = MessagePublisher(graph.node, EngagementStatus, "engagement/status")
        self.law = MessagePublisher(graph.node, AccelerationCommand, "defender/command")
        self.law.message.acceleration = self.law.message.east = 1.0
        self.each_step.append(self._speak)
        self.until(lambda: self._status.publisher.get_subscription_count())
        self.until(lambda: self.law.publisher.get_subscription_count())
        self.until(lambda: self.vehicle.setpoints and not self.fault)

    fault = property(lambda self: self.latest[BRIDGE].fault)

    def _speak(self):
        self._status.message.phase = self.phase
        for publisher in (self._status, self.law):
            publisher.send(self.stamp - self.age * 10**9)

    def go_through(self, *phases):
        """Tell whether the vehicle was sent anything but zero meanwhile."""
        before = len(self.vehicle.setpoints)
        for phase in phases:
            self.phase = phase
            self.run(0.2)
        return any(velocity.any() for _, velocity in self.vehicle.setpoints[before:])


def test_only_a_live_referee_moves_a_vehicle_and_only_once(graph):
    field = OwnReferee(graph)
    field.age = 3600
    assert not field.go_through("holding", "positioning", "run_up", "engaged")
    assert "is a bag being played?" in field.fault
    field.age = 0
    assert not field.go_through("engaged", "holding", "holding")
    assert field.go_through("positioning", "engaged")
    field.go_through("finished")
    assert not field.go_through("engaged", "holding", "positioning")


@pytest.mark.parametrize(
    ("cause", "reason"),
    [
        (lambda field: field.each_step.clear(), "the referee is lost"),
        (lambda field: Path("break").touch(), "ZeroDivisionError: a bug"),
    ],
    ids=["silence", "error"],
)
def test_a_bridge_stops_by_itself_and_says_why(graph, cause, reason):
    field = OwnReferee(graph, broken="tadef_ros.flight.bridge.setpoint:SetpointMaker.advance")
    assert field.go_through("positioning")
    cause(field)
    assert field.time_to_stop(field.now()) < PROMISE
    assert reason in field.fault


def test_zero_is_the_last_thing_that_a_bridge_sends(graph):
    field = OwnReferee(graph)
    assert field.go_through("positioning")
    field.signal(BRIDGE, signal.SIGINT).finish()
    assert field.time_to_stop(field.now()) < PROMISE


class OwnBridges(Field):
    """A user's own nodes, which hover at the staging points."""

    def __init__(self, graph, **options):
        super().__init__(graph, ["referee"], **options)
        self.publishers = []
        for role in ROLES:
            state = StatePublisher(graph.node, f"{role}/state", synchronous=False)
            state.send_state(0, State(*RunUp(SCENARIO, role).staging_point.tolist(), 0.0, 0.0))
            heartbeat = MessagePublisher(graph.node, VehicleStatus, f"{role}/vehicle")
            heartbeat.message.height = SCENARIO.vehicle(role).height
            law = MessagePublisher(graph.node, AccelerationCommand, f"{role}/command")
            tracking = MessagePublisher(graph.node, VehicleTracking, f"{role}/tracking")
            self.publishers += state, heartbeat, law, tracking
        self.each_step.append(lambda: [one.send(self.stamp) for one in self.publishers])
        self.until(lambda: all(one.publisher.get_subscription_count() for one in self.publishers))
        self.get_moving()


@pytest.mark.parametrize(
    ("cause", "reason"),
    [
        (lambda field: field.publishers.pop(), "tracking report from the pursuer's bridge is lost"),
        (lambda field: Path("break").touch(), "ZeroDivisionError: a bug"),
    ],
    ids=["silence", "error"],
)
def test_the_referee_stops_a_flight_that_it_cannot_watch(graph, cause, reason):
    field = OwnBridges(
        graph, broken="tadef_ros.flight.referee.safety_monitor:SafetyMonitor.dangers"
    )
    field.run(0.6)
    assert field.status.phase == "positioning"
    cause(field)
    field.until(lambda: field.status.phase == "finished", 0.7)
    assert (field.status.outcome, reason in field.status.reason) == ("aborted", True)


def test_a_referee_that_cannot_tick_still_answers_an_abort_and_ends_cleanly(graph):
    field = OwnBridges(graph, broken="tadef_ros.nodes.referee:RefereeNode._tick")
    Path("break").touch()
    assert graph.call(Trigger, "engagement/abort").success
    field.signal("referee", signal.SIGINT).finish()


def test_the_referee_warns_of_origins_and_says_finished_only_after_the_hand_back(graph):
    handed_back = ChangePublisher(graph.node, Bool, "defender/handed_back")
    handed_back.say(data=False)
    for role, latitude in (("evader", 45.0), ("pursuer", 45.00005)):
        ChangePublisher(graph.node, NavSatFix, f"{role}/origin").say(latitude=latitude)
    faults = graph.collect(FaultReport, "engagement/fault", LATCHED)
    field = OwnBridges(graph)
    field.until(handed_back.publisher.get_subscription_count)
    job = field.jobs["referee"]
    job.process.send_signal(signal.SIGINT)
    field.until(lambda: faults[-1].reason == "interrupted")
    field.run(0.2)
    assert (field.status.phase, field.status.outcome) == ("stopping", "aborted")
    handed_back.say(data=True)
    graph.until(lambda: field.status.phase == "finished")
    assert job.finish().err.count("it should be [0, 5.56, 0]") == 1


def test_a_flood_of_messages_holds_up_neither_the_setpoints_nor_a_signal(graph):
    """Each takes 10 ms here, so the thousand that wait would take ten seconds."""
    field = OwnReferee(graph, broken="tadef_ros.flight.bridge.vehicle:BridgedVehicle.take_command")
    assert field.go_through("positioning")
    Path("dawdle").touch()
    for _ in range(1000):
        field.law.send(field.stamp)
    sent = field.vehicle.setpoints
    count = len(sent)
    graph.until(lambda: len(sent) > count + 5)
    job = field.signal(BRIDGE, signal.SIGINT).finish()
    graph.spin(0.1)
    assert not sent[-1][1].any()
    assert 0 < job.out.count("dawdled") < 500
