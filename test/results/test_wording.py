import re
from dataclasses import replace
from pathlib import Path

import pytest

from tadef_ros.report.runs.report import report_run
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.result import Circumstances, assess
from tadef_ros.results.trajectory import NO_SAMPLES
from tadef_ros.results.wording import comparison_table, run_summary
from tadef_ros.scenario.loading import load_scenario

REASON = "the abort service was called"


@pytest.fixture(scope="module")
def won():
    return run_scenario(load_scenario("lab")).result


@pytest.fixture
def aborted(won):
    return replace(won, outcome="aborted", time=2.5, steps=125, miss_distance=34.7, reason=REASON)


def test_an_abort_gives_its_reason_and_no_measure(aborted):
    text = str(run_summary(aborted))
    assert text.startswith(f"Aborted at 2.50 s: {REASON}.\n")
    assert re.findall(r"\d[\d.]*", text) == ["2.50", "125"]


def test_nor_does_it_in_a_comparison(won, aborted):
    table = comparison_table({"first": won, "second": aborted})
    assert table.rows[0][:3] == ["first", "intercepted", f"{won.time:.2f}"]
    assert table.rows[1] == ["second", "aborted", "-", "-", "-", "-"]
    assert str(table).endswith(f"|\n\nsecond: Aborted at 2.50 s: {REASON}.\n")


@pytest.mark.parametrize(
    ("partial", "when"),
    [(False, "before the engagement began"), (True, "before any step was recorded")],
)
def test_a_flight_that_never_began_has_no_time_and_no_figures(partial, when):
    run = assess(load_scenario("lab"), NO_SAMPLES, Circumstances(REASON, partial))
    assert not re.search(r"\d", str(run_summary(run.result)))
    report_run(run, Path(), "lab")
    page = Path("report.html").read_text()
    assert f"Aborted {when}: {REASON}." in page
    assert "<img" not in page


def test_a_capture_before_the_stop_stands(won):
    summary = run_summary(replace(won, reason=REASON))
    assert summary.verdict.startswith("Intercepted")
    assert dict(summary.facts)["Stopped early"] == REASON


@pytest.mark.parametrize(("margin", "words"), [(5.2, "on time"), (6, "too early"), (4, "too late")])
def test_the_verdict_says_whether_it_was_on_time(won, margin, words):
    assert run_summary(replace(won, margin=margin)).verdict.endswith(
        f"({words}: 5 s was asked for)."
    )
