"""What needs no ROS works without the names that Windows' Python lacks."""

import sys
from pathlib import Path

import pytest

WITHOUT_POSIX = """
import os, signal, sys
import filelock, numba, platformdirs, psutil, subprocess  # they choose their own way by the system
from tadef_ros import cores

cores.CAN_FORK = False
sys.modules.update(dict.fromkeys("fcntl termios tty pwd resource rclpy".split()))
for module, names in (
    (os, "fork getuid killpg setsid sched_getaffinity"),
    (signal, "SIGHUP SIGKILL SIGPIPE SIGALRM"),
):
    for name in names.split():
        vars(module).pop(name, None)

import tadef_ros.api
from tadef_ros.cli.main import main
main()
"""
PROGRAM = (sys.executable, "-c", WITHOUT_POSIX)
BAG = Path(__file__).with_name("stored") / "format_1" / "bag"


@pytest.mark.parametrize(
    "command",
    [
        ("run", "lab", "--set", "rate_hz=10"),
        ("study", "lab_starts", "--runs", "4", "--no-report"),
        ("analyze", BAG, "--no-report"),
    ],
    ids=lambda command: command[0],
)
def test_a_command_that_needs_no_ros_gives_its_result(tadef, command):
    tadef(*command, "--out", "out", program=PROGRAM)
    assert Path("out/result.json").is_file()
    assert not list(Path("out").glob("*.lock"))


def test_the_help_loads_every_command(tadef):
    assert "rehearse" in tadef("--help", program=PROGRAM).out


def test_a_command_that_needs_ros_says_so(tadef):
    assert "ROS 2 is not installed" in tadef("run", "--ros", program=PROGRAM, status=1).err
