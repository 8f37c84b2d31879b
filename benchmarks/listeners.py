"""Flights of `room` while listeners come and go: `python listeners.py [COUNT [FIRST]]`.

They are started by `tadef run --ros` and `ros2 launch` in turn, on `model_vehicles.py`, by the
wall clock. Every two seconds a plain `ros2 topic echo` joins, and leaves with its first message.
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

PERIOD = 2.0  # s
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


def is_stopped(launcher: str) -> bool:
    """Fly once, and print how it went."""
    with tempfile.TemporaryDirectory() as folder, own_domain() as environment:
        Path(folder, "start.yaml").write_text("referee: {ros__parameters: {autostart: true}}")
        vehicles = start([*VEHICLES, "evader", "defender", "pursuer"], folder, environment)
        flight, listeners = start(LAUNCHERS[launcher].split(), folder, environment), []
        for topic, kind in cycle(TOPICS.items()):
            with suppress(subprocess.TimeoutExpired):
                flight.wait(PERIOD)
                break
            echo = f"ros2 topic echo --no-daemon --once {topic} tadef_ros/msg/{kind}"
            listeners.append(start(echo.split(), folder, environment))
        heard = sum(listener.poll() == 0 for listener in listeners)
        for process in (vehicles, *listeners):
            process.terminate()
            process.wait()
        result = load_run(Path(folder, "out")).result
    print(
        f"{launcher}: {result.outcome}, margin {result.margin:.2f} s; "
        f"{heard} of {len(listeners)} listeners heard it {result.reason}",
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
