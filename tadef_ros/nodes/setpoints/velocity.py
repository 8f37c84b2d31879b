"""A velocity as a `Twist` or, where MAVROS takes it, with its acceleration."""

from tadef_ros.flight.safety.checks import ZERO
from tadef_ros.flight.safety.dispatch import Steering
from tadef_ros.flight.stacks.message_types import FEED_FORWARD_TYPE, is_installed, message_class
from tadef_ros.nodes.runtime.publishers import MessagePublisher, fill
from tadef_ros.nodes.setpoints.output import Output


class VelocityOutput(Output):
    """Sends on one topic at a time, since an autopilot would alternate between two."""

    def connect(self) -> None:
        """Offer the feed-forward, if there is a topic and a type for it."""
        message, interface = self.publisher.message, self.interface
        self._twist = getattr(message, "twist", message)
        if self._twist is not message:
            message.header.frame_id = "base_link" if interface.setpoint_frame == "body" else "map"
        self._target: MessagePublisher | None = None
        if interface.feed_forward_topic and is_installed(FEED_FORWARD_TYPE):
            kind = message_class(FEED_FORWARD_TYPE)
            topic = interface.feed_forward_topic.replace("{agent}", self.vehicle.role)
            self._target = MessagePublisher(self.node, kind, topic, self.qos)
            target = self._target.message
            target.header.frame_id, target.coordinate_frame = "map", kind.FRAME_LOCAL_NED

    def look_around(self) -> None:
        """See whether the feed-forward has a taker.

        A recorder or the command line does not count as one.
        """
        if self._target:
            topic = self._target.publisher.topic_name
            names = (one.node_name for one in self.node.get_subscriptions_info_by_topic(topic))
            is_heard = any("recorder" not in name and name[:1] != "_" for name in names)
            self.vehicle.dispatcher.learn(offers_position=is_heard)

    def steer(self, steering: Steering) -> None:
        """Publish a setpoint."""
        velocity, acceleration, position = steering.setpoint
        if self._target and self.vehicle.dispatcher.channel.offers_position:
            target = self._target.message
            no_position = target.IGNORE_PX | target.IGNORE_PY | target.IGNORE_PZ
            target.type_mask = target.IGNORE_YAW | (0 if position else no_position)
            fill(target.position, "xyz", position or ZERO)
            fill(target.velocity, "xyz", velocity)
            fill(target.acceleration_or_force, "xyz", acceleration)
            self._target.send(self.vehicle.stamp)
        else:
            fill(self._twist.linear, "xyz", velocity)
            self.publisher.send(self.vehicle.stamp)
