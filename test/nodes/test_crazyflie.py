"""The `crazyswarm2` preset as on hardware: the real interfaces, and a server of the test's own."""

import signal
import time
from functools import partial

import pytest
from geometry_msgs.msg import PoseStamped
from support.crazyflie import Commander

from tadef_ros.flight.stacks.crazyswarm import POSE_SOURCES
from tadef_ros.msg import AgentState, EngagementStatus, VehicleStatus
from tadef_ros.nodes.runtime.publishers import SENSOR, MessagePublisher, fill

messages = pytest.importorskip("crazyflie_interfaces.msg", reason="Crazyswarm2 is absent")
services = pytest.importorskip("crazyflie_interfaces.srv")


class Server:
    """One Crazyflie that goes wherever it is told. `events` is what it was asked, in order."""

    def __init__(self, graph, answer_delay, setpoint_delay):
        self.commander, self._later = Commander(time.monotonic()), []
        self._answer_delay, self._setpoint_delay = answer_delay, setpoint_delay
        source = POSE_SOURCES["pose"] | {"vehicle_name": "cf1"}
        self.bridge = graph.start("bridge", scenario="room", preset="crazyswarm2", **source)
        self.pose = MessagePublisher(graph.node, PoseStamped, "cf1/pose")
        fill(self.pose.message.pose.position, "xyz", (0, 0, 0.6))
        fill(self.pose.message.pose.orientation, "wz", (0.8, 0.6))
        self.referee = MessagePublisher(graph.node, EngagementStatus, "engagement/status")
        self.referee.message.phase = "holding"
        self.statuses = graph.collect(VehicleStatus, "evader/vehicle")
        self.events, self.requests = [], {}
        graph.node.create_subscription(messages.FullState, "cf1/cmd_full_state", self._obey, 10)
        for kind, name in (
            (services.NotifySetpointsStop, "notify_setpoints_stop"),
            (services.GoTo, "go_to"),
        ):
            self._serve(graph.node, kind, name)
        graph.node.create_timer(0.02, self._tick)

    def _after(self, delay, action, *arguments):
        self._later.append((time.monotonic() + delay, partial(action, *arguments)))

    def _take(self, name, request):
        self.events.append(name)
        self.requests[name] = request
        self.commander.take(time.monotonic(), name)
        if name == "setpoint":
            self.pose.message.pose.position = request.pose.position

    def _serve(self, node, kind, name):
        def take(request, response):
            self._take(name, request)
            return response

        service = node.create_service(kind, f"cf1/{name}", take)
        service.send_response = partial(self._after, self._answer_delay, service.send_response)

    def _obey(self, message):
        self._after(self._setpoint_delay, self._take, "setpoint", message)

    def _tick(self):
        now, waiting, self._later = time.monotonic(), self._later, []
        for when, action in waiting:
            action() if when <= now else self._later.append((when, action))
        self.commander.advance(time.monotonic())
        self.pose.send(time.time_ns())
        self.referee.send(time.time_ns())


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


@pytest.mark.parametrize("delays", [(0, 0), (0.3, 0.4), (5, 0.1)], ids=str)
@pytest.mark.parametrize("ending", ["abort", "ctrl-c", "both"])
def test_it_is_left_alone_until_the_start_and_then_handed_back(graph, ending, delays):
    server = Server(graph, *delays)
    graph.until(lambda: len(server.statuses) > 50 and not server.statuses[-1].fault)
    graph.until(lambda: not server.statuses[-1].warning)
    assert not server.events

    server.referee.message.phase = "positioning"
    graph.until(lambda: server.pose.message.pose.position.x < -0.05)
    if ending != "ctrl-c":
        server.referee.message.phase = "finished"
        graph.spin(5 if ending == "abort" else 1.1)
        assert not server.commander.cuts
    server.bridge.process.send_signal(signal.SIGINT)
    graph.until(lambda: server.bridge.process.poll() is not None)
    graph.spin(0.5)

    assert (server.commander.cuts, server.commander.hovers_by_itself) == (0, True)
    assert ("does not answer" in server.bridge.finish().err) == (delays[0] == 5)
    last, hold = server.requests["setpoint"], server.requests["go_to"]
    assert (last.twist.linear.x, last.acc.x) == (0, 0)
    assert (last.pose.orientation.z, last.pose.position.z) == pytest.approx((0.6, 0.6))
    assert (hold.relative, hold.goal.x, hold.goal.y, hold.goal.z) == (True, 0, 0, 0)
