import os
import signal
import time
from pathlib import Path

import pytest
from support.launching import LAUNCH, needs_launch
from support.processes import in_process, same_results

from tadef_ros.api import analyze_bag, load_run

pytestmark = needs_launch
SLOW = ("engagement.launch.py", "scenario:=lab", "speed:=1", "out:=o")


def test_an_engagement_prints_its_outcome_and_ends(tadef):
    Path("p.yaml").write_text("defender: {ros__parameters: {gains: {sampled: {xi: 1}}}}", "utf-16")
    arguments = ["scenario:=lab", "sharing:=false", "pursuer_law:=True_PN", "namespace:=a/b"]
    arguments += ["out:=été 2026", "params_file:=p.yaml", "set:=margin=4 seed=3", "mode:=lockstep"]
    job = tadef("engagement.launch.py", *arguments, program=LAUNCH)
    assert "on time: 4 s was asked for" in job.out
    scenario = load_run("été 2026").scenario
    assert (scenario.link.enabled, scenario.pursuer.law) == (False, "true_pn")
    assert scenario.defender.gains["sampled"]["xi"] == 1
    assert same_results("été 2026", in_process("été 2026/scenario.yaml"))
    assert Path("été 2026/report.html").exists()


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("scenario:=labb", "did you mean 'lab'"),
        ("senario:=lab", "did you mean 'scenario'"),
        ("mode:=x", "mode"),
        ("set:=margin='4", "set: No closing quotation"),
    ],
)
def test_a_bad_argument_starts_nothing(tadef, argument, message):
    job = tadef("engagement.launch.py", argument, program=LAUNCH, status=1)
    assert message in job.out + job.err
    assert "process started" not in job.out
    assert "Caught exception" not in job.out + job.err


def test_a_killed_node_fails_the_launch(tadef):
    job = tadef.start(*SLOW, program=LAUNCH)
    job.wait_for_steps("o")
    job.node("pursuer").kill()
    assert "the pursuer node has been silent" in job.finish(1).out
    job.assert_no_process_left()


def test_so_does_a_recorder_that_hangs(tadef):
    job = tadef.start(*SLOW, program=LAUNCH)
    job.wait_for_steps("o")
    job.node("recorder").suspend()
    job.node("simulator").send_signal(signal.SIGINT)
    assert "the recorder node has been silent" in job.finish(1).out
    job.assert_no_process_left()


@pytest.mark.parametrize("presses", [1, 2, 0])
def test_ctrl_c_or_sigterm_leaves_results_and_no_process(tadef, presses):
    job = tadef.start(*SLOW, program=("ros2", "launch", "tadef_ros"))
    job.wait_for_steps("o")
    for _ in range(presses):
        os.killpg(job.process.pid, signal.SIGINT)
        time.sleep(0.05)
    if not presses:
        job.process.terminate()
    job.finish(None).assert_no_process_left()
    assert "Traceback" not in job.out + job.err
    assert load_run("o").result.reason == "interrupted"
    assert analyze_bag("o").run.result.steps > 20


def test_replay(tadef, recorded):
    job = tadef("replay.launch.py", f"bag:={recorded}", "speed:=50", program=LAUNCH)
    assert "evader 0, defender 0, pursuer 0" in job.out


def test_mavros_namespaces_and_the_abort_service(tadef, graph):
    from std_srvs.srv import Trigger

    job = tadef.start("mavros.launch.py", "defender_mavros:=/uav2/mavros", "out:=o", program=LAUNCH)
    for namespace in ("/evader/mavros", "/uav2/mavros"):
        graph.until(
            lambda at=namespace: graph.node.count_publishers(f"{at}/setpoint_velocity/cmd_vel")
        )
    graph.until(lambda: "no odometry" in graph.call(Trigger, "engagement/start").message)
    graph.call(Trigger, "engagement/abort")
    printed = job.finish(1).out + job.err
    assert "the abort service was called" in printed
    assert "Caught exception" not in printed
    assert "Miss distance" not in printed


def test_ros2_run(tadef):
    job = tadef(
        "run", "tadef_ros", "tadef", "run", "lab", "--no-report", "--json", program=["ros2"]
    )
    assert job.json["on_margin"]
