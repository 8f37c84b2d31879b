"""Crazyswarm2's `FullState`, and the two services of a hand-back."""

from typing import Any

from transforms3d.euler import euler2quat

from tadef_ros.flight.safety.dispatch import Steering
from tadef_ros.flight.safety.hand_back import GO_TO, HOLD_TIME, ServiceCall
from tadef_ros.nodes.inputs.wiring import hand_back_clients
from tadef_ros.nodes.runtime.publishers import fill
from tadef_ros.nodes.setpoints.output import Output


class FullStateOutput(Output):
    """Every setpoint has a position and a heading."""

    def connect(self) -> None:
        """Find the services beside the setpoint's topic."""
        self.publisher.message.header.frame_id = "world"
        self._go_to, self._notify = hand_back_clients(self.node, self.topic)
        # The simulator holds the last setpoint, and `go_to` crashes it.
        self.vehicle.dispatcher.learn(hands_back=not self.clock.is_simulated)

    def steer(self, steering: Steering) -> None:
        """Publish a setpoint."""
        message, (velocity, acceleration, position) = self.publisher.message, steering.setpoint
        fill(message.pose.orientation, "wxyz", euler2quat(0.0, 0.0, steering.heading))
        fill(message.pose.position, "xyz", position or ())
        fill(message.twist.linear, "xyz", velocity)
        fill(message.acc, "xyz", acceleration)
        self.publisher.send(self.vehicle.stamp)

    def go_to(self) -> Any:
        """Start the vehicle's planner, on a hover where it is."""
        request = self._go_to.srv_type.Request(relative=True)
        request.duration.sec = HOLD_TIME
        return self._go_to.call_async(request)

    def notify(self) -> Any:
        """Put that planner in charge."""
        return self._notify.call_async(self._notify.srv_type.Request())

    def call(self, request: ServiceCall) -> Any:
        """Call a service, and return the future of its answer."""
        return self.go_to() if request.service == GO_TO else self.notify()
