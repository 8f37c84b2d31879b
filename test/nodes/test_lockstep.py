import time
from pathlib import Path

import pytest
from support.processes import in_process, same_results

from tadef_ros.api import analyze_bag, load_run, load_scenario, run_scenario
from tadef_ros.msg import EngagementStatus
from tadef_ros.resources import share_folder

QUICK = ("--ros", "--no-report", "--no-viewer")


def test_nodes_equal_the_in_process_run_bit_for_bit(recorded):
    assert 0 < load_run(recorded).result.link_availability < 1
    assert same_results(recorded, in_process(recorded / "scenario.yaml"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["unshared_augmented_pn"],
        ["lab", "--params-file", share_folder() / "config" / "params.yaml"],
        ["lab", "--set", "sensing={position_noise: 0.01, delay: 0.1}", "--set", "defender.lag=0.2"],
    ],
)
def test_so_do_a_papers_case_a_params_file_and_noisy_states(tadef, arguments):
    result = tadef("run", *arguments, *QUICK, "--json", "--out", "1 é").json
    assert result["outcome"] == "intercepted"
    assert result["margin_asked"] == (4 if "--params-file" in arguments else 5)
    assert same_results("1 é", in_process("1 é/scenario.yaml"))


@pytest.mark.parametrize("order", [1, -1])
def test_start_order_does_not_matter(graph, order):
    statuses = graph.collect(EngagementStatus, "engagement/status")
    for name in ("simulator", "defender", "pursuer", "evader")[::order]:
        graph.start(name, scenario="lab")
        graph.until(lambda name=name: name in graph.node.get_node_names())
    graph.until(lambda: statuses and statuses[-1].phase == "finished")
    expected = run_scenario(load_scenario("lab")).result
    assert (statuses[-1].time, statuses[-1].margin) == (expected.time, expected.margin)


def test_a_speed_factor_paces_the_run(graph, tadef):
    arrivals = {}
    graph.node.create_subscription(
        EngagementStatus,
        "engagement/status",
        lambda status: arrivals.update({status.time: time.monotonic()}),
        1000,
    )
    job = tadef.start("run", "lab", *QUICK, "--speed", 0.5, "--set", "time_limit=1")
    graph.until(lambda: 1.0 in arrivals)
    assert arrivals[1.0] - arrivals[0.02] > 1.0  # a bound from below, which no load can break
    job.finish()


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


def test_two_engagements_on_one_domain_do_not_disturb_each_other(tadef):
    jobs = [
        tadef.start(
            "run", "lab", *QUICK, "--speed", 4, "--set", f"margin={margin}", "--out", margin
        )
        for margin in (3, 4)
    ]
    assert "so this one is in /engagement_2" in "".join(job.finish().err for job in jobs)
    for margin in "34":
        assert same_results(margin, in_process(Path(margin, "scenario.yaml"), f"again{margin}"))
