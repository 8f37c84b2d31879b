import numpy as np
import pytest

from tadef_ros.api import load_scenario
from tadef_ros.results import result
from tadef_ros.results.trajectory import Samples

SCENARIO = load_scenario("lab", {"time_limit": 5})


@pytest.mark.parametrize("count", [1, 2, 3, 40, 70])
def test_skipping_uneventful_steps_changes_no_result(count, monkeypatch):
    def assessed(seed):
        random = np.random.default_rng(seed)
        velocity = random.normal(0, 1, (count, 3, 2)).cumsum(axis=0) * (
            random.random((count, 1, 1)) > 0.2
        )
        position = random.normal(0, 2, (3, 2)) + 0.1 * velocity.cumsum(axis=0)
        states = np.concatenate([position, velocity], axis=2).reshape(-1, 12)
        samples = Samples(np.arange(count) / 10, states, np.zeros((count, 3)), np.zeros(count))
        return repr(result.assess(SCENARIO, samples, result.Circumstances()).result)

    quick = list(map(assessed, range(40)))
    monkeypatch.setattr(result, "_eventful_steps", lambda *_: np.arange(count - 1))
    assert quick == list(map(assessed, range(40)))
