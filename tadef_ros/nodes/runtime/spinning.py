"""Spins a node until it stops itself."""

from collections.abc import Callable
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor

from tadef_ros.errors import TadefError

# Without a timeout, the events executor in the rclpy 7.1.6 wheel busy-loops and serves no timer.
SPIN_TIMEOUT = 0.1


def make_executor() -> Any:
    """Return the events executor, which is several times faster, where rclpy has it."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


class Spinner:
    """Runs a node's callbacks until `stop`."""

    def __init__(self, node: Any) -> None:
        self._node, self._steady = node, Clock(clock_type=ClockType.STEADY_TIME)
        self._error: TadefError | None = None
        self.stopped = False

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """Call `callback` on the steady clock, which no simulated time can pause."""

        def guarded() -> None:
            try:
                callback()
            except TadefError as error:  # the executor would print a traceback
                self.stop(error)

        self._node.create_timer(period, guarded, clock=self._steady)

    def stop(self, error: TadefError | None = None) -> None:
        """End `spin`, which then raises `error` if there is one."""
        self._error, self.stopped = self._error or error, True

    def spin(self) -> None:
        """Serve the node."""
        executor = make_executor()
        executor.add_node(self._node)
        while not self.stopped:
            executor.spin_once(timeout_sec=SPIN_TIMEOUT)
        executor.shutdown()
        if self._error:
            raise self._error
