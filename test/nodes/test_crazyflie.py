"""The `crazyswarm2` preset as on hardware, with a server of the test's own."""

import signal
import time
from functools import partial

import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped
from std_msgs.msg import Bool
from support.crazyflie import Commander
from support.marks import quickly
from support.wall_bridge import WallBridge

from tadef_ros.flight.stacks.crazyswarm import POSE_SOURCES
from tadef_ros.msg import AgentState, FaultReport
from tadef_ros.nodes.runtime.publishers import LATCHED, SENSOR, MessagePublisher, fill

HOVERING = 798  # supervisor_info, under its own planner


class Server(WallBridge):
    """One Crazyflie that goes wherever it is told. `events` is what it was asked, in order."""

    def __init__(self, graph, stacks, source="pose"):
        options = POSE_SOURCES[source] | {"vehicle_name": "cf1", "flight.braking_delay": 0.2}
        super().__init__(graph, scenario="room", preset="crazyswarm2", **options)
        self.commander, self._later, self._stacks = Commander(time.monotonic()), [], stacks
        self.answer_delay = self.setpoint_delay = 0
        self.pose = self.publish(PoseStamped, "cf1/pose").pose
        fill(self.pose.position, "xyz", (0, 0, 0.6))
        fill(self.pose.orientation, "wz", (0.8, 0.6))
        kind = stacks("crazyflie_interfaces/msg/Status")
        self.status = self.publish(kind, "cf1/status", supervisor_info=HOVERING)
        self.events, self.requests = [], {}
        kind = stacks("crazyflie_interfaces/msg/FullState")
        graph.node.create_subscription(kind, "cf1/cmd_full_state", self._obey, 10)

    def offer_services(self):
        for kind, name in (("NotifySetpointsStop", "notify_setpoints_stop"), ("GoTo", "go_to")):
            self._serve(self.graph.node, self._stacks(f"crazyflie_interfaces/srv/{kind}"), name)

    def get_moving(self):
        self.says("")
        assert not self.events
        self.referee.phase = "positioning"
        self.graph.until(lambda: self.pose.position.x < -0.05)

    def _after(self, delay, action, *arguments):
        self._later.append((time.monotonic() + delay, partial(action, *arguments)))

    def _take(self, name, request):
        self.events.append(name)
        self.requests[name] = request
        self.commander.take(time.monotonic(), name)
        if name == "setpoint":
            self.pose.position = request.pose.position

    def _serve(self, node, kind, name):
        def take(request, response):
            self._take(name, request)
            return response

        service = node.create_service(kind, f"cf1/{name}", take)
        service.send_response = lambda *answer, send=service.send_response: self._after(
            self.answer_delay, send, *answer
        )

    def _obey(self, message):
        self._after(self.setpoint_delay, self._take, "setpoint", message)

    def refresh(self):
        now, waiting, self._later = time.monotonic(), self._later, []
        for when, action in waiting:
            action() if when <= now else self._later.append((when, action))
        self.commander.advance(time.monotonic())


def test_one_of_the_trackers_named_poses(graph):
    tracking = pytest.importorskip(
        "motion_capture_tracking_interfaces.msg", reason="motion_capture_tracking is absent"
    )
    graph.start("bridge", scenario="room", preset="crazyswarm2", **POSE_SOURCES["poses"])
    poses = MessagePublisher(graph.node, tracking.NamedPoseArray, "poses", SENSOR)
    poses.message.poses = [tracking.NamedPose(name=name) for name in ("defender", "evader")]
    began = time.time_ns()

    def track():
        now = time.time_ns()
        fill(poses.message.poses[1].pose.position, "xyz", (0.4e-9 * (now - began), 1, 0.6))
        poses.send(now)

    graph.node.create_timer(0.01, track)
    states = graph.collect(AgentState, "evader/state")
    graph.until(lambda: len(states) > 20)
    assert (states[-1].y, states[-1].vx, states[-1].vy) == pytest.approx((1, 0.4, 0))


def test_nothing_is_sent_without_a_way_back_or_into_another_frame(graph, stacks):
    """The tracker's frame is a metre from the vehicle's own, and nothing says so."""
    server, kind = Server(graph, stacks, source="tf"), stacks("tf2_msgs/msg/TFMessage")
    own = TransformStamped(child_frame_id="cf1")
    own.header.frame_id = "world"
    own.transform.rotation = server.pose.orientation
    links = MessagePublisher(graph.node, kind, "/tf")
    links.message.transforms = [own]

    def follow():
        place = server.pose.position
        fill(own.transform.translation, "xyz", (place.x + 1, place.y, place.z))
        own.header.stamp = server.publishers[0].message.header.stamp
        links.send()

    graph.node.create_timer(0.02, follow)
    server.says("the service cf1/go_to is missing")
    server.offer_services()
    server.says("in another frame than our pose of it: it is off by 1.00 m, or (-1.00, 0.00, 0.00)")
    server.referee.phase = "positioning"
    graph.spin(0.5)
    assert not server.events


def test_a_simulator_with_only_tf_has_its_own_estimate_in_the_last_link(graph, stacks):
    options = {"scenario": "room", "vehicle_name": "cf1"}
    bridge, kind = (
        WallBridge(graph, preset="crazyswarm2", **options),
        stacks("tf2_msgs/msg/TFMessage"),
    )
    for service, name in (("NotifySetpointsStop", "notify_setpoints_stop"), ("GoTo", "go_to")):
        graph.node.create_service(
            stacks(f"crazyflie_interfaces/srv/{service}"), f"cf1/{name}", print
        )
    own = TransformStamped(child_frame_id="cf1")
    own.header.frame_id, own.header.stamp = "world", bridge.referee.header.stamp
    own.transform.translation.z = 0.6
    bridge.publish(kind, "/tf", transforms=[own])
    bridge.says("")


def test_after_a_stop_it_says_when_a_land_will_hold(graph, stacks):
    server, handed_back = Server(graph, stacks), graph.collect(Bool, "evader/handed_back", LATCHED)
    server.status.supervisor_info = 526
    server.offer_services()
    server.says("the evader is not airborne")
    server.status.supervisor_info = HOVERING
    server.get_moving()
    fault = MessagePublisher(graph.node, FaultReport, "engagement/fault", LATCHED)
    fault.message.reason = "the abort service was called"
    fault.send()  # which alone must stop it
    graph.until(lambda: handed_back[-1].data)
    server.commander.take(time.monotonic(), "land")
    server.referee.phase = "finished"
    graph.spin(0.3)
    server.job.process.send_signal(signal.SIGINT)
    graph.until(lambda: server.job.process.poll() is not None)
    assert [one.data for one in handed_back] == [False, True]
    assert server.events.count("notify_setpoints_stop") == 3
    assert (server.commander.cuts, server.commander.planner) == (0, "landing")


def test_only_the_gate_gives_a_full_state(graph, stacks):
    server = Server(graph, stacks)
    server.offer_services()
    server.get_moving()
    kind = stacks("crazyflie_interfaces/msg/FullState")
    server.assert_only_the_gate_gives(graph.collect(kind, "cf1/cmd_full_state"))


ENDINGS = [("ctrl-c", (0, 0)), ("finished", (0.3, 0.4)), ("ctrl-c", (5, 0.1))]


@pytest.mark.parametrize(("ending", "delays"), quickly(ENDINGS, 0), ids=str)
def test_it_is_handed_back_however_the_flight_ends(graph, stacks, ending, delays):
    server = Server(graph, stacks)
    server.offer_services()
    server.get_moving()
    server.answer_delay, server.setpoint_delay = delays
    if ending == "finished":
        server.referee.phase = "finished"
        graph.until(lambda: "notify_setpoints_stop" in server.events)
    server.job.process.send_signal(signal.SIGINT)
    graph.until(lambda: server.job.process.poll() is not None)
    graph.spin(0.5)

    assert (server.commander.cuts, server.commander.hovers_by_itself) == (0, True)
    assert ("does not answer" in server.job.finish().err) == (delays[0] == 5)
    assert server.events.count("notify_setpoints_stop") == (1 if ending == "finished" else 3)
    last, hold = server.requests["setpoint"], server.requests["go_to"]
    assert (last.twist.linear.x, last.acc.x) == (0, 0)
    assert (last.pose.orientation.z, last.pose.position.z) == pytest.approx((0.6, 0.6))
    assert (hold.relative, hold.goal.x, hold.goal.y, hold.goal.z) == (True, 0, 0, 0)
