import math
import os
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from support import laws as mine

from tadef_ros.api import InputError, laws, load_scenario, run_scenario
from tadef_ros.guidance.catalogue import SHIPPED
from tadef_ros.guidance.state import Agents, coast
from tadef_ros.scenario.loading import scenario_from_text, to_text, with_changes
from tadef_ros.scenario.prepare import guarded_law, prepare
from tadef_ros.simulation.pilot import Pilot
from tadef_ros.simulation.setup import starting_agents


def flown(law, role="defender", **changes):
    return run_scenario(load_scenario("lab", {f"{role}.law": law} | changes))


def test_a_function_with_memory_and_a_class_begin_afresh_and_agree():
    first, *others = map(flown, [mine.filtered, mine.Filtered, "support.laws:Filtered"] * 2)
    assert first.result.outcome == "intercepted"
    for run in others:
        np.testing.assert_array_equal(run.trajectory.table, first.trajectory.table)


def test_a_third_argument_with_a_default_is_not_memory():
    run = flown(lambda situation, gains, push=0.25: push, time_limit=0.1)
    assert set(run.trajectory["defender_accel"]) == {0.25}


def test_a_pilot_asks_once_for_each_time_and_keeps_nothing_of_the_run_up():
    def count(situation, gains, memory):
        memory[0] += 1
        return memory[0]

    scenario = load_scenario("default", {"defender.law": count})
    pilot = Pilot("defender", guarded_law(scenario, "defender"), prepare(scenario))
    start, times = starting_agents(pilot.setup), [0, 0, 0, 1, 1, 2, 0.5, 1]
    moving = (Agents(*(coast(state, step) for state in start)) for step in range(len(times)))
    counts = [pilot.steer(time, agents)[0] for time, agents in zip(times, moving, strict=True)]
    assert counts == [1, 1, 1, 2, 2, 3, 1, 2]


@pytest.mark.parametrize(("role", "name"), [(r, n) for r in SHIPPED for n in SHIPPED[r]])
def test_a_wrapped_law_has_its_default_gains(role, name):
    law = getattr(getattr(laws, role), name)
    wrapped = flown(lambda situation, gains: law(situation), role, time_limit=0.5)
    gains = {f"{role}.gains.{name}": law.gains._asdict()} if law.gains else {}
    shipped = flown(law, role, time_limit=0.5, **gains)
    assert shipped.scenario.agent(role).law == name
    assert wrapped.result.control_effort == shipped.result.control_effort


def test_a_law_given_as_a_function_takes_gains_and_stays_with_its_scenario():
    changes = {"defender": {"law": mine.navigation, "gains": {mine.navigation: {"gain": 4}}}}
    scenario = with_changes(load_scenario("lab", changes), {"margin": 4})
    assert pickle.loads(pickle.dumps(scenario)).defender.law.definition is mine.navigation
    saved = scenario_from_text(to_text(scenario), "saved")
    assert saved == scenario
    assert run_scenario(saved).result.time == run_scenario(scenario).result.time


def test_each_scenario_flies_the_module_that_lies_beside_it():
    for folder, push in (("a", 1), ("b", 2)):
        Path(folder).mkdir()
        Path(folder, "s.yaml").write_text("time_limit: 0.02\ndefender: {law: 'beside:law'}")
        Path(folder, "beside.py").write_text("from its_helper import *\nlaw = lambda s, g: PUSH")
        Path(folder, "its_helper.py").write_text(f"PUSH = {push}")
    runs = (run_scenario(load_scenario(f"{folder}/s.yaml")) for folder in "aba")
    assert [run.trajectory["defender_accel"][0] for run in runs] == [1, 2, 1]


@pytest.mark.parametrize(
    ("source", "line"),
    [
        ("def inner():\n    return 1 / 0\ndef law(s, g):\n    return inner()", 2),
        ("import statistics\ndef law(s, g):\n    return statistics.mean([])", 3),
        ("\ndef law(s, g):\n    return float('nan')", 2),
        ("\ndef law(s, g):\n    pass", 2),
        ("def law(s, g, memory):\n    return memory[64]", 2),
        ("class law:\n  def __init__(self):\n    [][0]\n  def __call__(self, s, g): ...", 3),
    ],
)
def test_a_failure_names_the_file_and_the_line(source, line):
    Path("failing.py").write_text(source)
    assert flown("failing:law").result.reason.endswith(f"{os.sep}failing.py, line {line})")


@pytest.mark.parametrize(
    ("source", "cause"),
    [("\n\nimport nowhere", "unloadable.py, line 3"), ("class law: ...", "needs __call__")],
)
def test_a_law_that_cannot_be_loaded(source, cause):
    Path("unloadable.py").write_text(source)
    with pytest.raises(InputError, match=cause):
        flown("unloadable:law")


def defined(source):
    space = {"__name__": "__main__", "math": math, "np": np, "laws": laws}
    exec(source, space)
    return space


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("n = 0\ndef law(s, g):\n  global n\n  n += 1\n  return 0", "n"),
        ("def law(s, g):\n  global new\n  new = 1\n  return 0", "new"),
        ("kept = np.zeros(2)\ndef law(s, g):\n  kept[0] += 1\n  return 0", "kept"),
        ("def law(s, g, seen=[]):\n  seen.append(1)\n  return 0", "seen"),
        ("def law(s, g):\n  law.last = s.time\n  return 0", "law.last"),
        ("draws = np.random.default_rng(1)\ndef law(s, g):\n  return draws.normal()", "draws"),
        ("class law:\n  all = []\n  def __call__(o, s, g): return o.all.append(1) or 0", "law.all"),
        (
            "class F:\n  def __call__(o, s, g):\n    o.t = 1\n    return 0\nlaw = F()",
            "the law's own",
        ),
    ],
)
def test_state_that_outlives_a_run_is_warned_of(source, name):
    with pytest.warns(UserWarning, match=f"keeps state between runs, in {re.escape(name)}"):
        flown(defined(source)["law"], time_limit=0.1)
