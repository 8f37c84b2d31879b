"""Crazyswarm2's `FullState`, and the hand-back without which the firmware cuts the motors."""

import time
from threading import Thread
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from transforms3d.euler import euler2quat

from tadef_ros.flight.stacks.crazyflie_hand_back import HandBack
from tadef_ros.nodes.inputs.wiring import hand_back_clients
from tadef_ros.nodes.runtime.publishers import fill
from tadef_ros.nodes.setpoints.output import Output

HOLD_TIME = 1  # s in which the vehicle's own planner comes to rest
PERIOD = 0.02  # s between the steps of a hand-back


class FullStateOutput(Output):
    """Keeps the heading that the vehicle had when the setpoints began."""

    def connect(self) -> None:
        """Prepare the hand-back, on a node of its own so that it outlasts the bridge's spinning."""
        self.publisher.message.header.frame_id = "world"
        self._has_heading = False
        self._clients: list[Any] = []
        self._hand_back: HandBack | None = None
        self._thread = Thread()
        if self.clock.is_simulated:  # the simulator holds the last setpoint, and go_to crashes it
            return
        name, namespace = f"{self.node.get_name()}_hand_back", self.node.get_namespace()
        self._caller = rclpy.create_node(
            name, namespace=namespace, use_global_arguments=False, start_parameter_services=False
        )
        self._clients = self._go_to, self._notify = hand_back_clients(self._caller, self.topic)

    @property
    def is_handing_back(self) -> bool:
        """Whether a `go_to` or a setpoint may still come."""
        return self._thread.is_alive()

    def finish(self) -> None:
        """Repeat nothing that would cancel a `land`."""
        if self._hand_back:
            self._hand_back.may_be_landing = True

    def send(self, now: float) -> None:
        """Publish the setpoint for this moment."""
        message, demand = self.publisher.message, self.vehicle.own_demand(now)
        if demand is None or self._hand_back:
            return
        if not self._has_heading:
            fill(message.pose.orientation, "wxyz", euler2quat(0.0, 0.0, self.vehicle.own_yaw))
            self._has_heading = True
        fill(message.pose.position, "xyz", demand.position)
        fill(message.twist.linear, "xyz", demand.velocity)
        fill(message.acc, "xyz", demand.acceleration)
        self.publisher.send(self.vehicle.stamp)

    def hold(self) -> None:
        """Send the last setpoint again."""
        self.publisher.send(self.vehicle.stamp)

    def go_to(self) -> Any:
        """Start the vehicle's planner, on a hover where it is."""
        request = self._go_to.srv_type.Request(relative=True)
        request.duration.sec = HOLD_TIME
        return self._go_to.call_async(request)

    def notify(self) -> Any:
        """Put that planner in charge."""
        return self._notify.call_async(self._notify.srv_type.Request())

    def _see_through(self, hand_back: HandBack) -> None:
        executor, has_warned = SingleThreadedExecutor(), False
        executor.add_node(self._caller)
        while hand_back.step(time.monotonic()):
            executor.spin_once(timeout_sec=PERIOD)
            if hand_back.is_in_doubt and not has_warned:
                has_warned = True
                self.node.get_logger().error(
                    f"Crazyswarm2's server does not answer, so the {self.vehicle.role} may not "
                    "have been handed back, and may fall once this bridge has ended"
                )
        executor.remove_node(self._caller)
        executor.shutdown()

    def hand_back(self) -> None:
        """Begin to give the vehicle to its own planner. The bridge goes on meanwhile."""
        if not self._clients:
            super().hand_back()
        if self._hand_back or not (self._clients and self._has_heading):  # or nothing was sent
            return
        self._hand_back = HandBack(self)
        self._thread = Thread(target=self._see_through, args=(self._hand_back,), daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Finish the hand-back, with or without the server's answers."""
        if self._hand_back:
            self._hand_back.is_ending = True
            self._thread.join()
