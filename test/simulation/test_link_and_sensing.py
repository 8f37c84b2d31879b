import math

import numpy as np
import pytest

from tadef_ros.api import load_scenario, run_scenario
from tadef_ros.scenario.prepare import guarded_laws, prepare
from tadef_ros.simulation.loop import fly_plain


def trajectory(**link):
    return run_scenario(load_scenario("lab", {"link": {"fresh_for": 0} | link})).trajectory


def situations(**changes):
    """Return what the defender's law is told at each step."""
    scenario, seen = load_scenario("lab", changes), []
    evader, defender, pursuer = guarded_laws(scenario)

    def spy(situation, gains):
        seen.append(situation)
        return defender(situation, gains)

    fly_plain(prepare(scenario), (evader, spy, pursuer))
    return seen


def test_without_the_link_the_defender_knows_nothing():
    assert {(s.shared, s.evader_accel) for s in situations(link={"enabled": False})} == {(False, 0)}
    np.testing.assert_array_equal(trajectory(enabled=False).table, trajectory(loss=1).table)


def test_a_delay_hands_over_an_older_command():
    seen, sent = situations(link={"delay": 0.14}), trajectory(delay=0.14)["evader_accel"]
    assert [s.shared for s in seen[:8]] == [False] * 7 + [True]
    assert [s.evader_accel for s in seen[7:100]] == sent[:93].tolist()


def test_an_outage_switches_the_law_once_the_value_is_stale():
    table = trajectory(outages=[[1, 2]], fresh_for=0.1)
    assert table["t"][table["shared"] == 0][[0, -1]] == pytest.approx([1.1, 1.98])


def test_loss_is_seeded():
    one, same, other = (
        run_scenario(load_scenario("lab", {"link": {"loss": 0.3, "fresh_for": 0}, "seed": seed}))
        for seed in (1, 1, 2)
    )
    assert one.result.link_availability == pytest.approx(0.7, abs=0.06)
    assert np.array_equal(one.trajectory["shared"], same.trajectory["shared"])
    assert not np.array_equal(one.trajectory["shared"][:99], other.trajectory["shared"][:99])


def test_sensing_delays_and_adds_noise():
    changes = {"sensing": {"delay": 0.1, "position_noise": 0.05}}
    seen = np.array([s.pursuer[:2] for s in situations(**changes)])
    true = run_scenario(load_scenario("lab", changes)).trajectory
    error = seen[5:] - np.column_stack([true["pursuer_x"], true["pursuer_y"]])[: len(seen) - 5]
    assert error.std(axis=0) == pytest.approx([0.05, 0.05], rel=0.1)
    assert error.mean(axis=0) == pytest.approx([0, 0], abs=0.01)
    assert abs(np.corrcoef(error.T)[0, 1]) < 0.15


def test_an_actuator_lags_by_its_time_constant():
    table = run_scenario(load_scenario("lab", {"evader.lag": 0.2, "time_limit": 0.2})).trajectory
    achieved = 0.8 * np.diff(table["evader_heading"])[-1] * 50
    assert achieved / table["evader_accel"][0] == pytest.approx(1 - 1 / math.e, abs=0.02)
