import numpy as np
import pytest

from tadef_ros.sources.drift import drift, twist_sum

TIME = np.arange(0, 20, 1 / 30)
NOISE = np.random.default_rng(3).normal(size=(2, len(TIME), 3)) * [[[0.002]], [[0.01]]]


def path(time):
    return np.column_stack([6 * np.sin(time / 2), 4 * np.cos(time / 1.5), 0 * time])


def velocity(time):
    return (path(time + 1e-4) - path(time - 1e-4)) / 2e-4


def farthest(position, twist):
    position, twist = position + NOISE[0], twist + NOISE[1]
    return drift(TIME, position, twist_sum(TIME, position, twist))[1].max()


@pytest.mark.parametrize(
    "twist",
    [
        velocity(TIME) + np.array([0.05, -0.05, 0]),
        velocity(TIME - 0.1),
        velocity(TIME)[:, [1, 0, 2]],
        velocity(TIME) * 2,
        velocity(TIME) * np.nan,
    ],
    ids=["biased", "late", "in another frame", "of a slow simulator", "missing"],
)
def test_a_twist_that_is_merely_imperfect_shows_no_drift(twist):
    assert farthest(path(TIME), twist) == 0


@pytest.mark.parametrize(("speed", "seconds"), [(0.75, 2), (0.15, 10), (0.15, 2.5)])
def test_a_drift_is_measured_through_a_manoeuvre(speed, seconds):
    slide = speed * np.clip(TIME - 7, 0, seconds)[:, None] * [0.6, 0.8, 0]
    found = farthest(path(TIME) + slide, velocity(TIME - 0.05))
    assert found == pytest.approx(speed * seconds, abs=0.1)
