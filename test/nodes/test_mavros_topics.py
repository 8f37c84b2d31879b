"""The `mavros` preset, with MAVROS's topics and their quality of service."""

import time

import rclpy
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, NavSatFix
from std_msgs.msg import Empty
from support.wall_bridge import WallBridge

from tadef_ros.nodes.runtime.publishers import LATCHED, SENSOR, MessagePublisher


class Mavros(WallBridge):
    """Its estimate reads 1.1 m, wherever it is."""

    def __init__(self, graph):
        super().__init__(graph, preset="mavros")
        self.pose = self.publish(Odometry, "evader/mavros/local_position/odom", SENSOR).pose.pose
        self.setpoints = graph.collect(TwistStamped, "evader/mavros/setpoint_velocity/cmd_vel")

    def refresh(self):
        position = self.pose.position
        position.x, position.z = 0.001 - position.x, 1.1


def test_from_the_ground_to_a_pilots_taking_over(graph, stacks):
    vehicle = Mavros(graph)
    state = vehicle.publish(stacks("mavros_msgs/msg/State"), "evader/mavros/state", LATCHED)
    kind = stacks("mavros_msgs/msg/ExtendedState")
    landed = vehicle.publish(kind, "evader/mavros/extended_state", LATCHED, landed_state=1)
    battery = vehicle.publish(BatteryState, "evader/mavros/battery", SENSOR, percentage=0.1)
    kind = stacks("geographic_msgs/msg/GeoPointStamped")
    origin = MessagePublisher(graph.node, kind, "evader/mavros/global_position/gp_origin", LATCHED)
    origin.message.position.latitude = 47.0
    origin.send()  # once, before the bridge is there
    origins = graph.collect(NavSatFix, "evader/origin", LATCHED)

    vehicle.says("its link is lost")
    state.connected, state.mode = True, "GUIDED"
    vehicle.says("the evader is not armed")
    state.armed = True
    vehicle.says("the evader is not airborne")
    graph.spin(1.3)
    assert not vehicle.setpoints  # which would cancel ArduCopter's take-off
    landed.landed_state = 2
    vehicle.says("the evader's battery is low (10%)")
    battery.percentage, state.system_status = 0.9, 5
    vehicle.says("the evader's autopilot is in a failsafe")
    state.system_status = 4
    vehicle.says("")
    graph.until(lambda: vehicle.setpoints and origins)
    assert (origins[-1].latitude, origins[-1].status.status) == (47, 0)

    vehicle.referee.phase = "positioning"
    graph.until(lambda: vehicle.setpoints[-1].twist.linear.x)
    state.mode = "LOITER"
    vehicle.says("the evader has left Guided mode")
    graph.until(lambda: not vehicle.setpoints[-1].twist.linear.x)
    assert "gives no status" not in vehicle.job.err
    vehicle.assert_only_the_gate_gives(vehicle.setpoints)


def test_what_mavros_latched_before_a_reboot_is_not_believed(graph, stacks):
    kind = stacks("mavros_msgs/msg/ExtendedState")
    landed = MessagePublisher(graph.node, kind, "evader/mavros/extended_state", LATCHED)
    landed.message.landed_state = 1
    landed.send(time.time_ns() - 60 * 10**9)
    vehicle = Mavros(graph)
    graph.until(lambda: landed.publisher.get_subscription_count() and vehicle.setpoints)
    assert not any("not airborne" in status.fault for status in vehicle.statuses)


def test_no_status_is_logged_once_and_a_shared_system_id_prevents_the_start(graph, stacks):
    def mavros(role, system_id):
        node = rclpy.create_node("mavros", namespace=f"/{role}/mavros")
        graph.callback(node.destroy_node)
        node.create_publisher(Empty, f"/uas{system_id}/mavlink_sink", 1)

    mavros("evader", 1), mavros("defender", 2), mavros("visitor", 2)
    vehicle = Mavros(graph)
    kind = stacks("mavros_msgs/msg/PositionTarget")
    targets = graph.collect(kind, "evader/mavros/setpoint_raw/local")
    graph.until(lambda: targets and "gives no status" in vehicle.job.err)
    vehicle.says("")
    mavros("pursuer", 1)
    vehicle.says("/evader/mavros and /pursuer/mavros share the system id 1")
    vehicle.assert_only_the_gate_gives(targets)
    assert vehicle.job.err.count("gives no status (nothing publishes /evader/mavros/state)") == 1
