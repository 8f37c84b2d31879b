import csv
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from scipy import stats

from tadef_ros.api import load_study, plot_study, run_study
from tadef_ros.cli.main import tadef
from tadef_ros.report.studies.cases import draw_cases, draw_curve, draw_map
from tadef_ros.report.studies.figures import draw_outcomes
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.rates import interval, paired, sign_test, wilson_interval
from tadef_ros.studies.runs_csv import as_text
from tadef_ros.studies.store import claim_study, open_journal
from tadef_ros.studies.summary import StudyResult
from tadef_ros.studies.wording import study_text

pytestmark = pytest.mark.thorough  # its cases compile a kernel of their own

pytest.importorskip("numba")

STARTS = """
scenario: lab
runs: 5
set: {sensing.position_noise: 0.01, link.loss: 0.4}
vary: {defender.range: [1, 8], pursuer.speed: {normal: [3, 0.1]}}
"""
ODD_NAME = "=1+1 <b>$x^$"
BOTH = f"""{STARTS}
grid: {{margin: [4, 6]}}
cases:
  plain:
  "{ODD_NAME}": {{defender.max_accel: 0.02, link.delay: 0.1}}
"""


def study_of(text, changes=None):
    Path("s.yaml").write_text(text)
    return load_study("s.yaml", changes)


def command(*arguments):
    assert (
        CliRunner().invoke(tadef, list(map(str, arguments)), catch_exceptions=False).exit_code == 0
    )


def test_a_case_at_a_point_equals_a_study_of_it_alone():
    study = study_of(BOTH)
    result = run_study(pickle.loads(pickle.dumps(study)))  # as a Dask worker gets it
    points = iter(result.summary()["points"])
    for name, changes in study.design.cases.items():
        for margin in (4, 6):
            alone = run_study(study_of(STARTS, changes | {"margin": margin}))
            np.testing.assert_array_equal(result.select(name, {"margin": margin}).rows, alone.rows)
            assert alone.rates().items() <= next(points).items()
    np.testing.assert_array_equal(fly_chunk(study, 3, 17, True).rows, result.rows[3:17])


def test_the_command_resumes_reports_and_reruns():
    study = study_of(BOTH)
    with (  # noqa: PT012
        pytest.raises(KeyboardInterrupt),
        open_journal(claim_study(Path("out"), "", study), study) as journal,
    ):
        journal.add(fly_chunk(study, 4, 12, True))
        raise KeyboardInterrupt
    command("study", "s.yaml", "--out", "out")

    rows = list(csv.DictReader(Path("out/runs.csv").read_text().splitlines()))
    assert [float(row["time"]) for row in rows] == run_study(study)["time"].tolist()
    labels = [rows[17][key] for key in ("run", "case", "start", "margin_asked", "seed")]
    assert labels == ["17", f"'{ODD_NAME}", "2", "6.0", rows[2]["seed"]]
    page = Path("out/report.html").read_text()
    assert "<td>=1+1 &lt;b&gt;$x^$</td>" in page
    assert "<b>$" not in page
    assert {path.stem for path in Path("out/figures").iterdir()} == {"cases", "curve", "difference"}

    command("rerun", "out", 17, "--no-report", "--out", "one")
    single = json.loads(Path("one/result.json").read_text())
    for key in ("time", "miss_distance", "margin_asked"):
        assert single[key] == pytest.approx(float(rows[17][key]), rel=1e-9)


def test_a_law_that_cannot_be_compiled_slows_only_its_own_case():
    law = "support.laws:uncompilable"
    mine = f"{{defender.law: '{law}', 'defender.gains.{law}.gain': 4}}"
    with pytest.warns(UserWarning, match=f"^{law} runs as plain Python"):
        result = run_study(study_of(f"{STARTS}cases: {{ours: , mine: {mine}}}"))
    np.testing.assert_array_equal(result.select("ours").rows, run_study(study_of(STARTS)).rows)
    assert result.summary()["cases"]["mine"]["wins"] == 5


def made_up(study, won):
    rows = np.ones((study.total_runs, len(ROW)))
    rows[:, 0], rows[:, ROW.index("margin")] = np.where(won, 1, 2), np.where(won, 5, np.nan)
    return StudyResult(study, rows)


def test_the_paired_comparison_counts_the_starts_won_by_only_one():
    first, second = [1] * 10 + [0] * 2, [1] + [0] * 9 + [1, 0]
    summary = made_up(study_of("runs: 12\ncases: {a: , b: }"), first + second).summary()
    assert "paired" not in summary["cases"]["a"]
    text = " ".join(study_text(summary).split())
    assert "| b | Won | 1 | 9 | 0.021 |" in text
    expected = {"only_this": 1, "only_first": 9, "p_value": pytest.approx(22 / 1024)}
    assert summary["cases"]["b"]["paired"].pop("effort")["starts"] == 1
    assert summary["cases"]["b"]["paired"] == {
        "against": "a",
        "wins": expected,
        "on_margin": expected,
    }
    assert summary["cases"]["b"]["on_margin_rate_interval"] == wilson_interval(2, 12)


def test_efforts_are_paired_over_the_starts_that_both_win(monkeypatch):
    monkeypatch.setattr("tadef_ros.studies.rates.LEAST_STARTS", 5)
    result = made_up(study_of("runs: 6\ncases: {a: , b: }"), [1] * 11 + [0])
    first, second = [10, 20, 30, 40, 50, 60], [9, 17, 31, 35, 44, 0]
    result["defender_effort"][:] = first + second
    effort = result.summary()["cases"]["b"]["paired"]["effort"]
    differences = np.subtract(second, first)[:5]
    assert (effort["starts"], effort["only_this"], effort["only_first"]) == (5, 4, 1)
    assert effort["mean_difference_interval"] == pytest.approx(
        stats.t.interval(0.95, 4, -2.8, stats.sem(differences))
    )
    assert "| b | -2.8 (-6.36 to +0.756) | 4 | 1 |" in " ".join(
        study_text(result.summary()).split()
    )


@pytest.mark.parametrize("split", [(0, 1), (3, 3), (0, 12), (41, 20), (5000, 5200)])
def test_the_exact_test(split):
    assert sign_test(*split) == pytest.approx(stats.binomtest(split[0], sum(split)).pvalue)


def test_repeating_the_starts_over_a_grid_adds_no_confidence():
    this, first = np.array([[1, 1, 1, 0]], bool), np.array([[0, 0, 1, 0]], bool)
    assert interval(this.repeat(50, 0)) == interval(this)
    assert paired(this.repeat(50, 0), first.repeat(50, 0)) == paired(this, first)


@pytest.mark.parametrize(
    ("grid", "names"),
    [
        ("{defender.law: [pn, paper], margin: [5]}", "cases"),
        ("{link.loss: [1, 0, 0.5]}", "curve"),
        ("{link.loss: [0, 1], link.delay: [0, 1, 2]}", "map_wins map_on_margin map_effort"),
    ],
)
def test_the_figures_suit_the_grid(grid, names):
    study = study_of(f"runs: 1\ngrid: {grid}")
    figures = plot_study(made_up(study, np.arange(study.total_runs) == 1))
    assert list(figures) == names.split()
    if "curve" in figures:
        assert figures["curve"].axes[0].lines[0].get_xydata().tolist() == [
            [0, 100],
            [0.5, 0],
            [1, 0],
        ]
    if "map_wins" in figures:
        assert figures["map_wins"].axes[0].images[0].get_array().tolist() == [
            [0, 0],
            [100, 0],
            [0, 0],
        ]


@pytest.mark.parametrize("gridded", [False, True])
def test_starting_positions_make_a_map_to_scale(gridded):
    study = load_study("defender_starts", runs=50)
    if gridded:
        span = {"from": -9000, "to": 9000, "points": 11}
        study = load_study({"runs": 1, "grid": dict.fromkeys(study.vary, span)})
    figures = plot_study(made_up(study, np.arange(study.total_runs) % 3 > 0))
    axes = figures["map_wins" if gridded else "outcomes_case_2"].axes[0]
    assert (axes.get_aspect(), axes.get_xlabel()) == (1, "Defender's start, east (m)")
    assert not any(axes.get_xticks() % 1000)
    marked = {text.get_text(): text.xy for text in axes.texts if text.get_text()}
    assert marked == {"evader": (0, 0), "pursuer": pytest.approx((10607, -10607), abs=1)}
    assert axes.get_xlim()[1] > 10607


def test_each_figure_can_be_drawn_on_the_callers_axes():
    study = study_of(f"{STARTS}grid: {{link.delay: [0, 1, 5], margin: [4, 5]}}")
    result = made_up(study, np.arange(study.total_runs) % 3 > 0)
    outcomes, cases, curve, grid = Figure().subplots(4)
    draw_outcomes(outcomes, result.select("", {"link.delay": 0, "margin": 5}))
    draw_cases(cases, result)
    draw_curve(curve, result, key="margin")
    assert draw_map(grid, result).get_array().shape == (2, 3)
    assert sum(len(line.get_xdata()) for line in outcomes.lines) == 5
    assert (cases.get_xlabel(), curve.get_xlabel()) == ("Wins (%)", "Margin asked (s)")
    assert [label.get_text() for label in grid.get_xticklabels()] == ["0", "1", "5"]


def test_a_name_stays_text_in_a_spreadsheet():
    for name in ("=A1", "+1", "-x", "@SUM(1)", "007", "1e3", "1/2", "Mar-1", "TRUE", "50%", "'a"):
        assert as_text(name) == f"'{name}"
    assert as_text("a;=1") == "a;'=1"
    for name in ("pn", "N=3", "3g limit", "may", "e1", "a, b"):
        assert as_text(name) == name
