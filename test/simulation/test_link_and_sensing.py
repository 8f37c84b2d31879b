import math

import numpy as np
import pytest

from tadef_ros.api import State, load_scenario, run_scenario, warnings_for
from tadef_ros.guidance.state import Agents
from tadef_ros.scenario.prepare import guarded_laws, prepare
from tadef_ros.simulation.chance import normal_pair, uniform
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.sensing import Sensor
from tadef_ros.simulation.setup import starting_agents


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


def seen_by_each(**changes):
    """Return the true states and those that each law sees, while all three fly straight."""
    seen, setup = ([], [], []), prepare(load_scenario("lab", {"time_limit": 6} | changes))
    spies = [lambda s, gains, own=own: own.append(np.ravel(s[1:4])) or 0.0 for own in seen]
    true = [np.ravel(starting_agents(setup))]
    fly_plain(setup, spies, lambda time, agents, *_: true.append(np.ravel(agents)))
    return np.array(true[:-1]), *map(np.array, seen)


def test_an_agents_own_sensing_reaches_it_alone():
    true, evader, defender, pursuer = seen_by_each(
        defender={"sensing": {"position_noise": 0.05}}, pursuer={"sensing": {"delay": 0.1}}
    )
    np.testing.assert_array_equal(evader, true)
    np.testing.assert_array_equal(pursuer, [*[true[0]] * 5, *true[:-5]])
    assert (defender - true).std(axis=0) == pytest.approx([0.05, 0.05, 0, 0] * 3, rel=0.15)


def test_a_key_that_an_agent_leaves_out_is_the_common_one():
    common = {"position_noise": 0.05, "velocity_noise": 0.1, "delay": 0.1}
    true, before, *_ = seen_by_each(sensing=common)
    _, evader, defender, pursuer = seen_by_each(
        sensing=common,
        defender={"sensing": {"velocity_noise": 0}},
        pursuer={"sensing": dict.fromkeys(common, 0)},
    )
    np.testing.assert_array_equal(evader, before)
    np.testing.assert_array_equal(defender[5:, :4], np.c_[before[5:, :2], true[:-5, 2:4]])
    np.testing.assert_array_equal(pursuer, true)


def test_a_sensor_that_misses_steps_is_never_less_late_than_its_delay():
    setup = prepare(load_scenario("lab", {"defender.sensing.delay": 0.1}))
    sensor, steps = Sensor("defender"), [0, 3, 4, 8, 9, 20, 1]  # and then the clock goes back
    states = (Agents(*[State(step, 0, 0, 0)] * 3) for step in steps)
    seen = [sensor.see(setup, one.evader.x / 50, one).evader.x for one in states]
    assert seen == [0, 0, 0, 3, 4, 9, 1]


def test_an_own_node_is_told_that_it_gets_the_true_states():
    changes = {"defender.law": "external", "defender.sensing.delay": 0.1}
    assert "gets the true states" in warnings_for(load_scenario("lab", changes))[-1]


def test_the_noise_is_box_and_mullers_to_rounding():
    for step in range(5000):
        radius = math.sqrt(-2 * math.log(uniform(7, 3, step)))
        angle = math.tau * uniform(7, 4, step)
        expected = radius * math.cos(angle), radius * math.sin(angle)
        assert math.dist(normal_pair(7, 3, step), expected) < 1e-13


def test_an_actuator_lags_by_its_time_constant():
    table = run_scenario(load_scenario("lab", {"evader.lag": 0.2, "time_limit": 0.2})).trajectory
    achieved = 0.8 * np.diff(table["evader_heading"])[-1] * 50
    assert achieved / table["evader_accel"][0] == pytest.approx(1 - 1 / math.e, abs=0.02)
