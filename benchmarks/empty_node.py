"""A node that exchanges an engagement's messages and computes nothing: the baseline."""

import sys
import time
from functools import partial

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock

from tadef_ros import topics
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AccelerationCommand, AgentState, EngagementStatus, SharedAcceleration
from tadef_ros.nodes.runtime.publishers import RELIABLE
from tadef_ros.nodes.runtime.spinning import SPIN_TIMEOUT, make_executor

STEPS = 3000
STATES = [(AgentState, topics.STATE.format(role)) for role in ROLES]
COMMANDS = [(AccelerationCommand, topics.COMMAND.format(role)) for role in ROLES]
SHARED = (SharedAcceleration, topics.SHARED)
WIRING = {  # what each node waits for, and what it then sends
    "simulator": (COMMANDS, [*STATES, (Clock, topics.CLOCK), (EngagementStatus, topics.STATUS)]),
    "evader": (STATES, [SHARED, COMMANDS[0]]),
    "defender": ([*STATES, SHARED], [COMMANDS[1]]),
    "pursuer": (STATES, [COMMANDS[2]]),
}


def main(name: str, executor_kind: str) -> None:
    """Answer each full set of inputs. The simulator prints its step rate and ends."""
    rclpy.init()
    node, (inputs, outputs) = rclpy.create_node(name), WIRING[name]
    senders = [partial(node.create_publisher(t, n, RELIABLE).publish, t()) for t, n in outputs]
    received = 0

    def take(message: object) -> None:
        nonlocal received
        received += 1
        if received % len(inputs) == 0:
            for send in senders:
                send()

    for kind, topic in inputs:
        node.create_subscription(kind, topic, take, RELIABLE)
    executor = make_executor() if executor_kind == "ours" else SingleThreadedExecutor()
    executor.add_node(node)
    if name == "simulator":
        while not all(node.count_publishers(topic) for _, topic in inputs):
            time.sleep(0.1)
        time.sleep(1.0)  # for the others to discover us too
        for send in senders:
            send()
    began = time.perf_counter()
    while name != "simulator" or received < STEPS * len(inputs):
        executor.spin_once(timeout_sec=SPIN_TIMEOUT)
    print(f"{STEPS / (time.perf_counter() - began):.0f} steps/s")


if __name__ == "__main__":
    main(*sys.argv[1:])
