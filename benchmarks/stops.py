"""Measures, by the wall clock, how soon all three setpoints are zero after a fault.

`python stops.py [ROUNDS]` flies `lab` through the seven nodes, on ideal vehicles.
"""

import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import own_domain, spread

from tadef_ros.nodes.runtime.transport import steady_transport

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))
from support.field import PROMISE, Field
from support.graph import Graph

FAULTS: dict[str, Callable[[Any], object]] = {
    "The abort service is called": lambda field: field.call("abort"),
    "A bridge gets Ctrl-C": lambda field: field.signal("evader_bridge", signal.SIGINT),
    "A tracker falls silent": lambda field: setattr(field.vehicles["defender"], "silent", True),
    "The referee is killed": lambda field: field.signal("referee", signal.SIGKILL),
    "A guidance node is killed": lambda field: field.signal("pursuer", signal.SIGKILL),
}


def time_to_stop(cause: Callable[[Any], object]) -> float:
    """Fly into the engagement, and return the seconds from the fault to the last motion."""
    with own_domain() as environment:
        os.environ.update(environment | steady_transport(environment))
        with Graph() as graph:
            field = Field(graph, real_time=True)
            field.get_moving("engaged")
            since = field.now()
            cause(field)
            return float(field.time_to_stop(since))


def main() -> None:
    """Print each fault's times, and their largest share of the promised one."""
    rounds = int(sys.argv[1]) if sys.argv[1:] else 5
    for name, cause in FAULTS.items():
        times = [time_to_stop(cause) for _ in range(rounds)]
        print(f"{name}: {spread(times, '.2f')} s; {max(times) / PROMISE:.2f} of the promise")


if __name__ == "__main__":
    main()
