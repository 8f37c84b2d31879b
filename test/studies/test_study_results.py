import re
import sys
from pathlib import Path

import numpy as np
import pytest

from tadef_ros.api import (
    InputError,
    TadefError,
    load_scenario,
    load_study,
    load_study_result,
    run_scenario,
    run_study,
    study_warnings,
    warnings_for,
)
from tadef_ros.results.folder import claim
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.store import save_definition, save_study
from tadef_ros.studies.summary import StudyResult
from tadef_ros.studies.wording import study_text

pytest.importorskip("numba")

KINDS = {
    "": {},
    "early": {"defender.law": "pn", "margin": 1},
    "late": {"margin": 14},
    "time_limit": {"time_limit": 1},
    "no_closing_speed": {"defender": {"range": 30, "bearing_deg": 135, "heading_deg": 135}},
    "still_closing": {
        "defender": {"range": 300, "bearing_deg": -45, "heading_deg": 135, "speed": 4}
    },
    "missed_saturated": {"defender.max_accel": 0.001},
    "missed": {"defender.law": "pn", "defender.gains.pn.navigation": 0},
    "law_failed": {"evader.law": "support.laws:raises"},
}


def plainly(content):
    study = load_study(content)
    return StudyResult(study, fly_chunk(study, 0, study.total_runs, False).rows)


def test_each_kind_of_failure_is_told_apart_and_has_a_command():
    cases = {word or "won": changes for word, changes in KINDS.items()}
    result = plainly({"scenario": "lab", "runs": 1, "cases": cases})
    assert result["failure"].tolist() == list(KINDS)
    text = study_text(result.summary(), Path("out"))
    assert re.findall(r"tadef rerun out (\d+)", text) == list("12345678")
    assert re.search(r"time limit came first +\| 1 +\| miss \S+ m +\| tadef rerun out 3", text)


@pytest.mark.parametrize("name", ["lab", "shared_pure_pn"])
def test_a_row_has_the_results_of_a_single_run(name):
    scenario = load_scenario(name, {"rate_hz": 50})
    result, single = plainly({"scenario": scenario, "runs": 1}), run_scenario(scenario).result
    expected = {f"{name}_settling_time": time for name, time in single.settling_time.items()}
    for role in single.control_effort:
        expected[f"{role}_effort"] = single.control_effort[role]
        expected[f"{role}_variation"] = single.total_variation[role]
        expected[f"{role}_saturation_time"] = single.saturation_time[role]
    expected |= {key: getattr(single, key) for key in ("margin_asked", "on_margin", "steps")}
    np.testing.assert_equal({key: result[key][0] for key in expected}, expected)
    assert any(time > 0 for time in single.settling_time.values())


@pytest.fixture(scope="module")
def compared():
    study = {
        "scenario": "lab",
        "runs": 3,
        "vary": {"defender.range": (1, 8)},
        "grid": {"margin": np.array([4, 5]), "link.enabled": [True, False]},
        "cases": {"a": {}, "=b": {"defender.max_accel": 0.1}},
    }
    return run_study(load_study(study))


def saved(result):
    save_definition(result.study, claim(Path("out"), "", result.study.scenario))
    save_study(result, Path("out"))
    return Path("out/runs.csv")


def test_the_table_is_runs_csv(compared):
    pandas = pytest.importorskip("pandas")
    table, file = compared.to_dataframe(), pandas.read_csv(saved(compared))
    assert list(table) == list(file) == compared.columns()
    assert set(table["outcome"]) == {"intercepted", "evader_captured"}
    assert set(table["case"]) == {"a", "=b"}
    numbers = list(file.select_dtypes(["number", "bool"]))
    np.testing.assert_allclose(table[numbers].astype(float), file[numbers].astype(float))


def test_the_manual_names_every_column(compared):
    text = (Path(__file__).parents[2] / "docs" / "studies.md").read_text("utf-8")
    names = set(compared.columns()) - {"defender.range", "link.enabled"}
    names |= set(KINDS) - {""}
    unnamed = {
        n for n in names if f"`{re.sub('^(evader|pursuer)_(?!c)', 'defender_', n)}`" not in text
    }
    assert unnamed == set()


def test_errors_say_what_to_do(compared, monkeypatch):
    with pytest.raises(InputError, match=r"^no column 'miss'; choose from run, .*miss_distance"):
        compared["miss"]
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(TadefError, match="pip install pandas"):
        compared.to_dataframe()
    with pytest.raises(InputError, match="the study: run: unknown key; did you mean 'runs'"):
        load_study({"run": 3})


def test_a_study_is_read_back(compared):
    file = saved(compared)
    np.testing.assert_array_equal(load_study_result("out").rows, compared.rows)
    np.testing.assert_equal(load_study_result("out").summary(), compared.summary())
    whole = file.read_text()
    for text, cause in (
        (whole[: whole.index("\n23,")], "no row for run 23"),
        (whole[:-200], "line 25: the row is cut short"),
        (whole.replace("intercepted", "won"), "line 2: 'won' is not an outcome"),
        ("", "has no column 'run'"),
    ):
        file.write_text(text)
        with pytest.raises(InputError, match=f"runs.csv: .*{cause}"):
            load_study_result("out")
    with pytest.raises(InputError, match="not the results of a study"):
        load_study_result(".")


def test_progress_is_shown_unless_refused(capsys):
    run_study(load_study("time_margin", runs=3), progress=False)
    assert capsys.readouterr() == ("", "")
    run_study(load_study("time_margin", runs=3))
    assert "3 of 3 runs" in capsys.readouterr().err


PN = "defender.gains.pn.navigation"


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ({"grid": {PN: [3, 4]}}, f"grid: {PN}: has no effect .* law is 'sampled'"),
        ({"vary": {PN: [3, 4]}}, f"vary: {PN}: has no effect"),
        ({"set": {PN: 4}}, f"{PN}: has no effect"),
        ({"scenario": load_scenario("lab", {PN: 3})}, f"{PN}: has no effect"),
        ({"cases": {"a": {"defender.law": "pn"}, "b": {PN: 3}}}, f"cases: b: {PN}: has no"),
        ({"set": {"link.enabled": False}, "vary": {"link.loss": [0, 1]}}, "vary: .*is false"),
        ({"set": {"flight.timeout": 1}}, "flight.timeout: .*no vehicles"),
        ({"set": {"seed": 1}}, "seed: .*its own seed"),
        ({"set": {"margin": 3}, "grid": {"margin": [4, 5]}}, "margin: .*the study varies it"),
        ({"set": {PN: 3}, "cases": {"a": {}, "b": {"defender.law": "pn"}}}, ""),
        ({"grid": {PN: [3, 4], "defender.law": ["pn", "sampled"]}}, ""),
        ({"scenario": "lab", "set": {"defender.law": "pn"}}, ""),
    ],
)
def test_a_key_with_no_effect_is_warned_of_once(content, warning):
    found = study_warnings(load_study(content, runs=1))
    assert len(found) == bool(warning)
    assert re.match(warning, "".join(found))


def test_so_it_is_in_a_single_run():
    assert warnings_for(load_scenario("lab", {PN: 5})) == [
        f"{PN}: has no effect on the flight, because the defender's law is 'sampled'"
    ]
    sampled = {"evader.law": "sampled", "defender.law": "sampled"}
    assert "no effect" not in "".join(warnings_for(load_scenario("shared_true_pn", sampled)))


@pytest.mark.parametrize("name", ["defender_laws", "sharing", "lab_starts"])
def test_shipped_studies_set_nothing_in_vain(name):
    assert "no effect" not in "".join(study_warnings(load_study(name)))


def test_an_axis_that_changed_nothing_is_warned_of_afterwards():
    study = load_study({"runs": 1, "grid": {"time_limit": [100, 110], "margin": [4, 5]}})
    with pytest.warns(UserWarning, match="grid: time_limit: had no effect") as warned:
        run_study(study)
    assert len(warned) == 1
