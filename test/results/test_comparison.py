"""Experiments beside their simulation, and the tables that are pasted into a paper."""

import csv
import json
import math
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from support.figures import invented

from tadef_ros.api import InputError, compare, load_scenario, plot, run_scenario
from tadef_ros.cli.main import tadef
from tadef_ros.results.folder import claim, save_tables
from tadef_ros.results.trajectory import COLUMNS, Trajectory
from tadef_ros.studies.findings.summary_table import summary_table

SIM = run_scenario(load_scenario("lab"))
ODD = "[a]_b & 5% #1 {x} $y^2$ ~\\ <--> |"


def flight(off=0.0, **changes):
    """The simulation with its defender `off` metres to the north, and another result."""
    table = SIM.trajectory.table.copy()
    table[:, COLUMNS.index("defender_y")] += off
    return replace(SIM, trajectory=Trajectory(table), result=replace(SIM.result, **changes))


FLIGHTS = {
    "a": flight(0.1, margin=5.0),
    "b": flight(0.3, margin=5.2),
    "withheld": flight(0.2, margin=math.nan, on_margin=False, withheld={"margin": "it is noisy"}),
    "doubted": flight(9.0, margin=1.0, doubts=["a gap"]),
    "stopped": flight(9.0, outcome="aborted", on_margin=False, reason="the geofence"),
}


def test_only_what_is_sure_goes_into_a_mean():
    summary = compare(FLIGHTS, SIM).summary()
    margin, path = (summary["measures"][key] for key in ("margin", "defender_path_error"))
    assert margin == pytest.approx({"mean": 5.1, "deviation": 0.02**0.5, "count": 2, "left_out": 3})
    assert path == pytest.approx({"mean": 0.2, "deviation": 0.1, "count": 3, "left_out": 2})
    assert summary["measures"]["evader_path_error"]["mean"] == 0
    assert (summary["won_on_time"], summary["judged"]) == (2, 4)
    assert summary["warnings"][0].startswith("doubted begins 9.00 m from the reference")


def test_a_close_call_stays_in_the_mean_and_is_not_counted_as_on_time_or_late():
    close = flight(margin=5.24, doubts=["whether it was on time is too close to call"])
    comparison = compare({"a": FLIGHTS["a"], "close": close})
    summary = comparison.summary()
    assert summary["measures"]["margin"]["mean"] == pytest.approx(5.12)
    assert (summary["won_on_time"], summary["judged"]) == (1, 1)
    assert "1 more cannot be judged: close." in repr(comparison)
    assert "close,intercepted,too close," in comparison.table().to_csv()


def test_the_table_says_how_many_were_left_out():
    rows = {
        row["Run"]: row
        for row in csv.DictReader(compare(FLIGHTS, SIM).table().to_csv().splitlines())
    }
    margins = {name: row["Margin (s)"] for name, row in rows.items()}
    assert list(margins.values()) == ["5.00", "5.20", "", "1.00", "", "5.10", "0.14", "3", "5.16"]
    assert list(margins)[5:] == ["Mean", "Deviation", "Left out", "reference"]
    assert (rows["Mean"]["On time"], rows["doubted"]["Outcome"]) == (
        "2 of 4",
        "intercepted (in doubt)",
    )
    assert rows["b"]["Defender's path error (m)"] == "0.300"


def test_it_is_a_pandas_table_too():
    pytest.importorskip("pandas")
    table = compare(FLIGHTS).to_dataframe()
    assert table["left_out"].tolist() == ["", "", "", "in doubt", "aborted"]
    assert "defender_path_error" not in table


@pytest.mark.parametrize(("count", "lines", "bands"), [(4, 5, 0), (5, 2, 1)])
def test_from_five_runs_on_they_are_a_band(count, lines, bands):
    (axes,) = plot(compare([flight() for _ in range(count)], SIM), "speed").axes
    assert (len(axes.lines), len(axes.collections)) == (lines, bands)
    assert axes.get_legend().get_texts()[-1].get_text() == "reference"


def test_a_band_covers_the_sound_paths_and_no_other():
    (axes,) = plot(list(FLIGHTS.values()), "trajectories").axes
    north = np.vstack([path.vertices for path in axes.collections[1].get_paths()])[:, 1]
    assert north.max() == pytest.approx(SIM.trajectory["defender_y"].max() + 0.3, abs=0.01)
    assert axes.get_legend().get_texts()[-1].get_text() == "range of 3 of 5 runs"


def command(*words):
    return CliRunner().invoke(tadef, words, catch_exceptions=False).stdout


def test_the_command_takes_a_pattern_that_matches_the_reference_too():
    for name, run in {"sim": SIM, "=1": FLIGHTS["a"], "2": FLIGHTS["b"]}.items():
        save_tables(run, claim(Path(name), "", run.scenario))
    said = command(
        "compare", "=1", "2", "sim", "--reference", "sim", "--json", "--no-report", "--out", "o"
    )
    assert said == Path("o/result.json").read_text()
    assert [row["run"] for row in json.loads(said)["runs"]] == ["=1", "2"]
    assert [line[:3] for line in Path("o/comparison.csv").read_text().splitlines()[1:3]] == [
        "'=1",
        "'2,",
    ]
    assert Path("o/comparison.tex").read_text() == compare(["=1", "2"], "sim").to_latex()
    command("report", "o")
    assert "path error" in Path("o/report.html").read_text()
    with pytest.raises(InputError, match="that of a comparison"):
        compare("o")


@pytest.mark.parametrize(
    ("runs", "saying"), [([], "at least one"), ([3], "not int"), ("nil", "nil")]
)
def test_bad_input(runs, saying):
    with pytest.raises(InputError, match=saying):
        compare(runs)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_tables_compile_and_names_stay_text():
    study = summary_table(invented({"runs": 30, "cases": {ODD: {}, "*b": {}}}).summary())
    tables = compare({"a": SIM, ODD: SIM, **FLIGHTS}, SIM).to_latex() + "\n" + study.to_latex()
    preamble = r"\documentclass{article}\usepackage{booktabs}\pdfpagewidth=20in\begin{document}"
    Path("paper.tex").write_text(f"{preamble}\n{tables}\\end{{document}}")
    subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], check=True, capture_output=True)
    assert r"{[}a{]}\_b \& 5\% \#1 \{x\} \$y\textasciicircum{}2\$" in tables
