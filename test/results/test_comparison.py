"""Experiments beside their simulation, and the tables that are pasted into a paper."""

import csv
import json
import math
import shutil
import subprocess
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from support.figures import invented

from tadef_ros.api import InputError, compare, load_scenario, plot, run_scenario, verify
from tadef_ros.cli.main import tadef
from tadef_ros.results.folder import claim, save_tables
from tadef_ros.results.provenance import Provenance
from tadef_ros.results.trajectory import COLUMNS, Trajectory
from tadef_ros.results.user_text import as_latex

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


def test_nothing_left_out_needs_no_row():
    assert "Left out" not in compare([FLIGHTS["a"], FLIGHTS["b"]]).to_latex()


@pytest.mark.thorough
def test_each_group_has_its_own_mean_and_is_verified():
    for law, name, margin in (("sampled", "ours", 4), ("pn", "τ pn", 5)):
        for seed in (1, 2):
            changes = {"defender.law": law, "margin": margin, "defender.range": 3 + seed / 9}
            run = run_scenario(load_scenario("lab", changes))
            save_tables(run, folder := claim(Path(name, str(seed)), "", run.scenario))
            Provenance().save(folder)
    words = ["--group", "ours", "ours/1", "ours/2", "--json", "--group=PN", "τ pn/1", "τ pn/2"]
    found = json.loads(command("compare", *words, "--out", "o"))["groups"]
    assert [(one["won_on_time"], len(one["runs"])) for one in found.values()] == [(2, 2), (0, 2)]
    assert found["ours"]["measures"]["margin"]["mean"] == pytest.approx(4.15, abs=0.05)
    same = compare({"ours": ["ours/1", "ours/2"], "PN": ["τ pn/1", "τ pn/2"]})
    assert Path("o/comparison.tex").read_text(encoding="utf-8") == same.to_latex()
    assert "Mean of PN &  & 0 of 2" in same.to_latex()
    assert "defender.law" not in "".join(same.warnings())
    legend = plot(same, "speed").axes[0].get_legend().get_texts()
    assert [text.get_text() for text in legend] == ["ours, 2 runs", "PN, 2 runs"]
    command("report", "o")
    assert verify("o")


@pytest.mark.parametrize(
    ("words", "saying"),
    [
        ("x --group a y", "before each group's folders"),
        ("--group a x --group", "before each group's folders"),
        ("--group a --group b x", "the group 'a' has no runs"),
        ("--group a x --group b x", "x: it is in two groups"),
    ],
)
def test_bad_groups(words, saying):
    with pytest.raises(InputError, match=saying):
        command("compare", *words.split())


def test_greek_becomes_mathematics():
    assert as_latex("τ ≤ 2 s, Δλ, \u0391") == r"$\tau$ $\leq$ 2 s, $\Delta$$\lambda$, A"


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_tables_compile_and_a_studys_fits_a_column_of_ieeetran():
    greek = "".join(map(chr, [*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA)]))
    wide = compare({f"{greek}µϵϕϑ≥≠≈∞": SIM, ODD: SIM, **FLIGHTS}, SIM).to_latex()
    grid = {"defender.gains.paper.c": [0.125, 6000], "sensing.position_noise": [0, 0.001]}
    named = ({}, {"sampled": {}, "τ = 2 s": {}}, {"our law, with noise and a delay": {}, ODD: {}})
    studies = (
        invented({"runs": 3000, "cases": cases, "grid": dict([*grid.items()][:keys])}).to_latex()
        for cases, keys in product(named, range(3))
    )
    tables = "".join(rf"\begin{{table}}{one}\end{{table}}\clearpage" for one in studies)
    preamble = r"\documentclass{IEEEtran}\usepackage{booktabs}\begin{document}"
    Path("paper.tex").write_text(f"{preamble}\\sbox0{{{wide}}}\n{tables}\\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"], capture_output=True, text=True
    )
    assert (done.returncode, "Overfull" in done.stdout) == (0, False), done.stdout
    assert r"{[}a{]}\_b \& 5\% \#1 \{x\} \$y\textasciicircum{}2\$" in wide
