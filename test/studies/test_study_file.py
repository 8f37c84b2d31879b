from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from tadef_ros.api import InputError, load_study, study_warnings
from tadef_ros.scenario.loading import to_text


def study_of(text, changes=None, **size):
    Path("s.yaml").write_text(text)
    return load_study("s.yaml", changes, **size)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cases: {a: {}, b: {defender.lw: pn}}", "cases: b: defender.lw: unknown key; did you"),
        ("cases: {a: {defender.law: np}}", "cases: a: defender.law: unknown law"),
        ("cases: {a: pn}", "cases.a: expected scenario keys"),
        ("cases: [a, b]", "cases: this holds further keys"),
        ("cases: {a: {seed: 3}}", "cases.a.seed: cannot be set"),
        ("cases: {a: {}, 'a ': {}}", "cases.a: duplicate key"),
        ('cases: {"a\\nb": {}}', "a name is one line"),
        ("vary: {margin: [3, 4]}\ngrid: {margin: [3]}", "grid.margin: 'margin' is varied too"),
        ("vary: {margin: [3, 4]}\ncases: {a: {margin: 3}}", "cases.a.margin: 'margin' is varied"),
        ("grid: {link: {loss: [0]}}\ncases: {a: {link.loss: 1}}", "'link.loss' is gridded too"),
        ("vary: {evader.position.0: [0, 1]}\ngrid: {evader.position: [[0, 0]]}", "varied too"),
        ("vary: {evader.max_accel: [1, 2]}\ncases: {a: {evader.max_accel_g: 1}}", "varied too"),
        ("grid: {margin: []}", "grid.margin: the axis is empty"),
        ("grid: {margin: }", "grid.margin: the axis is empty"),
        ("grid: {margin: 3}", "grid.margin: expected a list"),
        ("grid: {margin: [3, 3.0]}", "margin: the value 3.0 is given twice"),
        ("grid: {margin: [3, x]}", "grid: margin: expected a number"),
        ("grid: {margn: [3]}", "grid: margn: unknown key"),
        ("grid: {seed: [1, 2]}", "grid.seed: cannot be varied"),
        ("grid: {link.loss: [0, 1.5, 1]}", "grid: link.loss: must be at most 1"),
        ("grid: {defender.law: [pn, np]}", "grid: defender.law: unknown law"),
        ("grid: {margin: {from: 1, to: 2, points: 0}}", "grid.margin: points: must be at least 2"),
        ("grid: {margin: {from: 1, to: 2, step: 1}}", "grid.margin: unknown key 'step'"),
        ("grid: {margin: {from: 1, to: 2}}", "grid.margin: 'points' is required"),
        ("grid: {margin: {from: 1, to: 2, points: 1e9}}", "must be at most 10,000"),
        ("grid: {rate_hz: [10, 5000], time_limit: [10, 500]}", "the limit is 1,000,000"),
        ("runs: 1e6\ngrid: {margin: [3, 4, 5]}", "3,000,000 runs; the limit is 2,000,000"),
        ("runs: 1\ngrid: {margin: &a {from: 1, to: 2, points: 101}, rate_hz: *a}", "is 10,000"),
        ("vary: {margin: {normal: [5, -1]}}", "vary.margin: the standard deviation must not"),
        ("vary: {margin: {normal: [-5, 1]}}", "vary.margin: the mean must not be negative"),
        ("vary: {margin: {normal: [5, 1,5]}}", "decimal comma"),
        ("vary: {margin: {Normal: [5, 1]}}", "did you mean 'normal'"),
        ("vary: {time_limit: {normal: [9000, 500]}}", "within: [low, high]"),
        ("vary: {link.enabled: [0, 0]}", "link.enabled: only a numeric key"),
        ("vary: {margin: [4, 3]}", "vary.margin: the lower bound 4 is above"),
    ],
)
def test_bad_input_is_named(text, message):
    with pytest.raises(InputError, match=r"^s\.yaml") as error:
        study_of(text)
    assert message in str(error.value)


@pytest.mark.parametrize("text", ["grid: {margin: [3, 4]}", "cases: {a: {}, b: {margin: 3}}"])
def test_a_setting_that_the_file_would_undo_is_refused(text):
    with pytest.raises(InputError, match=r"'changes' margin: .* cannot be set too"):
        study_of(text, {"margin": 4})


def test_a_grid_takes_every_combination_of_any_kind_of_key():
    study = study_of(
        "runs: 1\ngrid:\n  link: {delay: {from: 0, to: 0.5, points: 6}, enabled: [yes, no]}\n"
        "  defender.law: [PN, paper]\n  link.outages: [[], [[1, 2]]]\n"
    )
    flown = [
        (one.link.delay, one.link.enabled, one.defender.law, one.link.outages)
        for one in study.scenarios(0, study.total_runs)
    ]
    assert flown == [
        (delay, enabled, law, outages)
        for delay in (0, 0.1, 0.2, 0.3, 0.4, 0.5)
        for enabled in (True, False)
        for law in ("pn", "paper")
        for outages in ((), ((1, 2),))
    ]


def test_the_stored_definition_repeats_the_study():
    study = study_of(
        "runs: 2\nvary: {margin: {normal: [1, 2]}, pursuer.speed: {normal: [360, 12]}}\n"
        "grid: {link.loss: [1e-7, 1], link.outages: [[], [[1, 2]]]}\n"
        "cases: {'no': {defender.position: [1, 2]}, v1.0: , 007: {link.enabled: no}}"
    )
    Path("scenario.yaml").write_text(to_text(study.scenario))
    again = study_of(study.to_text())
    assert list(again.design.cases) == ["no", "v1.0", "007"]
    assert again.to_text() == study.to_text()
    assert list(again.scenarios(0, 24)) == list(study.scenarios(0, 24))


@pytest.mark.parametrize(
    ("key", "given", "low", "high"),
    [
        ("pursuer.speed", "[360, 12]", 0, 1e6),
        ("link.loss", "[0.1, 0.5]", 0, 1),
        ("defender.gains.sampled.c_ratio", "[1, 1]", 0.5, 100),
        ("evader.position.1", "[0, 5], within: [-1, 20]", -1, 20),
    ],
)
def test_a_normal_draw_is_truncated_to_its_keys_range(key, given, low, high):
    study = study_of(f"vary: {{{key}: {{normal: {given}}}}}")
    mean, deviation = study.vary[key][:2]
    values = study.draws(0, 5000)[:, 0]
    expected = stats.truncnorm((low - mean) / deviation, (high - mean) / deviation, mean, deviation)
    assert stats.kstest(values, expected.cdf).pvalue > 0.01
    assert low < values.min() < values.max() < high
    assert any("never drawn" in note for note in study_warnings(study)) == (key != "pursuer.speed")


def test_a_normal_key_disturbs_no_other_draw_and_depends_on_its_number_alone():
    uniform, normal = (
        study_of(f"vary: {{margin: {margin}, defender.range: [0, 9]}}")
        for margin in ("[3, 4]", "{normal: [4, 1]}")
    )
    np.testing.assert_array_equal(normal.draws(0, 50)[:, 1:], uniform.draws(0, 50)[:, 1:])
    np.testing.assert_array_equal(normal.draws(17, 20), normal.draws(0, 50)[17:20])
    assert set(study_of("vary: {margin: {normal: [4, 0]}}").draws(0, 9)[:, 0]) == {4}


def test_warnings_name_their_case_and_starts_that_are_all_alike():
    first, second = study_warnings(study_of("cases: {a: {}, b: {margin: 90}}"))
    assert first.startswith("in b: margin:")
    assert "the starts are all the same" in second


@pytest.mark.parametrize(("name", "runs"), [("defender_laws", 3300), ("sharing", 12_000)])
def test_the_shipped_comparisons(name, runs):
    assert load_study(name).total_runs == runs


def test_the_example_of_cases_and_grids():
    page = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")
    assert study_of(page.split("```yaml\n")[2].partition("```")[0]).total_runs == 300 * 18 * 2
