"""Runs and studies as a notebook sees them."""

import sys

import numpy as np
import pytest

from tadef_ros.api import TadefError, load_scenario, load_study, run_scenario, run_study


@pytest.fixture(scope="module")
def run():
    return run_scenario(load_scenario("lab"))


def test_a_runs_table_has_the_ranges_and_the_rates_of_their_lines_of_sight(run):
    pytest.importorskip("pandas")
    table = run.to_dataframe()
    assert list(table) == run.trajectory.columns()
    for pair, role in (("ep", "evader"), ("dp", "defender")):
        east, north = (table[f"pursuer_{axis}"] - table[f"{role}_{axis}"] for axis in "xy")
        np.testing.assert_allclose(table[f"range_{pair}"], np.hypot(east, north))
        rates = {"range_rate": np.hypot(east, north), "los_rate": np.arctan2(north, east)}
        for name, values in rates.items():
            found, true = table[f"{name}_{pair}"], np.gradient(values, table["t"])
            np.testing.assert_allclose(found[1:-25], true[1:-25], rtol=0.02, atol=1e-3)


def test_without_pandas_it_says_what_to_install(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(TadefError, match="pip install pandas"):
        run.to_dataframe()


@pytest.mark.parametrize("kind", [ValueError, KeyError])
def test_an_unknown_column_lists_the_known_ones(run, kind):
    with pytest.raises(kind, match=r"^no column 'range'; choose from t, evader_x, .* range_dp"):
        run.trajectory["range"]


def test_a_run_shows_its_summary(run):
    assert repr(run).startswith("Intercepted at")
    assert "Miss distance</td>" in run._repr_html_()


def test_a_study_does_too_and_says_how_to_see_a_failure():
    cases = {"<ours>": {}, "weak": {"defender.max_accel": 0.05}}
    file = {"scenario": "lab", "runs": 4, "vary": {"defender.range": [2, 4]}, "cases": cases}
    result = run_study(load_study(file), progress=False)
    assert repr(result).startswith("Flew 8 runs")
    assert "&lt;ours&gt;" in result._repr_html_()
    assert ".rerun(4)" in result._repr_html_()
    assert result.rerun(4).result.miss_distance == pytest.approx(result["miss_distance"][4])
    with pytest.raises(TadefError, match="no run 8; they are 0 to 7"):
        result.rerun(8)
