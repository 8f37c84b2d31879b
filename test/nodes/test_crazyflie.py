"""The `crazyswarm2` preset as on hardware: the real interfaces, and a server of the test's own."""

import signal
import time

import pytest
from geometry_msgs.msg import PoseStamped

from tadef_ros.flight.stacks.crazyswarm import POSE_SOURCES
from tadef_ros.msg import AgentState, EngagementStatus, VehicleStatus
from tadef_ros.nodes.runtime.publishers import SENSOR, MessagePublisher, fill

messages = pytest.importorskip("crazyflie_interfaces.msg", reason="Crazyswarm2 is absent")
services = pytest.importorskip("crazyflie_interfaces.srv")


class Server:
    """One Crazyflie that goes wherever it is told. `events` is what it was asked, in order."""

    def __init__(self, graph):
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
            graph.node.create_service(kind, f"cf1/{name}", self._noting(name))
        graph.node.create_timer(0.02, self._tick)

    def _noting(self, name):
        def note(request, response):
            self.events.append(name)
            self.requests[name] = request
            return response

        return note

    def _obey(self, message):
        self.events.append("setpoint")
        self.requests["setpoint"], self.pose.message.pose.position = message, message.pose.position

    def _tick(self):
        self.pose.send(time.time_ns())
        self.referee.send()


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


@pytest.mark.parametrize("ending", ["abort", "ctrl-c"])
def test_it_is_left_alone_until_the_start_and_then_handed_back(graph, ending):
    server = Server(graph)
    graph.until(lambda: len(server.statuses) > 50 and not server.statuses[-1].fault)
    graph.until(lambda: not server.statuses[-1].warning)
    assert not server.events

    server.referee.message.phase = "positioning"
    graph.until(lambda: server.pose.message.pose.position.x < -0.05)
    if ending == "abort":
        server.referee.message.phase = "finished"
    else:
        server.bridge.process.send_signal(signal.SIGINT)
    graph.until(lambda: "go_to" in server.events)
    graph.spin(0.3)

    assert server.events[-3:] == ["setpoint", "notify_setpoints_stop", "go_to"]
    last, hold = server.requests["setpoint"], server.requests["go_to"]
    assert (last.twist.linear.x, last.acc.x) == (0, 0)
    assert (last.pose.orientation.z, last.pose.position.z) == pytest.approx((0.6, 0.6))
    assert (hold.relative, hold.goal.x, hold.goal.y, hold.goal.z) == (True, 0, 0, 0)
