"""`python -m tadef_ros.launcher.gazebo_start TOPIC...`: unpauses Gazebo once setpoints reach it.

A multirotor's motors are off until its first setpoint, so in a running world it would fall.
"""

import signal
import subprocess
import sys

CONTROL = "/world/tadef/control"


def set_paused(paused: bool) -> None:
    """Ask the world, until it answers."""
    command = ["gz", "service", "-s", CONTROL, "--timeout", "5000"]
    command += ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
    command += ["--req", f"pause: {str(paused).lower()}"]
    while "data: true" not in subprocess.run(command, capture_output=True, text=True).stdout:
        pass


def main(topics: list[str]) -> None:
    """Wait for the world, then for a setpoint on each topic."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    set_paused(True)  # a world that answers has loaded the controllers
    for topic in topics:
        echo = ["gz", "topic", "--echo", "--num", "1", "--topic", topic]
        if status := subprocess.run(echo, stdout=subprocess.DEVNULL).returncode:
            sys.exit(status)
    set_paused(False)


if __name__ == "__main__":
    main(sys.argv[1:])
