"""How far a stop may go. With no acceleration, 1 m/s needs 0.75 m, and 2 m/s needs 2 m."""

import math

import pytest

from tadef_ros.flight.safety.checks import Setpoint, stopping_point
from tadef_ros.flight.safety.momentum import Momentum
from tadef_ros.scenario.loading import load_scenario

KEYS = {"braking": 2, "braking_delay": 0.5, "braking_jerk": 4}
FLIGHT, HERE = load_scenario("lab", {"flight": KEYS}).flight, (10, 20, 3)


def flown(velocity, seconds=1.0, sent=None, max_accel=100, step=1 / 16, momentum=None):
    momentum = momentum or Momentum(FLIGHT, max_accel)
    for number in range(round(seconds / step) + 1):
        momentum.add(8 + number * step, velocity(number * step), sent)
    return momentum


def test_an_acceleration_takes_time_to_undo_and_changes_the_velocity():
    assert stopping_point(FLIGHT, HERE, (0, 3, 0), (4, 0, 9)) == pytest.approx(
        (10 + 2 * (1.5 + 13**0.5 / 4), 20 + 3 * (1.5 + 13**0.5 / 4), 3)
    )


@pytest.mark.parametrize(("max_accel", "share"), [(100, 1), (2.5 / 1.3, 0.5), (0, 0.2)])
def test_the_acceleration_is_measured_up_to_a_little_over_its_limit(max_accel, share):
    momentum = flown(lambda time: (3 * time, -4 * time, time), max_accel=max_accel)
    assert momentum.velocity == [3 * 15 / 16, -4 * 15 / 16, 15 / 16]
    end = pytest.approx(stopping_point(FLIGHT, HERE, momentum.velocity, (3 * share, -4 * share)))
    assert momentum.ends(HERE, Setpoint(), coasts=False)[:2] == [end, end]


@pytest.mark.parametrize(("since", "accel"), [(0.1, 5), (0.15, 0)])
def test_it_is_measured_over_a_fifth_of_a_second(since, accel):
    """The steady velocity has the step at time zero, one pose after the vehicle."""
    momentum = Momentum(FLIGHT, 100)
    for time, east in ((-0.4, 0), (-0.3, 0), (-0.1, 1), (0, 1), (since + 0.05 * (not accel), 1)):
        momentum.add(time, (east, 0, 0), None)
    end = momentum.ends(HERE, Setpoint(), coasts=False)[0]
    assert end == pytest.approx(stopping_point(FLIGHT, HERE, (1, 0, 0), (accel, 0)))


def test_two_poses_close_together_give_no_wild_acceleration():
    momentum = flown(lambda time: (32 * time, 0, 0), seconds=1 / 16)
    end = momentum.ends(HERE, Setpoint(), coasts=False)[0]
    assert end == pytest.approx(stopping_point(FLIGHT, HERE, (1, 0, 0), (5, 0)))


def test_a_clock_that_is_set_back_begins_the_measurement_again():
    momentum = flown(lambda time: (1, 0, 0), momentum=flown(lambda time: (0, 0, 0), seconds=4))
    assert momentum.ends(HERE, Setpoint(), coasts=False)[:2] == [(10.75, 20, 3)] * 2


def test_what_a_vehicle_falls_behind_is_owed_for_a_while_or_if_it_coasts_for_good():
    momentum = flown(lambda time: (0, 1, 0), 4, sent=(0.5, 3, 0.5), step=1 / 512)
    plain, paid, *_, for_good = momentum.ends(HERE, Setpoint(), coasts=True)
    seconds = 2 * (1 - math.exp(-2))
    assert (plain, for_good) == ((10, 20.75, 3), (12, 28, 3))
    assert paid == pytest.approx((10 + 0.5 * seconds, 20.75 + 2 * seconds, 3), abs=0.002)


def test_a_setpoint_is_tested_with_its_acceleration_without_it_and_from_its_own_position():
    wanted = Setpoint((1, 0, 0), (0, 2, 0), (11, 21, 4))
    ends = Momentum(FLIGHT, 1).ends(HERE, wanted, coasts=False)
    assert ends[2:] == [stopping_point(FLIGHT, HERE, *wanted[:2]), (10.75, 20, 3), (11.75, 21, 4)]
