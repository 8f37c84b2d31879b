"""Crazyswarm2's `FullState`, and the hand-back without which the firmware cuts the motors."""

import time
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from transforms3d.euler import euler2quat

from tadef_ros.flight.stacks.message_types import message_class
from tadef_ros.nodes.runtime.publishers import fill
from tadef_ros.nodes.setpoints.output import Output

LAST_SETPOINT = 0.1  # s for it to arrive; one that came after the hand-back would undo it
HOLD_TIME = 1  # s in which the vehicle's own commander comes to rest
PATIENCE = 0.4  # s for each answer


class FullStateOutput(Output):
    """Keeps the heading that the vehicle had when the setpoints began."""

    def connect(self) -> None:
        """Prepare the hand-back, on a node of its own so that it can wait for the answers."""
        self.publisher.message.header.frame_id = "world"
        self._has_heading = False
        self._services: list[tuple[Any, Any]] = []
        if self.clock.is_simulated:  # the simulator holds the last setpoint, and go_to crashes it
            return
        name, namespace = f"{self.node.get_name()}_hand_back", self.node.get_namespace()
        self._caller = rclpy.create_node(
            name, namespace=namespace, use_global_arguments=False, start_parameter_services=False
        )
        notify = message_class("crazyflie_interfaces/srv/NotifySetpointsStop")
        go_to = message_class("crazyflie_interfaces/srv/GoTo")
        hold = go_to.Request(relative=True)
        hold.duration.sec = HOLD_TIME
        place = self.topic.rpartition("/")[0]
        for kind, service, request in (
            (notify, "notify_setpoints_stop", notify.Request(remain_valid_millisecs=100)),
            (go_to, "go_to", hold),
        ):
            self._services.append((self._caller.create_client(kind, f"{place}/{service}"), request))

    def look_around(self) -> None:
        """Warn if the vehicle could not be handed back."""
        missing = [client.srv_name for client, _ in self._services if not client.service_is_ready()]
        self.warning = "".join(
            f"the service {name} is missing, so the {self.vehicle.role} cannot be handed back"
            for name in missing[:1]
        )

    def send(self, now: float) -> None:
        """Publish the setpoint for this moment."""
        message, demand = self.publisher.message, self.vehicle.own_demand(now)
        if demand is None:
            return
        if not self._has_heading:
            fill(message.pose.orientation, "wxyz", euler2quat(0.0, 0.0, self.vehicle.own_yaw))
            self._has_heading = True
        fill(message.pose.position, "xyz", demand.position)
        fill(message.twist.linear, "xyz", demand.velocity)
        fill(message.acc, "xyz", demand.acceleration)
        self.publisher.send(self.vehicle.stamp)

    def hand_back(self) -> None:
        """Give the vehicle to its own commander, and tell that to stay where it is."""
        self._has_heading = False
        time.sleep(LAST_SETPOINT)
        executor = SingleThreadedExecutor()
        for client, request in self._services:
            answer = client.call_async(request)
            rclpy.spin_until_future_complete(self._caller, answer, executor, PATIENCE)
            if not answer.done():
                self.node.get_logger().error(f"{client.srv_name} did not answer; land it now")
        executor.shutdown()
