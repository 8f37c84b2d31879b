"""MAVROS's service for the rate of a message. Unlike its others, it can move no vehicle."""

from contextlib import suppress
from typing import Any

from tadef_ros.errors import TadefError
from tadef_ros.flight.safety.streams import StreamRequest
from tadef_ros.flight.stacks.message_types import message_class
from tadef_ros.flight.stacks.presets import Interface


class StreamClient:
    """It does nothing for another stack, or where MAVROS's types are not installed."""

    def __init__(self, node: Any, interface: Interface, role: str) -> None:
        stack, namespace = interface.stack_and_namespace(role)
        self._client = self._answer = None
        if stack == "mavros":
            with suppress(TadefError):
                kind = message_class("mavros_msgs/srv/MessageInterval")
                self._client = node.create_client(kind, f"{namespace}/set_message_interval")

    def ask(self, request: StreamRequest) -> None:
        """Send a request. Its answer is of no use, since the stream itself shows the outcome."""
        if self._client:
            if self._answer:
                self._client.remove_pending_request(self._answer)
            message = self._client.srv_type.Request()
            message.message_id, message.message_rate = request
            self._answer = self._client.call_async(message)
