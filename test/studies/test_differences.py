"""One case less another, and the answer with which a report leads."""

import csv
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support.figures import invented

from tadef_ros.api import InputError, plot
from tadef_ros.report.studies.report import report_study
from tadef_ros.studies.findings.answer import answer
from tadef_ros.studies.rates import rate_difference
from tadef_ros.studies.store import save_study
from tadef_ros.studies.wording import study_text

CASES = {"a": {}, "b": {}, "c": {}}


@pytest.fixture
def few_starts_suffice(monkeypatch):
    monkeypatch.setattr("tadef_ros.studies.rates.LEAST_STARTS", 30)


def study(grid=None, lost=(), efforts=()):
    """All 40 starts are won on time with the same effort, but for some cells."""
    result = invented({"runs": 40, "cases": CASES, "grid": grid or {}})
    result["outcome"][:], result["margin"][:], result["defender_effort"][:] = 1, 5, 100
    for cell, count in dict(lost).items():
        result["outcome"][40 * cell :][:count], result["margin"][40 * cell :][:count] = 2, np.nan
    for cell, more in dict(efforts).items():
        result["defender_effort"][40 * cell :][:40] += more + np.resize([-1, 1], 40)
    return result


@pytest.mark.parametrize("starts", [15, 60])
@pytest.mark.parametrize("chances", [(0.02, 0.0), (0.1, 0.1), (0.4, 0.1), (0.9, 0.02)])
def test_the_interval_of_two_paired_rates_covers_the_truth(starts, chances):
    splits = [(a, b, starts - a - b) for a in range(starts + 1) for b in range(starts + 1 - a)]
    weights = stats.multinomial.pmf(splits, starts, [*chances, 1 - sum(chances)])
    _, low, high = np.array([rate_difference(a - b, a + b, starts) for a, b, _ in splits]).T
    truth = chances[0] - chances[1]
    assert weights @ ((low <= truth) & (truth <= high)) > 0.93


def test_any_two_cases_are_paired_at_each_point(few_starts_suffice):
    pytest.importorskip("pandas")
    result = study({"link.loss": [0, 0.5]}, lost={3: 10}, efforts={4: 7})
    table = result.paired("c", "b")
    assert table["link.loss"].tolist() == [0, 0.5]
    assert table["win_rate_difference"].tolist() == [0, 0.25]
    assert table["both_won"].tolist() == [40, 30]
    effort = table.loc[0, ["defender_effort_low", "defender_effort_high"]].tolist()
    assert effort == pytest.approx(stats.t.interval(0.95, 39, 7, stats.sem([-1, 1] * 20)))
    assert result.paired("b", "c")["win_rate_high"].tolist() == (-table["win_rate_low"]).tolist()
    with pytest.raises(InputError, match="no case 'd'"):
        result.paired("a", "d")


def test_the_figure_marks_where_the_interval_excludes_zero(few_starts_suffice):
    along = study({"link.loss": [0, 0.5]}, lost={2: 4, 3: 6})
    curve, marks, *_ = plot(along, "difference").axes[0].lines
    assert (curve.get_ydata().tolist(), marks.get_xdata().tolist()) == ([-10, -15], [0.5])
    over = study({"link.loss": [0, 0.5], "link.delay": [0, 1]}, efforts={5: -3})
    first, second, _ = plot(over, "difference").axes
    assert first.images[0].get_array().tolist() == [[0, 0], [-3, 0]]
    assert (first.lines[0].get_xydata().tolist(), len(second.lines[0].get_xdata())) == ([[0, 1]], 0)
    with pytest.raises(InputError, match="two cases or more"):
        plot(over.select("a", {"link.loss": 0, "link.delay": 0}), "difference")


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, "No case differs clearly from a in wins, wins on time or effort."),
        (
            {"lost": {0: 10, 2: 10}},
            "Against a, b wins on time more often, by 25.0 percentage points (9.3 to 38.3).",
        ),
        ({"efforts": {2: -7}}, "Against a, c spends less effort, by 7.00 m^2/s^3 (6.68 to 7.32)."),
        (
            {"grid": {"link.loss": [0, 0.5, 1]}, "efforts": {3: 5, 4: -5, 5: -5}},
            "Against a, b spends less effort at 2 and more effort at 1 of the 3 points.",
        ),
    ],
)
def test_the_answer(changes, sentence, few_starts_suffice):
    assert answer(study(**changes).summary()) == sentence


def test_a_report_leads_with_the_answer_and_its_figure():
    result = study({"link.loss": [0, 0.5]}, lost={2: 9, 4: 9})
    report_study(result, Path(), "title")
    page = Path("report.html").read_text()
    parts = [answer(result.summary()), 'alt="difference"', "<dl>", "<table>"]
    assert sorted(parts, key=page.index) == parts
    text = study_text(result.summary())
    assert "| p " not in text
    assert "Effort, m^2/s^3" not in text
    assert text.count("tadef rerun") == 1
    assert "p_value" in result.summary()["cases"]["b"]["paired"]["wins"]


def test_a_study_writes_a_row_for_each_case(few_starts_suffice):
    save_study(study(lost={1: 10}, efforts={2: -7}), Path())
    header, *rows = csv.reader(Path("summary.csv").read_text().splitlines())
    assert header[2:5] == ["Wins (%)", "Wins (%), low", "Wins (%), high"]
    assert [row[:3] for row in rows] == [
        ["a", "40", "100.0"],
        ["b", "40", "75.0"],
        ["c", "40", "100.0"],
    ]
    assert rows[2][8:11] == ["-7.00", "-7.32", "-6.68"]
    assert r"$-$25.0 ($-$38.3 to $-$9.3) \\" in Path("summary.tex").read_text()


def test_a_sweep_has_a_row_for_each_case_and_point(few_starts_suffice):
    result = study({"defender.gains.paper.c": [0.125, 600]}, lost={3: 10}, efforts={4: -7})
    save_study(result, Path())
    rows = list(csv.DictReader(Path("summary.csv").read_text().splitlines()))
    assert [(row["Case"], row["defender.gains.paper.c"]) for row in rows] == [
        *product("abc", ("0.125", "600"))
    ]
    assert [row["Won on time, minus a (% points)"] for row in rows] == [
        "",
        "",
        "0.0",
        "-25.0",
        "0.0",
        "0.0",
    ]
    assert result.to_latex() == Path("summary.tex").read_text()
    assert r"c & 0.125 & 40 & $-$7.00 ($-$7.32 to $-$6.68) \\" in result.to_latex(
        columns=["runs", "effort_difference"]
    )
    with pytest.raises(InputError, match="'win' is not known; did you mean 'wins'"):
        result.to_latex(columns=["win"])


def test_the_answer_of_a_sweep_leads_with_what_varies():
    result = invented({"runs": 50, "grid": {"link.loss": [0, 0.5]}})
    result["outcome"][:], result["margin"][:], result["defender_effort"][:] = 1, 9, 100
    result["outcome"][53:], result["margin"][53:] = 2, np.nan
    result["margin"][:3] = result["margin"][50:53] = 5
    assert answer(result.summary()) == (
        "The share that is won goes from 6.0% at link.loss = 0.5 to 100.0% at link.loss = 0. The "
        "share that is won on time is 6.0% at every point. The defender's mean effort is 100 "
        "m^2/s^3 at every point."
    )


def test_a_loss_at_one_point_leads_before_effort_at_all(few_starts_suffice):
    efforts = dict.fromkeys(range(2, 6), 7)
    result = study({"link.loss": [0, 0.5]}, lost={3: 20}, efforts=efforts)
    assert "less often at 1 of the 2 points" in answer(result.summary())


@pytest.mark.parametrize("starts", [99, 100])
def test_too_few_starts_get_no_interval_of_effort_and_no_claim_and_are_told_so(starts):
    result = invented({"runs": starts, "cases": CASES})
    result["outcome"][:], result["margin"][:], result["defender_effort"][:] = 1, 5, 100
    result["defender_effort"][-starts:] += 7 + np.resize([-1, 1], starts)
    summary, is_few = result.summary(), starts < 100
    save_study(result, Path())
    low, _ = summary["cases"]["c"]["paired"]["effort"]["mean_difference_interval"]
    assert (np.isnan(low), "effort" not in answer(summary)) == (is_few, is_few)
    for text in (study_text(summary), Path("summary.tex").read_text()):
        assert ("too few starts" in " ".join(text.split())) == is_few
