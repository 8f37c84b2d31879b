"""Whatever a user's law does, a study's row is what that run gives alone."""

import math
import random
import sys
from math import log
from types import ModuleType

import numpy as np
import pytest

from tadef_ros.api import laws, load_scenario, load_study, run_scenario, run_study
from tadef_ros.scenario.dependencies import Dependencies
from tadef_ros.studies.chunks import compile_cells, fly_chunk

pytest.importorskip("numba")
LEAST_INT64 = -(2**63)  # compiled, it is its own absolute value


def study_of(law, runs=8, **more):
    fixed = {"defender.law": law, "time_limit": 1}
    return load_study({"scenario": "lab", "runs": runs, "set": fixed} | more)


def hiding_errors(situation, gains):
    """Each margin has another error, which a later step hides."""
    below, noise = 0.5 - situation.time, np.random.normal(0.0, 0.1) + np.random.random()
    if situation.margin == 1:
        return 1 / (1 + math.exp(2000 * situation.time))
    if situation.margin == 2:
        return min(1.0, math.sqrt(below))
    if situation.margin == 3:
        return min(1.0, below**0.5)
    if situation.margin == 4:
        return max(-1.0, log(max(below, 0.0)))
    if situation.margin == 5:
        return min(1.0, 10.0 ** (999 * situation.time))
    return noise + min(math.inf, math.fabs(-math.inf), 0.0) + below**2


def test_math_errors_and_random_numbers_agree_in_every_run():
    study = study_of(hiding_errors, runs=2, grid={"margin": [1, 2, 3, 4, 5, 6]})
    np.random.seed(5)
    result = run_study(study, progress=False)  # which would warn if it were not compiled
    assert np.random.random() == np.random.RandomState(5).random_sample()
    assert result["failure"].tolist() == ["law_failed"] * 10 + ["time_limit"] * 2
    np.testing.assert_allclose(result.rows, fly_chunk(study, 0, 12, False).rows, rtol=1e-9)
    assert result["defender_effort"][-1] != result["defender_effort"][-2]
    line = hiding_errors.__code__.co_firstlineno + 4
    assert f"line {line}); a number on that line is too large" in result.rerun(0).result.reason


def rare_branches(situation, gains):
    """Each margin meets another thing that compiled code does otherwise than Python."""
    whole = int(situation.margin)
    if whole != 6:
        gain = 0.5
    if whole == 1:
        return 2**-whole
    if whole == 2:
        return min(1.0, 10 ** (whole * 10) * 1e-20)
    if whole == 3:
        return 1.0 if whole * 2**61 * 2 > 0 else -1.0
    if whole == 4:
        return (1 << (whole * 16)) * 1e-20
    if whole == 5:
        return min(1.0, float(math.floor(situation.margin * 1e30)))
    for step in range(3):
        last = gain * step
    return last


def test_whole_numbers_and_unassigned_variables_agree_in_every_run():
    study = study_of(rare_branches, runs=1, grid={"margin": [1, 2, 3, 4, 5, 6, 7]})
    assert not any(compile_cells(study))
    rows = fly_chunk(study, 0, 7, True).rows
    np.testing.assert_allclose(rows, fly_chunk(study, 0, 7, False).rows, rtol=1e-9)
    assert rows[:, 0].tolist() == [3, 3, 3, 3, 3, 4, 3]


@pytest.mark.parametrize("nearest", [0, 7.7], ids=["in every run", "in a rare branch"])
@pytest.mark.thorough
def test_a_law_that_compiles_to_something_else_is_flown_plain_and_named(nearest):
    def inverted(situation, gains, memory):
        if situation.time == 0.0:
            memory[0] = situation.defender.x
        return 1.0 if memory[0] > nearest and abs(LEAST_INT64) > 0 else 0.5

    study = study_of(inverted, runs=60, vary={"defender.range": [1, 8]})
    assert any(compile_cells(study)) == (nearest == 0)
    with pytest.warns(UserWarning, match="plain Python.*compiled, it gives another result"):
        result = run_study(study, progress=False)
    np.testing.assert_array_equal(result.rows, fly_chunk(study, 0, 60, False).rows)


def test_a_constant_of_an_installed_module_is_part_of_the_law(monkeypatch):
    library = ModuleType("library")
    library.__file__, library.GAIN = np.__file__, 1.0
    monkeypatch.setitem(sys.modules, "library", library)

    def law(situation, gains):
        return library.GAIN

    before = Dependencies(law)
    library.GAIN = 2.0
    assert Dependencies(law).changed_since(before) == ["GAIN"]
    assert not Dependencies(np.random.normal).opaque  # or no law that draws could be cached


def test_pythons_generator_is_seeded_for_each_run_and_left_as_it_was():
    def law(situation, gains):
        return random.gauss(0, 1)

    study, state = study_of(law), random.getstate()
    assert "for speed, use np.random" in compile_cells(study)[0]
    efforts = fly_chunk(study, 0, 3, False).rows[:, 6].tolist()
    assert random.getstate() == state
    random.random()
    assert run_scenario(study.scenario_of(2)).result.control_effort["defender"] == pytest.approx(
        efforts[2]
    )
    assert len(set(efforts)) == 3


@pytest.mark.parametrize(
    "draw",
    [np.random.default_rng(1).normal, np.random.RandomState(1).normal, random.Random(1).gauss],
)
def test_a_generator_of_the_laws_own_gets_advice_that_fits(draw):
    scenario = load_scenario("lab", {"defender.law": lambda s, g: draw(0, 1), "time_limit": 0.1})
    with pytest.warns(UserWarning, match="in draw, .* in place of a random generator of your own"):
        run_scenario(scenario)


def test_two_closures_of_one_factory_on_a_grid_are_told_apart_and_share_their_gains():
    def pushing(accel):
        return lambda situation, gains: accel * gains.share + 0 * laws.defender.pn(situation)

    one, two = pushing(1), pushing(2)
    fixed = {"defender.gains": {one: {"share": 0.5}}, "time_limit": 1}
    study = load_study({"runs": 1, "set": fixed, "grid": {"defender.law": [one, two]}})
    first, second = study.design.grid["defender.law"]
    assert second == f"{first}_2"
    assert fly_chunk(study, 0, 2, False).rows[:, 6] == pytest.approx([0.25, 1])
