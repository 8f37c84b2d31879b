import re
import time
from pathlib import Path

import pytest
import rclpy
from rosgraph_msgs.msg import Clock
from support.launching import needs
from support.marks import quickly
from support.processes import in_process, same_results, wait_until

from tadef_ros.api import analyze_bag, load_run, load_scenario, run_scenario
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AccelerationCommand, AgentState
from tadef_ros.resources import share_folder

QUICK = ("--ros", "--no-report", "--no-viewer")
IMPERFECT = ("--set", "sensing={position_noise: 0.01, delay: 0.1}", "--set", "defender.lag=0.2")


def test_nodes_equal_the_in_process_run_bit_for_bit(recorded):
    assert 0 < load_run(recorded).result.link_availability < 1
    assert same_results(recorded, in_process(recorded / "scenario.yaml"))


@pytest.mark.parametrize(
    "arguments",
    quickly(
        [
            ["unshared_augmented_pn", "--set", "rate_hz=20"],
            ["lab", "--params-file", share_folder() / "config" / "params.yaml", *IMPERFECT],
        ],
        1,
    ),
)
def test_so_do_a_papers_case_a_params_file_and_noisy_states(tadef, arguments):
    result = tadef("run", *arguments, *QUICK, "--json", "--out", "1 é").json
    assert result["outcome"] == "intercepted"
    assert result["margin_asked"] == (4 if "--params-file" in arguments else 5)
    assert same_results("1 é", in_process("1 é/scenario.yaml"))


@pytest.mark.usefixtures("users_laws")
def test_so_does_a_law_with_memory_and_its_replay(tadef):
    law = ("--set", "defender.law=support.laws:Filtered", "--set", "rate_hz=20")
    assert (
        tadef("run", "lab", *QUICK, *law, "--json", "--out", "o").json["outcome"] == "intercepted"
    )
    assert same_results("o", in_process("o/scenario.yaml"))
    replayed = tadef("replay", "o", "--trust", "--json", "--no-report").json
    assert replayed["defender"]["differing_steps"] == 0


def test_so_does_each_agents_own_sensing_and_its_replay(tadef):
    common = ("--set", "sensing={position_noise: 0.002}", "--set", "rate_hz=20")
    own = ("defender.sensing={velocity_noise: 0.02, delay: 0.1}", "pursuer.sensing.delay=0.2")
    tadef("run", "lab", *QUICK, *common, "--set", own[0], "--set", own[1], "--out", "o")
    assert same_results("o", in_process("o/scenario.yaml"))
    assert tadef("replay", "o", "--json", "--no-report").json["identical"]


@pytest.mark.parametrize("order", quickly([1, -1], 0))
def test_start_order_and_a_speed_factor_change_nothing(graph, order):
    jobs = {}
    for name in ("simulator", "defender", "pursuer", "evader")[::order]:
        paced = {"speed": 6} if name == "simulator" else {}
        jobs[name] = graph.start(name, extra=["--log-level", "info"], scenario="lab", **paced)
        time.sleep(0.6)
    said = re.search(r"intercepted at (\S+) s, at (\d+) steps/s", jobs["simulator"].finish().err)
    assert said[1] == f"{run_scenario(load_scenario('lab')).result.time:.2f}"
    assert int(said[2]) <= 6 * 50 + 2  # pacing only ever slows it, so no load can break this


def test_real_time_holds_the_last_command_and_counts_late_ones(tadef):
    options = ("--mode", "realtime", "--speed", 2, "--json", "--out", "o")
    job = tadef.start("run", "lab", *QUICK, *options)
    job.wait_for_steps("o")
    job.node("pursuer").suspend()
    time.sleep(0.6)
    job.node("pursuer").resume()
    assert job.finish().json["outcome"] == "intercepted"
    assert job.json["late_commands"] >= 20
    held = analyze_bag("o").run.trajectory["pursuer_accel"]
    assert (held[1:] == held[:-1]).sum() >= 20


@pytest.mark.thorough
def test_two_engagements_on_one_domain_do_not_disturb_each_other(tadef):
    paced = ("--speed", 4, "--set", "rate_hz=20")
    jobs = [
        tadef.start("run", "lab", *QUICK, *paced, "--set", f"margin={margin}", "--out", margin)
        for margin in (3, 4)
    ]
    assert "so this one is in /engagement_2" in "".join(job.finish().err for job in jobs)
    for margin in "34":
        assert same_results(margin, in_process(Path(margin, "scenario.yaml"), f"again{margin}"))


@pytest.mark.thorough
@needs("rosbag2_transport", "rosbag2, which has no wheels,")
@needs("tadef_ros", "a colcon build, whose messages rosbag2 can load,")
@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_ros2_bag_record_gives_the_live_result(tadef, storage):
    recorder = tadef.start("record", "-a", "-s", storage, "-o", "b", program=("ros2", "bag"))
    wait_until(lambda: "Recording..." in recorder.err)
    tadef("run", "room", *QUICK, "--out", "live")
    recorder.ask_to_stop()
    recorder.finish()
    assert analyze_bag("b").run.result == load_run("live").result
    assert tadef("replay", "b", "--json", "--no-report").json["identical"]
    assert "/engagement/fault" in tadef("info", "live/bag", program=("ros2", "bag")).out


@pytest.mark.thorough
def test_the_first_step_waits_for_a_recorder_that_has_yet_to_subscribe(graph):
    recorder = rclpy.create_node("rosbag2_recorder")
    graph.callback(recorder.destroy_node)
    clocks, commands = (
        graph.collect(Clock, "clock"),
        graph.collect(AccelerationCommand, "pursuer/command"),
    )
    graph.start("simulator", scenario="room")
    for role in ROLES[:2]:
        graph.start(role, scenario="room")
    graph.until(lambda: clocks)
    graph.spin(1.5)  # in which the simulator discovers it
    graph.start("pursuer", scenario="room")
    graph.until(lambda: len(commands) > 40)
    assert not any(one.clock.sec or one.clock.nanosec for one in clocks)
    for role in ROLES:
        recorder.create_subscription(AgentState, f"{role}/state", print, 10)
        recorder.create_subscription(AccelerationCommand, f"{role}/command", print, 10)
    graph.until(lambda: clocks[-1].clock.nanosec, timeout=5)
