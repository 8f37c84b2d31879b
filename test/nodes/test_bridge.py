import math
import signal
import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import String
from support.vehicles import IdealVehicle
from support.wall_bridge import WallBridge

from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AccelerationCommand, AgentState, EngagementStatus, VehicleStatus
from tadef_ros.nodes.runtime.publishers import LATCHED, ChangePublisher, MessagePublisher


@pytest.mark.parametrize("preset", ["mavros", "gazebo"])
def test_odometry_becomes_the_field_state(graph, preset):
    """MAVROS's publisher is best effort. The vehicle is tilted, and its q alternates with -q."""
    origin = {"flight.evader.origin": [10, -20, 1]}
    bridge = graph.start("bridge", scenario="lab", preset=preset, parameters=origin)
    vehicle = IdealVehicle(graph, "evader", (1, 2, 3), preset)
    states = graph.collect(AgentState, "evader/state")
    statuses = graph.collect(VehicleStatus, "evader/vehicle")
    graph.until(lambda: len(states) > 5 and statuses and not statuses[-1].fault)
    assert (states[-1].x, states[-1].y, states[-1].vx, states[-1].vy) == (11, -18, 0, 0)
    assert statuses[-1].height == 4

    vehicle.obedient, vehicle.velocity = False, np.array([2.0, -1.0, 0.0])
    graph.until(lambda: states[-1].vx)
    states.clear()
    graph.spin(0.2)
    vehicle.yaw_rate = 2.0
    graph.until(lambda: vehicle.euler[2] < -2)  # from 90 degrees, through 180
    assert np.array([(s.vx, s.vy) for s in states]) == pytest.approx(
        np.tile([2, -1], (len(states), 1))
    )
    assert not statuses[-1].warning

    vehicle.position[0] = math.nan
    graph.until(lambda: "not finite" in statuses[-1].fault)
    assert all(math.isfinite(state.x) for state in states)
    assert not np.any([velocity for _, velocity in vehicle.setpoints])
    bridge.process.terminate()
    bridge.finish()


def test_a_mislabelled_twist_names_the_setting(graph):
    bridge = graph.start("bridge", scenario="lab")
    vehicle = IdealVehicle(graph, "evader", (0, 0, 2))
    vehicle.obedient, vehicle.world_twist, vehicle.velocity = False, True, np.array([1.0, 0, 0])
    reports = graph.collect(DiagnosticArray, "diagnostics")
    graph.until(lambda: reports and "twist_frame ('body')" in reports[-1].status[0].message)
    assert "twist_frame" in bridge.err


def test_a_pose_is_carried_by_tf_static_and_the_referee_hears_of_its_root(graph, stacks):
    above = TransformStamped(child_frame_id="uav/odom")
    above.header.frame_id, above.transform.translation.x = "hall", 5.0
    static = MessagePublisher(graph.node, stacks("tf2_msgs/msg/TFMessage"), "/tf_static", LATCHED)
    static.message.transforms = [above]
    static.send()
    ChangePublisher(graph.node, String, "pursuer/frame").say(data="yard")
    referee = graph.start("referee", scenario="lab")
    bridge = WallBridge(graph, odometry_topic="uav/pose", odometry_type="pose")
    bridge.publishers.clear()
    pose = bridge.publish(PoseStamped, "uav/pose")
    pose.header.frame_id, pose.pose.position.x, pose.pose.position.z = "uav/odom", 1.0, 2.0
    states = graph.collect(AgentState, "evader/state")
    graph.until(lambda: states and states[-1].x == 6)
    graph.until(lambda: "the evader's in hall" in referee.err)
    assert "the pursuer's in yard" in referee.err


def test_the_referee_refuses_origins_that_are_far_off_unless_one_has_no_fix(graph):
    graph.start("referee", scenario="lab")
    statuses = graph.collect(EngagementStatus, "engagement/status")
    evader, pursuer = (ChangePublisher(graph.node, NavSatFix, f"{r}/origin") for r in ROLES[::2])
    evader.say(latitude=47.0, longitude=8.0)
    pursuer.say(latitude=47.0005, longitude=8.0)
    graph.until(lambda: statuses and "56 m off" in statuses[-1].reason)
    pursuer.say(status=NavSatStatus(status=NavSatStatus.STATUS_NO_FIX))
    graph.until(lambda: "waiting for" in statuses[-1].reason)


class Flying(WallBridge):
    """A bridge in its test move, with no referee's node to watch over it."""

    def __init__(self, graph, **options):
        super().__init__(graph, preset="gazebo", **options)
        self.vehicle = IdealVehicle(graph, "evader", (0, 0, 2), "gazebo", noise=0.001)
        self.publish(AccelerationCommand, "evader/command")
        self.says("")
        self.referee.phase = "positioning"
        graph.until(lambda: self.vehicle.velocity.any())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_each_signal_leaves_the_vehicle_stopped(graph, number):
    bridge = Flying(graph)
    bridge.job.process.send_signal(number)
    graph.until(lambda: bridge.job.process.poll() is not None)
    bridge.job.finish()
    graph.until(lambda: not bridge.vehicle.velocity.any(), timeout=5)


def test_a_command_whose_stamp_is_old_is_not_heard(graph):
    bridge = Flying(graph, **{"flight.timeout": 1.5})
    old = bridge.publishers.pop()
    bridge.refresh = lambda: old.send(time.time_ns() - 60 * 10**9)
    bridge.referee.phase = "engaged"
    bridge.says("the evader's guidance node is lost")


@pytest.mark.parametrize(
    ("kind", "topic"), [(Twist, "model/evader/cmd_vel"), (AccelerationCommand, "evader/command")]
)
def test_in_flight_the_bridge_itself_looks_for_a_second_publisher(graph, kind, topic):
    bridge = Flying(graph)
    graph.node.create_publisher(kind, topic, 1)
    bridge.says(f"{topic} has a second publisher")
    graph.until(lambda: not bridge.vehicle.velocity.any(), timeout=5)
