import numpy as np
import pytest

from tadef_ros.sources.drift import drift, twist_sum

TIME = np.arange(0, 20, 1 / 30)
NOISE = np.random.default_rng(3).normal(size=(2, len(TIME), 3)) * [[[0.002]], [[0.01]]]


def path(time):
    return np.column_stack([6 * np.sin(time / 2), 4 * np.cos(time / 1.5), 0 * time])


def velocity(time):
    return (path(time + 1e-4) - path(time - 1e-4)) / 2e-4


def farthest(position, twist, by_setpoints=None):
    position, twist = position + NOISE[0], twist + NOISE[1]
    return drift(TIME, position, twist_sum(TIME, position, twist), by_setpoints)[1].max()


@pytest.mark.parametrize(
    "twist",
    [
        velocity(TIME) + np.array([0.05, -0.05, 0]),
        velocity(TIME - 0.1),
        velocity(TIME) * np.nan,
    ],
    ids=["biased", "late", "missing"],
)
def test_a_twist_that_is_merely_imperfect_shows_no_drift(twist):
    assert farthest(path(TIME), twist) == 0


@pytest.mark.parametrize(("speed", "seconds"), [(0.75, 2), (0.15, 10), (0.15, 2.5)])
def test_a_drift_is_measured_through_a_manoeuvre(speed, seconds):
    slide = speed * np.clip(TIME - 7, 0, seconds)[:, None] * [0.6, 0.8, 0]
    found = farthest(path(TIME) + slide, velocity(TIME - 0.05))
    assert found == pytest.approx(speed * seconds, abs=0.1)


MISLABELLINGS = pytest.mark.parametrize(
    "wrong",
    [
        np.array([[0, 1, 0], [1, 0, 0], [0, 0, 1]]),
        np.diag([2, 2, 2]),
        np.diag([0.5, 0.5, 0.5]),
        np.diag([2 / 3, 1, 1]),
        np.diag([1.25, 1.25, 1]),
    ],
    ids=["another frame", "twice", "half", "two thirds on one axis", "a quarter more"],
)


@MISLABELLINGS
@pytest.mark.parametrize(("lag", "drag"), [(0, 1), (0.5, 1), (0.3, 1.25)])
def test_a_wrong_position_is_not_excused_by_the_setpoints_of_any_obedient_vehicle(wrong, lag, drag):
    asked = drag * (path(TIME) + lag * velocity(TIME))
    assert farthest(path(TIME) @ wrong, velocity(TIME), asked) > 1


@MISLABELLINGS
def test_a_wrong_twist_is_excused_only_if_the_setpoints_side_with_the_position(wrong):
    asked = path(TIME) + 0.3 * velocity(TIME)
    assert farthest(path(TIME), velocity(TIME) @ wrong, asked) == 0
    assert farthest(path(TIME), velocity(TIME) @ wrong) > 1
