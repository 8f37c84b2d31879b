"""Spins a node until it stops itself."""

from collections.abc import Callable
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor

from tadef_ros.errors import TadefError

# Without a timeout, the events executor in the rclpy 7.1.6 wheel busy-loops and serves no timer.
SPIN_TIMEOUT = 0.1
IDLE_PERIOD = 0.25  # s; an autopilot leaves its offboard mode after 0.5 s without a setpoint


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
        self._timers: list[tuple[Any, float]] = []
        self.stopped = self._is_idle = False

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """Call `callback` on the steady clock, which no simulated time can pause."""

        def guarded() -> None:
            try:
                callback()
            except TadefError as error:  # the executor would print a traceback
                self.stop(error)

        self._timers.append((self._node.create_timer(period, guarded, clock=self._steady), period))

    def set_idle(self, is_idle: bool) -> None:
        """Slow the timers down, or bring them back at once. Messages are served as ever."""
        if is_idle != self._is_idle:
            self._is_idle = is_idle
            for timer, period in self._timers:
                timer.timer_period_ns = round(max(period, IDLE_PERIOD * is_idle) * 1e9)
                timer.reset()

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
