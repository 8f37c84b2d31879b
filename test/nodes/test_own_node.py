"""The example of a user's own node, in our defender's place."""

import sys
from pathlib import Path

import pytest

from tadef_ros.api import InputError, analyze_bag, load_run, load_scenario, run_scenario, verify

EXAMPLE = (sys.executable, Path(__file__).parents[2] / "examples" / "own_defender.py")


def test_a_run_waits_for_an_external_node_and_its_record_says_so(tadef):
    options = "--set", "defender.law=external", "--no-viewer", "--no-report", "--out", "o"
    job = tadef.start("run", "lab", "--ros", *options)
    tadef.start(program=EXAMPLE)
    assert "simulator, evader, pursuer, recorder" in job.finish().err
    assert "waits for your node to publish /defender/command" in job.err
    run = load_run("o")
    assert (run.result.outcome, run.scenario.defender.law) == ("intercepted", "external")
    assert (verify("o").ok, verify("o").method) == (True, "its bag was analysed again")


def test_the_record_names_the_laws_that_flew_whatever_the_scenario_said(graph, tadef):
    tadef.start(program=EXAMPLE)
    graph.start("evader", scenario="lab"), graph.start("pursuer", scenario="lab", law="true_pn")
    graph.start("simulator", scenario="lab", wait_for_recorder=True)
    assert "not the scenario's" in graph.start("recorder", scenario="lab", out="o").finish().err
    for scenario in (load_run("o").scenario, analyze_bag("o/bag").run.scenario):
        laws = scenario.evader.law, scenario.defender.law, scenario.pursuer.law
        assert laws == ("sampled", "external", "true_pn")
    assert (verify("o").ok, verify("o").changes) == (True, [])


def test_without_ros_it_is_refused():
    with pytest.raises(InputError, match=r"defender\.law: 'external' .* only on ROS"):
        run_scenario(load_scenario("lab", {"defender.law": "External"}))
