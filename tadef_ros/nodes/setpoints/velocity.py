"""A velocity as a `Twist` or, where MAVROS takes it, with its acceleration."""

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
        self._is_target_heard = False
        if interface.feed_forward_topic and is_installed(FEED_FORWARD_TYPE):
            kind = message_class(FEED_FORWARD_TYPE)
            topic = interface.feed_forward_topic.replace("{agent}", self.vehicle.role)
            self._target = MessagePublisher(self.node, kind, topic, self.qos)
            target = self._target.message
            target.header.frame_id, target.coordinate_frame = "map", kind.FRAME_LOCAL_NED
            target.type_mask = kind.IGNORE_PX | kind.IGNORE_PY | kind.IGNORE_PZ | kind.IGNORE_YAW

    def look_around(self) -> None:
        """See whether the feed-forward has a taker.

        A recorder or the command line does not count as one.
        """
        if self._target:
            topic = self._target.publisher.topic_name
            names = (one.node_name for one in self.node.get_subscriptions_info_by_topic(topic))
            self._is_target_heard = any("recorder" not in n and n[:1] != "_" for n in names)

    def send(self, now: float) -> None:
        """Publish the setpoint for this moment."""
        vehicle = self.vehicle
        if self._target and self._is_target_heard and (demand := vehicle.feed_forward(now)):
            fill(self._target.message.velocity, "xyz", demand.velocity)
            fill(self._target.message.acceleration_or_force, "xyz", demand.acceleration)
            self._target.send(vehicle.stamp)
        else:
            fill(self._twist.linear, "xyz", vehicle.setpoint(now))
            self.publisher.send(vehicle.stamp)
