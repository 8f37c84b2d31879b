"""Spins a node until it stops itself."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from tadef_ros.errors import InputError, TadefError

# Without a timeout, the events executor in the rclpy 7.1.6 wheel busy-loops and serves no timer.
SPIN_TIMEOUT = 0.1
OVERDUE = 0.03  # s
IDLE_PERIOD = 0.25  # s; an autopilot leaves its offboard mode after 0.5 s without a setpoint


@contextmanager
def ros_running() -> Iterator[None]:
    """Start ROS for a command that makes a node of its own, and keeps the signals to itself."""
    try:
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS cannot start: {error}") from error
    try:
        yield
    finally:
        rclpy.shutdown()


def make_executor() -> Any:
    """Return the events executor, which is several times faster, where rclpy has it."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


@dataclass
class _Task:
    callback: Callable[[], None]
    period: float
    timer: Any = None
    ran_at: float = 0.0
    was_caught_up: bool = False  # so its timer's turn, which waits in the queue, has been taken


class Spinner:
    """Runs a node's callbacks until `stop`."""

    def __init__(self, node: Any) -> None:
        self._node, self._steady = node, Clock(clock_type=ClockType.STEADY_TIME)
        self._error: TadefError | None = None
        self._end = Future()
        self._tasks: list[_Task] = []
        self.stopped = self._is_idle = False

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """Call `callback` on the steady clock, which no simulated time can pause."""
        task = _Task(callback, period, ran_at=time.monotonic())
        task.timer = self._node.create_timer(period, lambda: self._ring(task), clock=self._steady)
        self._tasks.append(task)

    def _ring(self, task: _Task) -> None:
        if not task.was_caught_up:
            self._run(task)
        task.was_caught_up = False

    def _run(self, task: _Task) -> None:
        task.ran_at = time.monotonic()
        try:
            task.callback()
        except TadefError as error:  # the executor would print a traceback
            self.stop(error)

    def _period(self, task: _Task) -> float:
        return max(task.period, IDLE_PERIOD * self._is_idle)

    def catch_up(self) -> None:
        """Run the timers that are overdue. The executor serves none until its queue is empty."""
        now = time.monotonic()
        for task in self._tasks:
            if now - task.ran_at > self._period(task) + OVERDUE and not self.stopped:
                task.was_caught_up = True
                self._run(task)

    def set_idle(self, is_idle: bool) -> None:
        """Slow the timers down, or bring them back at once. Messages are served as ever."""
        if is_idle != self._is_idle:
            self._is_idle = is_idle
            for task in self._tasks:
                task.timer.timer_period_ns = round(self._period(task) * 1e9)
                task.timer.reset()

    def stop(self, error: TadefError | None = None) -> None:
        """End `spin`, which then raises `error` if there is one."""
        self._error, self.stopped = self._error or error, True
        self._end.set_result(None)

    def spin(self) -> None:
        """Serve the node."""
        executor = make_executor()
        executor.add_node(self._node)
        while not self.stopped:
            # This costs less for each message than `spin_once` does.
            executor.spin_until_future_complete(self._end, timeout_sec=SPIN_TIMEOUT)
        executor.shutdown()
        if self._error:
            raise self._error
