"""One bridge on the wall clock, with the test as its stack and its referee.

Its timeout is long, so that a busy machine stops nothing. No test here measures a deadline.
"""

import time
from pathlib import Path

from tadef_ros.msg import EngagementStatus, VehicleStatus
from tadef_ros.nodes.runtime.publishers import MessagePublisher


class WallBridge:
    """Each of `publishers` is sent at 50 Hz, after `refresh`."""

    def __init__(self, graph, **options):
        self.graph, self.publishers = graph, []
        options = {"scenario": "lab", "flight.timeout": 3} | options
        self.job = graph.start(
            "bridge", broken="tadef_ros.flight.safety.gate:Gate.admit", **options
        )
        self.referee = self.publish(EngagementStatus, "engagement/status", phase="holding")
        self.statuses = graph.collect(VehicleStatus, "evader/vehicle")
        graph.node.create_timer(0.02, self._tick)

    def publish(self, kind, topic, *qos, **fields):
        """Return a message that is sent from now on."""
        self.publishers.append(MessagePublisher(self.graph.node, kind, topic, *qos))
        for name, value in fields.items():
            setattr(self.publishers[-1].message, name, value)
        return self.publishers[-1].message

    def refresh(self):
        pass

    def _tick(self):
        self.refresh()
        for publisher in self.publishers:
            publisher.send(time.time_ns())

    def says(self, words):
        """Wait for a fault with these words or, with none, for no fault."""

        def is_said():
            fault = self.statuses[-1].fault if self.statuses else None
            return fault is not None and (words in fault if words else not fault)

        try:
            self.graph.until(is_said, timeout=30)
        except AssertionError:
            raise AssertionError(f"{words!r}: {self.statuses[-1:]} {self.job.err}") from None

    def assert_only_the_gate_gives(self, setpoints):
        """With the gate broken, no setpoint at all may come."""
        Path("break").touch()
        self.graph.until(lambda: "a bug" in self.job.err)
        self.graph.spin(0.3)
        setpoints.clear()
        count = len(self.statuses)
        self.graph.until(lambda: len(self.statuses) > count + 10)
        assert not setpoints
