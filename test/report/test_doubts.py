import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tadef_ros.analysis.replay import Replay
from tadef_ros.report.runs.figures import plot_runs
from tadef_ros.report.runs.shading import stretches_of
from tadef_ros.results.folder import claim, load_run, save_tables
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.wording import (
    comparison_table,
    replay_summary,
    run_summary,
)
from tadef_ros.retired.reports import comparison_summary
from tadef_ros.scenario.loading import load_scenario

DOUBT = "the defender's pose is frozen from 2.0 to 3.0 s; check the tracker"
MEND = "3 wild samples of the evader were left out"


@pytest.fixture(scope="module")
def sound():
    return run_scenario(load_scenario("lab"))


def changed(run, **changes):
    return replace(run, result=replace(run.result, **changes))


@pytest.fixture
def doubted(sound):
    return changed(sound, doubts=[DOUBT], doubted_stretches=[[2.0, 3.0]])


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


@pytest.mark.parametrize("outcome", ["intercepted", "evader_captured", "timeout", "aborted"])
def test_a_doubted_verdict_says_so_first(doubted, outcome):
    verdict, doubt, *_ = str(run_summary(replace(doubted.result, outcome=outcome))).splitlines()
    assert verdict.startswith(f"In doubt: {outcome.replace('_', ' ')} at ")
    assert doubt.split(maxsplit=1) == ["Doubt", DOUBT]


def test_what_was_mended_is_listed_and_casts_no_doubt(sound):
    summary = run_summary(replace(sound.result, mended=[MEND]))
    assert summary.verdict == run_summary(sound.result).verdict
    assert summary.facts[-1] == ("Repaired", MEND)
    assert "doubt" not in str(summary).lower()


def test_a_replay_tells_of_both_too(sound):
    commands = np.zeros((2, 3))
    replay = Replay(sound.scenario, np.arange(2.0), commands, commands, [DOUBT], [MEND])
    summary = replay_summary(replay.summary())
    assert summary.verdict.startswith("In doubt: over 2 steps")
    assert (summary.doubts, summary.facts[-1]) == ([DOUBT], ("Repaired", MEND))


def test_a_comparison_marks_the_doubted_run(sound, doubted):
    results = {"a": sound.result, "b": doubted.result}
    table = comparison_table(results)
    assert [row[1] for row in table.rows] == ["intercepted", "intercepted (in doubt)"]
    assert table.notes == [f"b: Doubt: {DOUBT}."]
    assert comparison_summary(results).verdict == "2 runs, overlaid. In doubt: b."
    figures = plot_runs({"a": sound, "b": doubted})
    assert legend(figures["speed"]) == ["a", "b (in doubt)", "in doubt"]


def test_every_panel_is_shaded_and_keeps_its_limits(sound, doubted):
    clean, figures = plot_runs(sound), plot_runs(doubted)
    for name, figure in figures.items():
        assert legend(figure)[-1] == "in doubt"
        for axes, before in zip(figure.axes, clean[name].axes, strict=True):
            assert (len(before.collections), len(axes.collections)) == (0, 1)
            assert axes.axis() == before.axis()
            if name != "trajectories":
                assert set(axes.collections[0].get_paths()[0].vertices[:, 0]) == {2.0, 3.0}

    assert "interception (in doubt)" in legend(figures["trajectories"])
    _, band, _ = figures["trajectories"].axes[0].collections[0].get_segments()
    rows = (sound.trajectory["t"] >= 2.0) & (sound.trajectory["t"] <= 3.0)
    assert np.array_equal(band[:, 0], sound.trajectory["defender_x"][rows])


def test_stretches_are_joined_and_kept_within_a_stored_run(sound):
    given = [[4, 6], [-2, -1], [5, 5.5], [7, 7], [900, math.inf]]
    save_tables(changed(sound, doubted_stretches=given), claim(Path("run"), "", sound.scenario))
    end = sound.result.time
    assert stretches_of(load_run("run")) == [(0, 0), (4, 6), (7, 7), (end, end)]


@pytest.mark.thorough
def test_what_is_withheld_survives_saving_and_is_explained_everywhere(sound, tadef):
    reasons = {"control_effort.defender": "it is unseen", "settling_time.s1": "too noisy"}
    run = changed(
        sound,
        control_effort=sound.result.control_effort | {"defender": math.nan},
        settling_time={"s1": math.nan, "s2": math.nan},
        uncertainty={"time": 0.004, "miss_distance": 0.0002, "margin": math.nan},
        withheld=reasons,
    )
    for name, one in (("a", sound), ("b", run)):
        save_tables(one, claim(Path(name), "", one.scenario))
    assert json.loads(Path("b/result.json").read_text())["control_effort"]["defender"] is None
    facts = run_summary(load_run("b").result).facts
    assert {
        ("Settling time", "s1 unknown, s2 never"),
        ("Control effort", "evader 0.68, defender unknown, pursuer 0.37 m^2/s^3"),
        ("Uncertainty", "time 0.004 s, miss 0.001 m (one standard deviation)"),
        ("Withheld", "the defender's effort: it is unseen"),
    } <= set(facts)
    assert "Uncertainty" not in str(run_summary(load_run("a").result))

    tadef("compare", "a", "b", "--out", "both")
    assert "effort: it is unseen" in Path("both/report.html").read_text()
