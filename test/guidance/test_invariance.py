import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tadef_ros.api import load_scenario, run_scenario
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.loading import with_changes


def transformed(scenario, shift=(0, 0), turn=0.0, mirror=1, scale=1.0):
    changes = {"evader.position": shift, "capture_radius": scale * scenario.capture_radius}
    for role in ROLES:
        agent = scenario.agent(role)
        changes[role] = {
            "heading_deg": mirror * agent.heading_deg + turn,
            "speed": scale * agent.speed,
            "max_accel": scale * agent.accel_limit,
        }
        if role != "evader":
            changes[role]["range"] = scale * agent.range
            changes[role]["bearing_deg"] = mirror * agent.bearing_deg + turn
    return with_changes(scenario, changes)


@settings(max_examples=12)
@given(
    start=st.fixed_dictionaries(
        {
            "defender.heading_deg": st.floats(-120, 15),
            "pursuer.heading_deg": st.floats(140, 200),
            "pursuer.law": st.sampled_from(["pure_pn", "true_pn", "augmented_pn", "pure_pursuit"]),
            "link.enabled": st.booleans(),
        }
    ),
    shift=st.tuples(st.floats(-1e4, 1e4), st.floats(-1e4, 1e4)),
    turn=st.floats(-360, 360),
    mirror=st.sampled_from([1, -1]),
    scale=st.floats(-2, 3).map(lambda exponent: 10**exponent),
)
def test_moving_turning_mirroring_and_scaling_change_nothing(start, shift, turn, mirror, scale):
    scenario = load_scenario("lab", start)
    expected = run_scenario(scenario).result
    found = run_scenario(transformed(scenario, shift, turn, mirror, scale)).result
    assert found.outcome == expected.outcome
    assert found.time == pytest.approx(expected.time, abs=1e-4)


def test_angles_cross_180_degrees_smoothly():
    scenario = load_scenario("lab")
    plain, turned = (run_scenario(transformed(scenario, turn=t)).trajectory for t in (0, 220))
    assert np.abs(np.diff(turned["evader_heading"])).max() > math.pi
    for role in ROLES:
        assert turned[f"{role}_accel"][:-15] == pytest.approx(
            plain[f"{role}_accel"][:-15], abs=1e-6
        )
