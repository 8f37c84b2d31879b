"""`tadef gazebo` and the launch file, in real Gazebo."""

import fcntl
import os
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from nav_msgs.msg import Odometry
from support.launching import LAUNCH, needs_launch
from support.marks import quickly
from support.processes import wait_until

from tadef_ros.api import load_run
from tadef_ros.errors import TadefError
from tadef_ros.launcher.gazebo_installation import find_gazebo, own_prefix
from tadef_ros.msg import EngagementStatus, VehicleStatus

# Other tests run beside these, and may hold a node up while Gazebo goes on.
PATIENT = "flight.timeout=1.5"
COMMAND = ("gazebo", "room", "--no-gui", "--set", PATIENT, "--out", "o")
LAUNCH_FILE = ("gazebo.launch.py", "scenario:=room", "gui:=false", "viewer:=false", "out:=o")


@pytest.fixture(scope="module", autouse=True)
def installed_gazebo():
    with suppress(FileNotFoundError), Path(f"{own_prefix()}.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)  # `make test` may still be installing it
    try:
        return find_gazebo()
    except TadefError:
        if own_prefix().exists():
            raise
    pytest.skip("no Gazebo: `make test` installs it only where there is micromamba, mamba or conda")


@pytest.fixture(autouse=True)
def unchecked_fields(monkeypatch):
    """As a launch has it. The tests of each node check its fields, which is slow."""
    monkeypatch.setenv("ROS_PYTHON_CHECK_FIELDS", "0")


def set_paused(job, paused):
    """As a user would, with the variables that the flight has printed."""
    program, exports = re.search(r"To use (\w+) on this world: (.*)", job.out + job.err).groups()
    types = "ignition.msgs" if program == "ign" else "gz.msgs"
    service = f"{program} service -s /world/tadef/control --timeout 20000 --req 'pause: {paused}'"
    script = f"{exports}; {service} --reqtype {types}.WorldControl --reptype {types}.Boolean"
    wait_until(lambda: "true" in subprocess.check_output(["bash", "-c", script], text=True))


def child(job, ending):
    """Return the innermost process that has such an argument."""
    job.children = psutil.Process(job.process.pid).children(recursive=True)
    for process in reversed(job.children):
        with suppress(psutil.Error):
            words = " ".join(process.cmdline()).split()
            if any(word.endswith(ending) for word in words) and not process.children():
                return process
    return None


def wait_for_phase(graph, job, *phases):
    statuses = graph.collect(EngagementStatus, "engagement/status")

    def has_come():
        assert job.process.poll() is None, job.out + job.err
        return statuses and statuses[-1].phase in phases

    graph.until(has_come, timeout=150)
    return statuses


def test_multirotors_fly_through_a_pause(tadef, graph, monkeypatch):
    monkeypatch.setenv("GZ_IP", "127.0.0.2")
    job = tadef.start(*COMMAND, "--json")
    heartbeats = graph.collect(VehicleStatus, "evader/vehicle")
    odometry = graph.collect(Odometry, "model/evader/odometry")
    statuses = wait_for_phase(graph, job, "run_up", "engaged")
    set_paused(job, "true")
    graph.until(lambda: "/clock stands still" in statuses[-1].reason)
    graph.spin(1)
    before = len(statuses) + len(heartbeats)
    graph.spin(2)
    assert 0 < len(statuses) + len(heartbeats) - before < 50  # it would be 200 in flight
    assert statuses[-1].phase in ("run_up", "engaged")
    server = child(job, "world.sdf")
    sockets = getattr(server, "net_connections", None) or server.connections  # before psutil 6
    assert {socket.laddr.ip for socket in sockets("tcp")} == {"127.0.0.1"}
    set_paused(job, "false")

    result = job.finish().json
    assert (result["on_margin"], result["reason"], result["doubts"]) == (True, "", [])
    flight = load_run("o").scenario.flight
    assert (flight.clock, flight.response_time) == ("simulated", 0.3)
    assert not any(beat.warning for beat in heartbeats)
    assert min(beat.height for beat in heartbeats if beat.height > -1) > 0.5
    assert (odometry[0].header.frame_id, odometry[0].child_frame_id) == (
        "field",
        "evader/base_link",
    )
    assert Path("o/report.html").exists()
    job.assert_no_process_left()


@pytest.mark.parametrize(("phase", "steps"), quickly([("positioning", 0), ("engaged", 5)], 0))
@pytest.mark.thorough
def test_ctrl_c_keeps_what_was_flown(tadef, graph, phase, steps):
    job = tadef.start(*COMMAND, "--model", "body", "--no-viewer", "--no-report")
    statuses = wait_for_phase(graph, job, phase)
    graph.until(lambda: not steps or statuses[-1].time > 0.3)
    assert child(job, "world.sdf")
    os.killpg(job.process.pid, signal.SIGINT)
    job.finish(130).assert_no_process_left()
    run = load_run("o")
    assert (run.result.fault, run.scenario.flight.response_time) == ("interrupted", 0.02)
    assert run.result.steps >= steps


@pytest.mark.thorough
@pytest.mark.parametrize("victim", ["tadef", "Gazebo"])
def test_a_crash_leaves_results_and_no_process(tadef, graph, victim):
    job = tadef.start(*COMMAND, "--no-autostart", "--no-viewer", "--no-report")
    odometry = graph.collect(Odometry, "model/evader/odometry")
    wait_for_phase(graph, job, "holding")
    graph.until(lambda: odometry, timeout=150)
    server = child(job, "world.sdf")
    (server if victim == "Gazebo" else job.process).kill()
    job.finish(1 if victim == "Gazebo" else -signal.SIGKILL).assert_no_process_left()
    reason = "Gazebo was killed by signal 9" if victim == "Gazebo" else "interrupted"
    assert load_run("o").result.reason == reason


@needs_launch
def test_the_launch_file_flies(tadef):
    arguments = ("model:=multirotor", "autostart:=true", f"set:={PATIENT}", "namespace:=a/b")
    assert "(on time: 2.5 s was asked for)" in tadef(*LAUNCH_FILE, *arguments, program=LAUNCH).out


@needs_launch
def test_sigterm_to_the_launch_leaves_nothing_running(tadef):
    job = tadef.start(*LAUNCH_FILE, "set:=flight.response_time=0.07", program=LAUNCH)
    wait_until(lambda: "gazebo_start-3]: process has finished" in job.out, 150)
    assert child(job, "world.sdf")
    job.process.terminate()
    job.finish(None).assert_no_process_left()
    assert load_run("o").scenario.flight.response_time == 0.07


@needs_launch
def test_a_dead_gazebo_fails_the_launch(tadef):
    job = tadef.start(*LAUNCH_FILE, program=LAUNCH)
    wait_until(lambda: "gazebo_start-3]: process has finished" in job.out, 150)
    child(job, "world.sdf").kill()
    assert "Gazebo was killed by signal 9" in job.finish(1).out
    assert "Caught exception" not in job.out + job.err
    job.assert_no_process_left()
