"""A node's line on the diagnostics topic."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from tadef_ros import topics
from tadef_ros.nodes.runtime.publishers import MessagePublisher

PERIOD = 1.0  # s


class DiagnosticsPublisher(MessagePublisher):
    """Publishes at once when something changes, and otherwise once a second."""

    def __init__(self, node: Any) -> None:
        super().__init__(node, DiagnosticArray, topics.DIAGNOSTICS)
        self._name, self._said, self._said_at = node.get_fully_qualified_name(), "", 0.0

    def report(
        self, stamp: int, fine: str, warning: str = "", error: str = "", **facts: str
    ) -> None:
        """Report the gravest of the three that is not empty. The `facts` go with it."""
        text, now = error or warning or fine, time.monotonic()
        if text != self._said or now - self._said_at > PERIOD:
            level = "ERROR" if error else "WARN" if warning else "OK"
            self.message.status = [
                DiagnosticStatus(
                    level=getattr(DiagnosticStatus, level),
                    name=self._name,
                    message=text,
                    values=[KeyValue(key=key, value=value) for key, value in facts.items()],
                )
            ]
            self.send(stamp)
            self._said, self._said_at = text, now
