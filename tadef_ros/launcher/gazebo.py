"""What `gazebo.launch.py` starts beside our nodes."""

import secrets
import shutil
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

from tadef_ros.errors import InputError, TadefError, suggest
from tadef_ros.flight.stacks.gazebo import RESPONSE_TIMES, gazebo_files
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.launcher import arguments
from tadef_ros.launcher.actions import say
from tadef_ros.launcher.companions import Companion, ros_program
from tadef_ros.launcher.engagement import Engagement
from tadef_ros.results.folder import write_text

INSTALL = "install the apt package ros-$ROS_DISTRO-ros-gz"


def _companions(engagement: Engagement, model: str, bridge: str, gui: bool) -> Iterator[Companion]:
    folder = engagement.folder.resolve()
    for name, text in gazebo_files(engagement.scenario, model).items():
        write_text(folder / name, text)
    # Gazebo's own topics know no namespace or domain; a partition keeps two worlds apart.
    partition = {"GZ_PARTITION": f"tadef_{secrets.token_hex(4)}"}
    say(f"To use gz on this world: export GZ_PARTITION={partition['GZ_PARTITION']}")

    yield Companion("gazebo", "Gazebo", ["gz", "sim", "-s", str(folder / "world.sdf")], partition)
    if gui:
        yield Companion("gazebo_gui", "Gazebo's window", ["gz", "sim", "-g"], partition)
    options = ["--ros-args", "-r", f"__ns:={engagement.namespace}", "--log-level", "warn"]
    options += ["-p", f"config_file:={arguments.quoted(folder / 'bridge.yaml')}"]
    yield Companion("ros_gz_bridge", "Gazebo's ros_gz_bridge", [bridge, *options], partition)
    setpoints = [
        f"/{PRESETS['gazebo'].topics(role)[1]}" for role in engagement.scenario.real_roles()
    ]
    start = [sys.executable, "-m", "tadef_ros.launcher.gazebo_start", *setpoints]
    yield Companion("gazebo_start", "Starting Gazebo", start, partition, is_errand=True)


def gazebo_actions(values: arguments.Values) -> list[Any]:
    """Return the actions of an experiment in a world of its own."""
    model, gui = values["model"].lower(), arguments.is_true(values, "gui")
    if model not in RESPONSE_TIMES:
        raise InputError(f"model: unknown value '{model}'; {suggest(model, RESPONSE_TIMES)}")
    if not shutil.which("gz"):
        raise TadefError(f"Gazebo is not installed: {INSTALL}")
    bridge = ros_program("ros_gz_bridge", "parameter_bridge", INSTALL)
    request = arguments.in_own_simulator(
        arguments.request_of(values | {"plant": "gazebo"}),
        {"flight.response_time": RESPONSE_TIMES[model]},
    )
    companions = partial(_companions, model=model, bridge=bridge, gui=gui)
    return arguments.launch_request(values, request, companions)[1]
