import math
import subprocess

import pytest

from tadef_ros.launcher.companions import Companion
from tadef_ros.launcher.ending import EndPolicy
from tadef_ros.launcher.processes import _watch

GOES_ON = (math.inf, "")
COMPANIONS = [
    Companion("gazebo", "Gazebo", []),
    Companion("start", "The start", [], is_errand=True),
]


@pytest.mark.parametrize(
    ("name", "status", "ending"),
    [
        ("recorder", 0, (0, "")),
        ("recorder", 1, (0, "the recorder node failed with status 1")),
        ("referee", -9, (0, "the referee node was killed by signal 9")),
        ("referee", 0, (20, "the recorder node has been silent for 20 s")),
        ("pursuer", -9, GOES_ON),  # the referee names it, and first brings the vehicles to rest
        ("viewer", 1, GOES_ON),
        ("gazebo", 0, (0, "Gazebo has ended")),
        ("gazebo", 137, (0, "Gazebo was killed by signal 9")),
    ],
)
def test_what_each_exit_means_once_the_errands_are_done(name, status, ending):
    policy = EndPolicy("recorder", 20, COMPANIONS)
    assert policy.after_exit("start", 0) == GOES_ON
    assert policy.after_exit(name, status) == ending


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("pursuer", (0, "the pursuer node failed with status 2")),
        ("start", (0, "The start failed with status 2")),
        ("viewer", GOES_ON),
    ],
)
def test_before_then_no_referee_would_notice_a_failure(name, ending):
    assert EndPolicy("recorder", 20, COMPANIONS).after_exit(name, 2) == ending


def test_a_failure_is_not_hidden_by_a_recorder_that_ends_at_the_same_moment():
    processes = {"recorder": subprocess.Popen(["true"]), "referee": subprocess.Popen(["false"])}
    for process in processes.values():
        process.wait()
    failure = _watch(processes, EndPolicy("recorder", 20), lambda: "")
    assert failure == "the referee node failed with status 1"
