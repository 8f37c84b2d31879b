"""A real rclpy node in the test's process, beside real node processes."""

import time
from contextlib import ExitStack
from pathlib import Path

import rclpy
from rclpy.signals import SignalHandlerOptions

from support.processes import Tadef, wait_until
from tadef_ros.launcher.processes import node_command
from tadef_ros.launcher.roster import NodeSpec
from tadef_ros.nodes.runtime.publishers import RELIABLE
from tadef_ros.nodes.runtime.spinning import make_executor


class Graph(ExitStack):
    def __init__(self):
        super().__init__()
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        self.callback(rclpy.shutdown)
        self.node = rclpy.create_node("test")
        self.callback(self.node.destroy_node)
        self._executor = make_executor()
        self._executor.add_node(self.node)
        self.callback(self._executor.shutdown)
        self._runner = self.enter_context(Tadef())

    def start(
        self, executable, name=None, namespace="/", extra=(), parameters=None, broken="", **more
    ):
        """The method that is named as `broken` raises once the file `break` exists."""
        spec = NodeSpec(executable, name or executable, (parameters or {}) | more)
        program = node_command(spec, namespace)
        if broken:
            program[1:3] = Path(__file__).with_name("broken_node.py"), broken
        return self._runner.start(*extra, program=program)

    def collect(self, kind, topic, qos=RELIABLE):
        messages = []
        self.node.create_subscription(kind, topic, lambda m: messages.append(m), qos)
        return messages

    def until(self, condition, timeout=60.0):
        try:
            return wait_until(
                condition, timeout, lambda: self._executor.spin_once(timeout_sec=0.02)
            )
        except AssertionError as error:
            raise AssertionError("\n".join([str(error), *map(str, self._runner.jobs)])) from None

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready)
        future = client.call_async(kind.Request(**fields))
        self.until(future.done, timeout=10)
        return future.result()
