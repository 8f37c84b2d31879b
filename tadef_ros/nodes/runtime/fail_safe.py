"""A node that vehicles depend on, which must outlive an error of its own to stop them."""

from collections.abc import Callable
from typing import Any

from tadef_ros.faults import Fault
from tadef_ros.nodes.runtime.base import OptionsT, TadefNode

LOG_PERIOD = 5.0  # s; an error may come again with each message


class FailSafeNode(TadefNode[OptionsT]):
    """An error in any of its subscriptions or timers goes to `fail`, and the node spins on."""

    def fail(self, error: Exception) -> Fault:
        """Stop whatever flies, and return the reason."""
        raise NotImplementedError

    def _guarded(self, callback: Callable[..., None], *arguments: Any) -> None:
        try:
            callback(*arguments)
        except Exception as error:
            self.get_logger().error(str(self.fail(error)), throttle_duration_sec=LOG_PERIOD)

    def create_subscription(
        self, kind: Any, topic: str, callback: Callable[[Any], None], *more: Any, **options: Any
    ) -> Any:
        """Subscribe as rclpy does. However many messages wait, they hold up no timer or signal."""

        def take(message: Any) -> None:
            if not self.spinner.stopped:
                self._guarded(callback, message)
                self.spinner.catch_up()

        return super().create_subscription(kind, topic, take, *more, **options)

    def every(self, period: float, *callbacks: Callable[[], None]) -> None:
        """Call each on the steady clock, even if the one before it fails."""

        def call_all() -> None:
            for callback in callbacks:
                self._guarded(callback)

        self.spinner.every(period, call_all)
