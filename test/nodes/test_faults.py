import os
import signal
import time
from pathlib import Path

import pytest
from support.marks import quickly
from support.processes import wait_until

from tadef_ros.api import analyze_bag, load_run
from tadef_ros.msg import EngagementStatus

SLOW = ("run", "lab", "--ros", "--no-report", "--no-viewer", "--speed", 1, "--out", "o")


def assert_kept(reason):
    run = load_run("o")
    assert run.result.outcome == "aborted"
    assert reason in run.result.reason
    assert len(run.trajectory) == len(analyze_bag("o/bag").run.trajectory) > 20


@pytest.fixture
def running(tadef):
    Path("p.yaml").write_text("/**: {ros__parameters: {command_timeout: 1.5, use_sim_time: true}}")
    job = tadef.start(*SLOW, "--params-file", "p.yaml")
    job.wait_for_steps("o")
    return job


@pytest.mark.parametrize(
    ("name", "number"),
    quickly(
        [
            ("evader", signal.SIGKILL),
            ("defender", signal.SIGSTOP),
            ("simulator", signal.SIGKILL),
            ("recorder", signal.SIGKILL),
        ],
        1,
        3,
    ),
)
def test_a_killed_or_frozen_node_is_named(running, name, number):
    running.node(name).send_signal(number)
    assert f"error: the {name} node" in running.finish(1).err
    assert_kept(f"the {name} node")
    running.assert_no_process_left()


def test_the_simulator_blames_nobody_for_its_own_stall(graph):
    graph.start("evader"), graph.start("defender"), graph.start("pursuer")
    simulator = graph.start("simulator", mode="realtime", command_timeout=1.0)
    statuses = graph.collect(EngagementStatus, "engagement/status")
    graph.until(lambda: statuses and statuses[-1].time > 0.1)
    for number, seconds in ((signal.SIGSTOP, 1.2), (signal.SIGCONT, 0.3)) * 2:
        simulator.process.send_signal(number)
        graph.spin(seconds)
    assert (statuses[-1].phase, statuses[-1].reason) == ("engaged", "")


def test_a_node_left_over_from_an_earlier_run_stops_a_simulation(graph):
    graph.start("defender", "old_defender"), graph.start("defender")
    error = graph.start("simulator").finish(1).err
    assert "/defender/command has a second publisher" in error
    assert "/defender and /old_defender" in error


@pytest.mark.thorough
def test_a_node_that_never_starts_is_named(graph):
    graph.start("evader"), graph.start("defender")
    recorder = graph.start("recorder", out="o")
    simulator = graph.start("simulator", startup_timeout=8, wait_for_recorder=True)
    recorder.finish(), simulator.finish(1)
    assert load_run("o").result.reason == "the pursuer node did not join in 8 s"
    assert len(analyze_bag("o").run.trajectory) == 1


@pytest.mark.usefixtures("users_laws")
@pytest.mark.parametrize(
    ("law", "cause"), quickly([("raises", "raised Runtime"), ("not_a_number", "returned nan")], 0)
)
def test_a_failing_law_is_named_with_or_without_ros(tadef, law, cause):
    options = ("--no-report", "--json", "--set", f"defender.law=support.laws:{law}")
    nodes = tadef("run", "lab", "--ros", "--no-viewer", "--out", "o", *options, status=1)
    assert_kept(f"the defender's law 'support.laws:{law}' {cause}")
    assert nodes.json == tadef("run", "lab", *options, status=1).json


@pytest.mark.parametrize(
    ("numbers", "status"),
    quickly([([signal.SIGINT] * 2, 130), ([signal.SIGTERM], 143)], 0),
)
def test_a_signal_ends_everything_and_keeps_the_results(running, numbers, status):
    for number in numbers:
        os.killpg(running.process.pid, number)
        time.sleep(0.05)
    running.finish(status).assert_no_process_left()
    assert_kept("interrupted")


@pytest.mark.usefixtures("users_laws")
def test_no_node_outlives_a_killed_tadef_even_with_a_stuck_law(tadef):
    job = tadef.start(*SLOW, "--set", "pursuer.law=support.laws:never_returns")
    job.wait_for_steps("o")
    wait_until(lambda: analyze_bag("o").run.result.time > 2)
    job.process.kill()
    job.assert_no_process_left()
    assert_kept("interrupted")
