"""`python -m tadef_ros.launcher.gazebo_start TOPIC...`: unpauses Gazebo once each topic is heard.

A multirotor's motors are off until its first setpoint, so in a running world it would fall.
"""

import argparse
import signal
import subprocess
import sys
import time
from pathlib import Path

from tadef_ros.cores import die_with_parent

CONTROL = "/world/tadef/control"
PATIENCE = 120.0  # s for the world, and again for the topics


def _start(*command: str) -> "subprocess.Popen[str]":
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=die_with_parent)


def set_paused(paused: bool, program: str = "gz") -> None:
    """Ask the world, until it answers."""
    messages = "ignition.msgs" if Path(program).name == "ign" else "gz.msgs"
    command = [program, "service", "-s", CONTROL, "--timeout", "5000"]
    command += ["--reqtype", f"{messages}.WorldControl", "--reptype", f"{messages}.Boolean"]
    command += ["--req", f"pause: {str(paused).lower()}"]
    deadline = time.monotonic() + PATIENCE
    while "data: true" not in subprocess.run(command, capture_output=True, text=True).stdout:
        if time.monotonic() > deadline:
            sys.exit(f"error: Gazebo's world has not answered in {PATIENCE:g} s")


def main(topics: list[str], program: str = "gz") -> None:
    """Wait for the world, and for a message on each topic."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    set_paused(True, program)  # a world that answers has loaded the controllers
    echoes = {at: _start(program, "topic", "--echo", "--num", "1", "--topic", at) for at in topics}
    for topic, echo in echoes.items():
        try:
            echo.communicate(timeout=PATIENCE)
        except subprocess.TimeoutExpired:
            sys.exit(f"error: nothing has come on Gazebo's {topic} in {PATIENCE:g} s")
        if echo.returncode:
            sys.exit(echo.returncode)
    set_paused(False, program)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*")
    parser.add_argument("--program", default="gz")
    main(**vars(parser.parse_args()))
