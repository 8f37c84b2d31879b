"""`python -m tadef_ros.launcher.relay.ros_side BRIDGE_YAML COMMAND... --ros-args ...`.

It carries the topics that the file gives ros_gz_bridge. The command starts `gazebo_side.py`.
"""

import json
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial, reduce
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import IO, Any

import rclpy
import yaml
from rclpy.signals import SignalHandlerOptions

from tadef_ros.launcher.relay.fields import FIELDS
from tadef_ros.nodes.runtime.entry import StopRequest
from tadef_ros.nodes.runtime.spinning import Spinner

DEPTH = 10  # as in ros_gz_bridge
POLL = 0.1  # s

Sender = Callable[[list[Any]], None]


def _sender(publisher: Any, message: Any, fields: Iterable[str]) -> Sender:
    paths = [field.split(".") for field in fields]
    places = [(reduce(getattr, path[:-1], message), path[-1]) for path in paths]

    def send(values: list[Any]) -> None:
        for (part, name), value in zip(places, values, strict=True):
            setattr(part, name, value)
        publisher.publish(message)

    return send


def _to_gazebo(pipe: IO[bytes], topic: str, pick: Callable[[Any], Any], message: Any) -> None:
    with suppress(BrokenPipeError):  # its end is noticed on the other pipe
        pipe.write(f"{json.dumps([topic, pick(message)])}\n".encode())
        pipe.flush()


def _to_ros(pipe: IO[bytes], senders: dict[str, Sender]) -> None:
    for topic, values in map(json.loads, pipe):
        senders[topic](values)


def _route(entry: dict[str, str]) -> tuple[str, str, list[str], bool]:
    name = entry["gz_type_name"].rpartition(".")[2]
    return entry["gz_topic_name"], name, [*FIELDS[name].values()], entry["direction"] == "ROS_TO_GZ"


def _connect(node: Any, entries: list[dict[str, str]], pipe: IO[bytes]) -> dict[str, Sender]:
    senders = {}
    for entry in entries:
        topic, name, _, is_to_gazebo = _route(entry)
        module, _, class_name = entry["ros_type_name"].replace("/", ".").rpartition(".")
        kind, ros_topic = getattr(import_module(module), class_name), entry["ros_topic_name"]
        if is_to_gazebo:
            take = partial(_to_gazebo, pipe, topic, attrgetter(*FIELDS[name]))
            node.create_subscription(kind, ros_topic, take, DEPTH)
        else:
            publisher = node.create_publisher(kind, ros_topic, DEPTH)
            senders[topic] = _sender(publisher, kind(), FIELDS[name])
    return senders


def main(arguments: list[str]) -> None:
    """Relay until asked to stop, or until the other side ends."""
    should_stop = StopRequest()
    file, *command = arguments[: arguments.index("--ros-args")]
    entries = yaml.safe_load(Path(file).read_text(encoding="utf-8"))
    command.append(json.dumps(list(map(_route, entries))))
    other = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert other.stdin
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("gazebo_relay")
    senders = _connect(node, entries, other.stdin)
    reader = threading.Thread(target=_to_ros, args=(other.stdout, senders))
    reader.start()

    def stop_if_due() -> None:
        if should_stop() or not reader.is_alive():
            spinner.stop()

    spinner = Spinner(node)
    spinner.every(POLL, stop_if_due)
    try:
        spinner.spin()
    finally:
        other.kill()
        reader.join()
    node.destroy_node()
    rclpy.shutdown()
    sys.exit(0 if should_stop() else 1)


if __name__ == "__main__":
    main(sys.argv[1:])
