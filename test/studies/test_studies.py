from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.marks import quickly

from tadef_ros.api import load_study, run_scenario, run_study
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.rates import wilson_interval
from tadef_ros.studies.reproduction import LAWS, WIN_RATES
from tadef_ros.studies.runner import complete, unfinished_rows, workers

pytest.importorskip("numba")

SEED = 4242


@pytest.mark.parametrize("name", WIN_RATES)
def test_the_papers_win_rates(name):
    summary = run_study(load_study(name, LAWS["paper"], seed=SEED)).summary()
    assert 100 * summary["win_rate"] == pytest.approx(WIN_RATES[name], abs=3)


@pytest.mark.parametrize("pursuer", quickly(["pure_pn", "true_pn", "augmented_pn"], 0))
def test_sampled_wins_on_margin(pursuer):
    for name in WIN_RATES:
        for shared in (True, False):
            changes = {"pursuer.law": pursuer, "link.enabled": shared}
            summary = run_study(load_study(name, changes, runs=400, seed=SEED)).summary()
            assert summary["win_rate"] >= 0.995
            assert summary["on_margin_rate"] >= 0.99


@pytest.mark.parametrize(
    "laws", quickly([LAWS["paper"], LAWS["sampled"], {"evader.law": "straight"}], 1)
)
def test_compiled_and_plain_runs_agree(laws):
    study = load_study(
        "lab_starts", laws | {"link": {"loss": 0.5, "delay": 0.1, "outages": [[1, 2]]}}
    )
    compiled, plain = (fly_chunk(study, 5, 9, compiled).rows for compiled in (True, False))
    np.testing.assert_allclose(compiled, plain, rtol=1e-9)
    single = run_scenario(next(study.scenarios(5, 6))).result
    assert (single.time, single.control_effort["defender"]) == (plain[0, 1], plain[0, 6])


def test_threads_chunks_and_the_number_of_runs_change_nothing():
    study = load_study("lab_starts", {"link.loss": 0.5}, runs=60)
    expected = run_study(replace(study, runs=250)).rows[:60]
    for threads, chunk in ((1, 60), (5, 7)):
        with workers(None, threads) as pool:
            rows = complete(study, unfinished_rows(study), pool, chunk=chunk)
        np.testing.assert_array_equal(rows, expected)


def test_any_numeric_key_can_be_varied():
    Path("s.yaml").write_text(
        "scenario: lab\nruns: 20\nvary:\n  link.delay: [0, 1]\n  rate_hz: [20, 60]\n"
        "  defender.gains.sampled.c_ratio: [1, 2]\n  defender.position.1: [-2, 2]\n"
        "  evader: {max_accel_g: [0.02, 0.1]}\n"
    )
    study = load_study("s.yaml")
    result, scenario = run_study(study), next(study.scenarios(3, 4))
    assert scenario.defender.position == (3.3, result.varied()["defender.position.1"][3])
    assert scenario.evader.accel_limit == 9.80665 * result.varied()["evader.max_accel_g"][3]
    assert run_scenario(scenario).result.time == pytest.approx(result["time"][3], rel=1e-9)


@pytest.mark.thorough
def test_a_users_law_compiles_or_runs_plain_with_the_same_result():
    def study(function):
        law = f"support.laws:{function}"
        return load_study(
            "lab_starts", {"defender": {"law": law, "gains": {law: {"gain": 4}}}}, runs=6
        )

    compiled = run_study(study("navigation"))
    with pytest.warns(UserWarning, match="plain Python.*Decimal"):
        plain = run_study(study("uncompilable"))
    assert compiled.summary()["wins"] == 6
    np.testing.assert_allclose(compiled.rows, plain.rows, rtol=1e-9)


def test_wilson_interval():
    assert wilson_interval(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert wilson_interval(20, 20) == (pytest.approx(0.8389, abs=1e-4), 1.0)
