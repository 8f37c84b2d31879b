"""The launch file, in real Gazebo."""

import os
import re
import subprocess
from pathlib import Path

import psutil
import pytest
from support.launching import LAUNCH, needs, needs_launch
from support.processes import wait_until

from tadef_ros.api import load_run
from tadef_ros.msg import EngagementStatus, VehicleStatus

pytestmark = [needs("ros_gz_bridge", "Gazebo with ros_gz_bridge"), needs_launch]
GAZEBO = ("gazebo.launch.py", "scenario:=room", "gui:=false", "viewer:=false", "out:=o")


@pytest.fixture(autouse=True)
def loopback(monkeypatch):
    monkeypatch.setenv("GZ_IP", "127.0.0.1")


def gz(job, *words):
    partition = re.search(r"GZ_PARTITION=(\w+)", job.out)[1]
    environment = os.environ | {"GZ_PARTITION": partition}
    return subprocess.check_output(["gz", *words], env=environment, text=True, timeout=60)


def set_paused(job, paused):
    service = ["-s", "/world/tadef/control", "--timeout", "10000", "--req", f"pause: {paused}"]
    types = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
    assert "true" in gz(job, "service", *service, *types)


def server(job):
    job.children = psutil.Process(job.process.pid).children(recursive=True)
    return next((c for c in job.children if " ".join(c.cmdline()).startswith("gz sim")), None)


def test_multirotors_fly_through_a_pause(tadef, graph):
    job = tadef.start(*GAZEBO, "model:=multirotor", "autostart:=true", program=LAUNCH)
    statuses = graph.collect(EngagementStatus, "engagement/status")
    heartbeats = graph.collect(VehicleStatus, "evader/vehicle")
    graph.until(lambda: statuses and statuses[-1].phase in ("engaged", "finished"), timeout=150)
    set_paused(job, "true")
    graph.spin(2)
    assert statuses[-1].phase == "engaged"
    assert "/clock stands still" in statuses[-1].reason
    assert "/model/evader/odometry" in gz(job, "topic", "-l")
    set_paused(job, "false")
    graph.until(lambda: statuses[-1].phase == "finished", timeout=150)

    assert "(on the margin of 2.5 s)" in job.finish().out
    run = load_run("o")
    assert (run.result.reason, run.result.doubts) == ("", [])
    assert (run.scenario.flight.clock, run.scenario.flight.response_time) == ("simulated", 0.3)
    assert not any(beat.warning for beat in heartbeats)
    assert min(beat.height for beat in heartbeats if beat.height > -1) > 0.5
    assert Path("o/report.html").exists()


def test_sigterm_leaves_nothing_running(tadef):
    job = tadef.start(*GAZEBO, "set:=flight.response_time=0.07", program=LAUNCH)
    wait_until(lambda: "gazebo_start-3]: process has finished" in job.out and server(job), 150)
    job.process.terminate()
    job.finish(None).assert_no_process_left()
    assert load_run("o").scenario.flight.response_time == 0.07


def test_a_dead_gazebo_fails_the_launch(tadef):
    job = tadef.start(*GAZEBO, program=LAUNCH)
    wait_until(lambda: server(job)).kill()
    assert "Gazebo was killed by signal 9" in job.finish(1).out
    assert "Caught exception" not in job.out + job.err
    job.assert_no_process_left()
