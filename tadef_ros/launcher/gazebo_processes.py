"""What a flight in Gazebo starts beside our nodes, for `tadef gazebo` and the launch file alike."""

import os
import secrets
import shlex
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from tadef_ros.errors import InputError, suggest
from tadef_ros.flight.stacks.gazebo import RESPONSE_TIMES, gazebo_files
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.launcher.companions import Companion, quoted
from tadef_ros.launcher.engagement import Engagement
from tadef_ros.launcher.gazebo_installation import find_gazebo
from tadef_ros.launcher.roster import Request, in_own_simulator
from tadef_ros.results.folder import write_text

# Fortress reads the IGN_ names. Zenoh, which Jetty can be told to use, would ignore GZ_IP.
LOOPBACK = {"GZ_IP": "127.0.0.1", "IGN_IP": "127.0.0.1", "GZ_RELAY": "", "IGN_RELAY": ""}
LOOPBACK |= {"GZ_TRANSPORT_IMPLEMENTATION": "zeromq"}
WINDOW_TOPIC = "/gui/camera/pose"  # sent once the window draws


def _has_screen() -> bool:
    return sys.platform != "linux" or bool(os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY"))


class GazeboFlight:
    """A world of the flight's own. Making one refuses bad input, and starts nothing."""

    def __init__(self, model: str, *, gui: bool | None, network: bool) -> None:
        if model not in RESPONSE_TIMES:
            raise InputError(f"model: unknown value '{model}'; {suggest(model, RESPONSE_TIMES)}")
        if gui and not _has_screen():
            raise InputError("gui: there is no screen for Gazebo's window: DISPLAY is not set")
        self._model, self._gui = model, _has_screen() if gui is None else gui
        self._gazebo = find_gazebo()
        # Gazebo's own topics know no namespace or domain; a partition keeps two worlds apart.
        partition = dict.fromkeys(
            ("GZ_PARTITION", "IGN_PARTITION"), f"tadef_{secrets.token_hex(4)}"
        )
        self._environment = {**self._gazebo.environment, **partition} | (
            {} if network else LOOPBACK
        )

    def request(self, request: Request) -> Request:
        """Return the request, with the defaults of this model."""
        return in_own_simulator(request, {"flight.response_time": RESPONSE_TIMES[self._model]})

    def companions(self, engagement: Engagement, say: Callable[[str], None]) -> list[Companion]:
        """Write the world into the results folder, and return its processes."""
        folder, gazebo = engagement.folder.resolve(), self._gazebo
        files = gazebo_files(engagement.scenario, self._model, is_fortress=gazebo.is_fortress)
        for name, text in files.items():
            write_text(folder / name, text)
        joined = "ros_gz_bridge" if gazebo.bridge else "the relay"
        say(f"Gazebo {gazebo.version} is joined to ROS by {joined}")
        say(f"To use {gazebo.program.name} on this world: export {self._exports()}")
        return list(self._companions(engagement, folder))

    def _exports(self) -> str:
        prefix, environment = self._gazebo.program.name.upper(), self._environment
        names = [name for name in (f"{prefix}_PARTITION", f"{prefix}_IP") if name in environment]
        words = [f"{name}={environment[name]}" for name in names]
        if "PATH" in environment:
            words.append(f"PATH=$PATH:{shlex.quote(str(self._gazebo.program.parent))}")
        return " ".join(words)

    def _companions(self, engagement: Engagement, folder: Path) -> Iterator[Companion]:
        simulator, environment = self._gazebo.simulator, self._environment
        server = [*simulator, "-s", str(folder / "world.sdf")]
        yield Companion("gazebo", "Gazebo", server, environment)
        roles = engagement.scenario.real_roles()
        awaited = [f"/{PRESETS['gazebo'].topics(role)[1]}" for role in roles]
        if self._gui:
            window = [*simulator, "-g", "--gui-config", str(folder / "gui.config")]
            yield Companion("gazebo_gui", "Gazebo's window", window, environment)
            awaited.append(WINDOW_TOPIC)
        yield self._join(folder / "bridge.yaml", engagement.namespace)
        start = [sys.executable, "-m", "tadef_ros.launcher.gazebo_start", *awaited]
        start += ["--program", str(self._gazebo.program)]
        yield Companion("gazebo_start", "Starting Gazebo", start, environment, is_errand=True)

    def _join(self, routes: Path, namespace: str) -> Companion:
        gazebo, environment = self._gazebo, self._environment
        options = ["--ros-args", "-r", f"__ns:={namespace}", "--log-level", "warn"]
        if gazebo.bridge:
            bridge = [gazebo.bridge, *options, "-p", f"config_file:={quoted(routes)}"]
            return Companion("ros_gz_bridge", "Gazebo's ros_gz_bridge", bridge, environment)
        relay = [sys.executable, "-m", "tadef_ros.launcher.relay.ros_side", str(routes)]
        gazebo_side = Path(__file__).with_name("relay") / "gazebo_side.py"
        relay += [*gazebo.python, str(gazebo_side), *gazebo.bindings, *options]
        return Companion("gazebo_relay", "Gazebo's relay", relay, environment)
