import math

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TransformStamped
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import String
from support.vehicles import IdealVehicle
from support.wall_bridge import WallBridge

from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AgentState, EngagementStatus, VehicleStatus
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
