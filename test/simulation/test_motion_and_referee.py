import math

import numpy as np
import pytest

from tadef_ros.api import load_scenario, run_scenario
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.simulation.approach import approach
from tadef_ros.simulation.kinematics import SMALL_TURN, push, turn


@pytest.mark.parametrize("angle", [0, 1e-9, SMALL_TURN * 0.999, SMALL_TURN, -1.0, math.pi])
def test_a_turn_is_an_exact_arc(angle):
    x, y, vx, vy = turn(State(0, 0, 100, 0), 100 * angle, 1.0)
    assert (vx, vy) == pytest.approx((100 * math.cos(angle), 100 * math.sin(angle)), abs=1e-12)
    chord = 100 * np.sinc(angle / 2 / math.pi)
    assert (x, y) == pytest.approx(
        (chord * math.cos(angle / 2), chord * math.sin(angle / 2)), abs=1e-12
    )


def test_a_curved_pass_is_found_between_samples():
    before = State(-50, 0, 100, 20)
    found = approach(before, push(before, 0, -40, 1.0), 1.0, 3.0)
    assert found.distance == pytest.approx(5, abs=0.03)
    assert found.entry == math.inf


def straight(offset, **changes):
    line = {
        "evader": {"law": "straight", "speed": 0, "position": [-5000, 0]},
        "pursuer": {"law": "straight", "position": [1000, 0], "heading_deg": 180},
        "defender": {"max_accel": 0, "position": [0, offset], "heading_deg": 0},
    }
    return run_scenario(load_scenario(changes=line | changes)).result


@pytest.mark.parametrize("rate_hz", [1, 7, 100])
def test_interception_does_not_depend_on_the_sampling(rate_hz):
    result, time = straight(2.9, rate_hz=rate_hz), (1000 - math.sqrt(9 - 2.9**2)) / 775
    assert (result.outcome, result.miss_distance) == ("intercepted", pytest.approx(2.9))
    assert result.time == pytest.approx(time)
    assert result.evader_clearance == pytest.approx(6000 - 375 * time)
    assert result.margin == pytest.approx(6000 / 375 - time)


def test_a_near_miss_lets_the_pursuer_through():
    result = straight(3.1)
    assert (result.outcome, result.miss_distance) == ("evader_captured", pytest.approx(3.1))
    assert result.time == pytest.approx(5997 / 375)
    assert result.evader_clearance == pytest.approx(0, abs=1e-6)
    assert math.isnan(result.margin)


def test_a_tie_goes_to_the_pursuer():
    together = {"pursuer.range": 0, "defender.range": 0}
    assert run_scenario(load_scenario(changes=together)).result.outcome == "evader_captured"


def test_timeout():
    result = straight(100, time_limit=0.5)
    assert (result.outcome, result.time, result.steps) == ("timeout", 0.5, 50)


def test_commands_keep_to_the_limits_and_only_the_defender_changes_speed():
    scenario = load_scenario("lab", {"evader.law": "paper", "defender.law": "paper"})
    run = run_scenario(scenario)
    for role in ROLES:
        assert np.abs(run.trajectory[f"{role}_accel"]).max() <= scenario.agent(role).accel_limit
        assert (np.ptp(run.trajectory[f"{role}_speed"]) < 1e-9) == (role != "defender")
    saturated = np.abs(run.trajectory["defender_accel"][:-1]) == 3
    assert run.result.saturation_time["defender"] == pytest.approx(saturated.sum() / 50)
    effort = np.sum(run.trajectory["defender_accel"][:-1] ** 2) / 50
    assert run.result.control_effort["defender"] == pytest.approx(effort)
