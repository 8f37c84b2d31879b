"""A scaled engagement is the same engagement, so no key or gain with a unit is forgotten."""

import cmath
import math

import numpy as np
import pytest

from tadef_ros.api import load_scenario, run_scenario
from tadef_ros.fitting.scaling import Scales, scaled_keys
from tadef_ros.scenario.keys import flatten
from tadef_ros.scenario.loading import to_content, with_changes

SCALES = Scales(2**-9, 2**-2, 40.0, 1 - 2j)
BUSY = {
    "time_limit": 8,
    "link": {"delay": 0.1, "loss": 0.3, "outages": [[1, 2]]},
    "sensing.delay": 0.03,
    **{f"{role}.lag": 0.2 for role in ("evader", "defender", "pursuer")},
}


@pytest.mark.parametrize(
    "laws",
    [
        {"margin": 22, "evader.gains.sampled.kappa": 0.8, "evader.gains.sampled.horizon": 0.05},
        {"defender.gains.sampled": {"kappa": 0.8, "horizon": 0.05}, "pursuer.law": "weave"},
        {"defender.gains.sampled.terminal_time": 15, "pursuer.law": "pure_pursuit"},
        {"evader.law": "paper", "defender.law": "paper", "time_limit": 1},
    ],
)
def test_the_paths_are_similar(laws):
    original = load_scenario("default", BUSY | laws)
    before, after = (
        run_scenario(one).trajectory
        for one in (original, with_changes(original, scaled_keys(original, SCALES)))
    )
    assert after["t"] == pytest.approx(SCALES.time * before["t"])
    turn = cmath.rect(SCALES.length, math.radians(SCALES.turn_deg))
    for role in ("evader", "defender", "pursuer"):
        old, new = (table[f"{role}_x"] + 1j * table[f"{role}_y"] for table in (before, after))
        assert np.abs(SCALES.evader + turn * old - new).max() < 1e-7


def test_every_key_with_a_unit_is_scaled():
    scenario = load_scenario("lab")
    left = {*flatten(to_content(scenario))} - {*scaled_keys(scenario, SCALES)}
    names = {key.rpartition(".")[2] for key in left if "flight" not in key and "gains" not in key}
    assert names == {"format", "seed", "law", "enabled", "loss", "range", "bearing_deg"}
