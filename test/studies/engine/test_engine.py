import numpy as np
import pytest

from tadef_ros.api import load_scenario, load_study
from tadef_ros.scenario.loading import with_changes
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.link import carry
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.engine.rows import to_row

pytest.importorskip("numba")
engine = pytest.importorskip("tadef_ros.studies.engine.compiler")

ODD = [
    {},
    {"link.delay": 0.35, "link.loss": 0.6},
    {"link.delay": 0.01, "defender.lag": 0.2},
    {"link.enabled": False, "time_limit": 3},  # a timeout
    {"defender.max_accel": 0},  # a capture
    {"defender.position": [0, 0], "pursuer.position": [0, 0]},  # over at once
    {"rate_hz": 2},  # wide turns
    {"evader.speed": 0},
]


@pytest.fixture(scope="module")
def mixed():
    study = load_study("time_margin", {"rate_hz": 20})
    starts = list(study.scenarios(0, 3))
    return [prepare(with_changes(start, one)) for one in ODD for start in starts], study.laws()


@pytest.mark.thorough
def test_runs_stepped_side_by_side_equal_plain_ones(mixed):
    setups, laws = mixed
    rows = engine.fly_compiled(setups, laws)
    assert set(rows[:, 0]) >= {1, 2, 3}
    plain = [to_row(fly_plain(setup, laws)) for setup in setups]
    np.testing.assert_allclose(rows, plain, rtol=1e-9)


def test_so_do_runs_with_any_sensing_beside_each_other():
    study = load_study("time_margin", {"rate_hz": 10})
    sensings = [{}, {"delay": 0.1}, {"delay": 0.5, "position_noise": 1}, {"velocity_noise": 1}]
    keys = ("sensing", "evader.sensing", "defender.sensing", "pursuer.sensing")
    changes = [{key: one} for key in keys for one in sensings]
    changes.append(dict(zip(keys, sensings[::-1], strict=True)))
    setups = [prepare(with_changes(study.scenario_of(n), one)) for n, one in enumerate(changes)]
    plain = [to_row(fly_plain(setup, study.laws())) for setup in setups]
    np.testing.assert_allclose(engine.fly_compiled(setups, study.laws()), plain, rtol=1e-9)
    # Alone, a run draws only the noise that it needs.
    alone = [engine.fly_compiled([setup], study.laws())[0] for setup in setups[1:4]]
    np.testing.assert_allclose(alone, plain[1:4], rtol=1e-9)


def test_starts_that_are_set_up_as_arrays_equal_those_set_up_one_by_one():
    vary = {
        "defender.range": [100, 3300],
        "defender.heading_deg": [-120, 15],
        "pursuer.max_accel_g": [3, 9],
        "pursuer.gains.pure_pn.navigation": [3, 5],
        "link.delay": [0, 0.3],
        "rate_hz": [10, 20],
        "evader.lag": [0, 0.2],
        "defender.sensing.position_noise": [0, 1],
        "sensing.delay": [0, 0.2],
    }
    study = load_study({"runs": 6, "vary": vary})
    compiled, plain = (fly_chunk(study, 0, 6, way).rows for way in (True, False))
    np.testing.assert_allclose(compiled, plain, rtol=1e-9)


def test_a_row_does_not_depend_on_its_neighbours(mixed):
    setups, laws = mixed
    rows = engine.fly_compiled(setups, laws)
    np.testing.assert_array_equal(engine.fly_compiled(setups[::-1], laws)[::-1], rows)
    np.testing.assert_array_equal([engine.fly_compiled([one], laws)[0] for one in setups], rows)


@pytest.mark.parametrize("delay", [1, 2, 5])
def test_the_link_hands_over_what_was_sent_a_delay_ago(delay):
    setup, in_transit = prepare(load_scenario("default", {"link.delay": delay / 100})), [9.0] * 6
    carried = [carry(setup, in_transit, step, step - 1.0) for step in range(12)]
    assert not any(delivered for delivered, _ in carried[:delay])
    assert carried[delay:] == [(True, sent) for sent in range(12 - delay)]
