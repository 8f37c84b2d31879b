"""`python gazebo_side.py TRANSPORT MESSAGES ROUTES`: Gazebo's topics, as lines of JSON.

Gazebo's bindings are built for a Python and a C++ library that need not be those of ROS. So this
file is run by that Python, and imports nothing of ours. A line is `[topic, values]`, with the
values of the route's fields.
"""

import json
import os
import signal
import sys
import time
from collections.abc import Callable
from importlib import import_module
from operator import attrgetter
from typing import Any

REPEAT_PERIOD = 0.25  # s


def _printer(topic: str, message: Any, fields: list[str]) -> Callable[[bytes, Any], None]:
    """Return a raw callback. A field with a colon is a key of the header, and comes last."""
    keys = [field[1:] for field in fields if field.startswith(":")]
    pick = attrgetter(*fields[: len(fields) - len(keys)])
    last, last_at = None, 0.0

    def take(data: bytes, _: Any) -> None:
        nonlocal last, last_at
        message.ParseFromString(data)
        values, now = pick(message), time.monotonic()
        # A paused world sends the same time at the rate of its physics.
        if values != last or now - last_at > REPEAT_PERIOD:
            last, last_at = values, now
            header = {one.key: "".join(one.value) for one in message.header.data} if keys else {}
            line = json.dumps([topic, [*values, *(header.get(key, "") for key in keys)]])
            os.write(sys.stdout.fileno(), f"{line}\n".encode())

    return take


def _sender(publisher: Any, message: Any, fields: list[str]) -> Callable[[list[Any]], None]:
    def send(values: list[Any]) -> None:
        for field, value in zip(fields, values, strict=True):
            parent, _, name = field.rpartition(".")
            setattr(attrgetter(parent)(message), name, value)
        publisher.publish(message)

    return send


def main(transport: str, messages: str, routes: str) -> None:
    """Relay until the input ends."""
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    bindings = import_module(transport)
    node, senders = bindings.Node(), {}
    for topic, name, fields, is_to_gazebo in json.loads(routes):
        kind = getattr(import_module(f"{messages}.{name.lower()}_pb2"), name)
        if is_to_gazebo:
            senders[topic] = _sender(node.advertise(topic, kind), kind(), fields)
        else:
            take, options = _printer(topic, kind(), fields), bindings.SubscribeOptions()
            node.subscribe_raw(topic, take, kind.DESCRIPTOR.full_name, options)
    for topic, values in map(json.loads, sys.stdin):
        senders[topic](values)
    os._exit(0)  # the bindings crash if Python shuts down under a live subscriber


if __name__ == "__main__":
    main(*sys.argv[1:])
