"""What `gazebo.launch.py` makes of its arguments."""

from functools import partial
from typing import Any

from tadef_ros.launcher import arguments
from tadef_ros.launcher.actions import say
from tadef_ros.launcher.gazebo_processes import GazeboFlight


def gazebo_actions(values: arguments.Values) -> list[Any]:
    """Return the actions of an experiment in a world of its own."""
    gui = arguments.is_true(values, "gui") if values["gui"] else None
    network = "network" in values and arguments.is_true(values, "network")
    flight = GazeboFlight(values["model"].lower(), gui=gui, network=network)
    request = flight.request(arguments.request_of(values | {"plant": "gazebo"}))
    return arguments.launch_request(values, request, partial(flight.companions, say=say))[1]
