import rclpy
from std_msgs.msg import Empty

from tadef_ros.msg import VehicleStatus


def test_two_mavros_nodes_with_one_system_id_are_named(graph):
    def mavros(role, system_id):
        node = rclpy.create_node("mavros", namespace=f"/{role}/mavros")
        graph.callback(node.destroy_node)
        node.create_publisher(Empty, f"/uas{system_id}/mavlink_sink", 1)

    mavros("evader", 1), mavros("defender", 2), mavros("visitor", 2)
    graph.start("bridge", scenario="lab", preset="mavros")
    statuses = graph.collect(VehicleStatus, "evader/vehicle")
    graph.until(lambda: len(statuses) > 40)
    assert not statuses[-1].warning

    mavros("pursuer", 1)
    graph.until(lambda: "/pursuer/mavros" in statuses[-1].warning)
    assert "/evader/mavros and /pursuer/mavros share the system id 1" in statuses[-1].warning
