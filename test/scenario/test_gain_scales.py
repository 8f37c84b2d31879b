"""A baseline is fair only if its gains are of the scenario's size."""

from pathlib import Path

import pytest

from tadef_ros.api import load_scenario, load_study, study_warnings, warnings_for
from tadef_ros.fitting.scaling import Scales, scaled_keys
from tadef_ros.guidance.catalogue import SHIPPED
from tadef_ros.resources import shipped
from tadef_ros.scenario.gain_scales import out_of_scale, scaled_gains, size_of
from tadef_ros.scenario.keys import flatten
from tadef_ros.scenario.loading import to_content, with_changes
from tadef_ros.studies.store import claim_study

EVERY_LAW = [{f"{role}.law": law} for role, laws in SHIPPED.items() for law in laws]


@pytest.mark.parametrize("name", ["lab", "room"])
def test_the_small_scenarios_have_the_scaled_gains_and_no_tuned_ones(name):
    scenario = load_scenario(name)
    given = flatten(to_content(scenario))
    for key, scaled in scaled_gains(load_scenario(), *size_of(scenario)).items():
        assert ".sampled." in key or given[key] == pytest.approx(scaled, rel=1e-3), key


@pytest.mark.parametrize("name", shipped("scenarios"))
def test_no_law_is_out_of_scale_in_a_shipped_scenario_or_in_one_fitted_from_it(name):
    original = load_scenario(name)
    fitted = with_changes(original, scaled_keys(original, Scales(3e-4, 0.3)))
    assert not [one for one in warnings_for(fitted) if "no effect" in one]
    for scenario in (original, fitted):
        assert not [one for law in EVERY_LAW for one in out_of_scale(with_changes(scenario, law))]


@pytest.mark.parametrize(
    ("c", "words"),
    [(600, "125 times too large"), (49, "too large"), (47, ""), (0.49, ""), (0.47, "too small")],
)
def test_a_gain_far_out_of_scale_is_the_first_warning(c, words):
    changes = {"defender.law": "paper", "defender.gains.paper.c": c}
    for found in (
        warnings_for(load_scenario("lab", changes)),
        study_warnings(load_study({"scenario": "lab", "cases": {"printed": changes}})),
    ):
        assert ["OUT OF SCALE" in one for one in found].count(True) == bool(words)
        assert words in found[0]


def test_a_gain_set_in_vain_is_still_named_but_not_one_that_an_earlier_release_stored():
    assert "no effect" in warnings_for(load_scenario("lab", {"defender.gains.paper.c": 8}))[0]
    assert warnings_for(load_scenario("lab", {"defender.gains.paper.c": 600})) == []


def test_a_study_resumes_though_the_gains_of_a_law_that_it_does_not_fly_have_changed():
    before, now = (
        load_study({"scenario": "lab", "runs": 2}, changes)
        for changes in ({"defender.gains.paper.c": 600}, {})
    )
    assert claim_study(Path("o"), "", before) == claim_study(Path("o"), "", now)
