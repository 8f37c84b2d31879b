"""Flights of `room` while listeners come and go: `python listeners.py [COUNT [FIRST]]`.

They are started by `tadef run --ros` and `ros2 launch` in turn, on `model_vehicles.py`, by the
wall clock. One plain `ros2 topic echo` after another joins, and leaves with its first message.
"""

import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from itertools import cycle
from pathlib import Path

from measure import own_domain

from tadef_ros.api import load_run

PAUSE, PATIENCE = 0.5, 8.0  # s between two listeners, and for one to hear something
VEHICLES = [sys.executable, str(Path(__file__).with_name("model_vehicles.py")), "room"]
LAUNCHERS = {
    "tadef run": f"{sys.executable} -m tadef_ros run room --ros --plant mavros --no-report "
    "--no-viewer --params-file start.yaml --out out",
    "ros2 launch": "ros2 launch tadef_ros mavros.launch.py scenario:=room autostart:=true "
    "viewer:=false out:=out",
}
TOPICS = {
    "/defender/state": "AgentState",
    "/engagement/status": "EngagementStatus",
    "/evader/command": "AccelerationCommand",
    "/pursuer/vehicle": "VehicleStatus",
}


def start(command: list[str], folder: str, environment: Mapping[str, str]) -> subprocess.Popen[str]:
    """Start a process whose output is not wanted."""
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        command, cwd=folder, env=environment, stdout=quiet, stderr=quiet, text=True
    )


def listen(topic: str, kind: str, environment: Mapping[str, str]) -> bool:
    """Tell whether a plain listener hears a message."""
    echo = f"ros2 topic echo --no-daemon --once {topic} tadef_ros/msg/{kind}"
    with start(echo.split(), ".", environment) as listener:
        try:
            return listener.wait(PATIENCE) == 0
        except subprocess.TimeoutExpired:
            listener.kill()
            return False


def is_stopped(launcher: str) -> bool:
    """Fly once, and print how it went."""
    with tempfile.TemporaryDirectory() as folder, own_domain() as environment:
        Path(folder, "start.yaml").write_text("referee: {ros__parameters: {autostart: true}}")
        vehicles = start([*VEHICLES, "evader", "defender", "pursuer"], folder, environment)
        flight = start(LAUNCHERS[launcher].split(), folder, environment)
        topics, heard = cycle(TOPICS.items()), []
        while flight.poll() is None:
            heard.append(listen(*next(topics), environment))
            with suppress(subprocess.TimeoutExpired):
                flight.wait(PAUSE)
        vehicles.terminate()
        vehicles.wait()
        result = load_run(Path(folder, "out")).result
    print(
        f"{launcher}: {result.outcome}, margin {result.margin:.2f} s; "
        f"{sum(heard)} of {len(heard)} listeners heard it {result.reason}",
        *result.doubts,
        flush=True,
    )
    return bool(result.reason)


def main(count: int = 20, first: int = 0) -> None:
    """Print each flight, and the total."""
    launchers = list(LAUNCHERS)
    stopped = [is_stopped(launchers[number % 2]) for number in range(first, first + count)]
    print(f"{sum(stopped)} of {count} stopped")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
