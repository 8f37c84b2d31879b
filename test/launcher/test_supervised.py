import sys

import psutil
import pytest
from support.processes import wait_until

from tadef_ros.launcher.companions import Companion
from tadef_ros.launcher.supervised import SUPERVISED

STUBBORN = ("sh", "-c", "trap '' INT TERM; sleep 60 & echo started; wait")
LAUNCHER = (
    "import os, subprocess, sys;"
    "subprocess.run(sys.argv[1:], env=os.environ | {'TADEF_SUPERVISOR_PID': str(os.getpid())})"
)


def test_a_program_and_its_children_end_with_a_killed_launch(tadef):
    job = tadef.start(*SUPERVISED, *STUBBORN, program=(sys.executable, "-c", LAUNCHER))
    wait_until(lambda: "started" in job.out)
    job.children = psutil.Process(job.process.pid).children(recursive=True)
    assert len(job.children) == 3
    job.process.kill()
    job.assert_no_process_left()


@pytest.mark.parametrize(
    ("script", "failure"),
    [
        ("exit 0", "Gazebo has ended"),
        ("exit 255", "Gazebo failed with status 255"),
        ("kill -9 $$", "Gazebo was killed by signal 9"),
    ],
)
def test_how_it_ended_is_passed_on(tadef, script, failure):
    status = tadef("sh", "-c", script, program=SUPERVISED, status=None).process.returncode
    assert Companion("gazebo", "Gazebo", []).failure(status) == failure
