"""When each stack's setpoints begin and end."""

import numpy as np
import pytest
from support.flights import LAB

from tadef_ros.flight.safety.gate import Pose
from tadef_ros.flight.safety.handover import Handover
from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.flight.stacks.presets import PRESETS

HAIR = 2**-20


def streamed(preset, flying=(20, 25), ground=0, said=lambda now: Readiness(), finished=99):
    """On the ground for 5 s, a take-off of 4 s, a hover, a flight, and a hover again."""
    handover, times = Handover(LAB.flight, PRESETS[preset].channel), []
    for now in np.arange(0, 30, 0.02).tolist():
        climb, height = 0.5 * (5 < now < 9), np.clip(0.5 * (now - 5), 0, 2)
        motion = Pose(now, 0, 0, (0, 0, ground + height), (0, 0, climb))
        is_flying, is_finished = flying[0] <= now < flying[1], now >= finished
        handover.update(now, motion, is_flying=is_flying, said=said(now), is_finished=is_finished)
        times += [now] * handover.is_streaming
    assert np.diff(times).max(initial=0) < 0.03
    return times[:1] + times[-1:]


@pytest.mark.parametrize(
    ("preset", "span"),
    [("gazebo", [0, 30]), ("px4", [0, 30]), ("mavros", [10, 30]), ("crazyswarm2", [20, 26])],
)
def test_setpoints_begin_and_end_as_each_stack_needs(preset, span):
    assert streamed(preset) == pytest.approx(span, abs=0.05)


@pytest.mark.parametrize(
    ("ground", "said", "span"),
    [
        (1.1, lambda now: Readiness(armed=True, airborne=5 < now < 28), [10, 28]),
        (1.1, lambda now: Readiness(armed=now > 4.5), [10, 30]),
        (0, lambda now: Readiness(armed=now < 25), [10, 26]),  # one stop could be lost
        (-2, lambda now: Readiness(airborne=now > 5), [10, 30]),
    ],
)
def test_a_vehicle_is_airborne_when_it_says_so_whatever_its_height(ground, said, span):
    assert streamed("mavros", ground=ground, said=said) == pytest.approx(span, abs=0.05)


def test_a_crazyflie_is_not_held_once_the_status_says_finished():
    assert streamed("crazyswarm2", finished=25) == pytest.approx([20, 25], abs=0.05)


def test_a_crazyflie_that_never_flew_is_left_alone():
    assert streamed("crazyswarm2", flying=(0, 0)) == []


@pytest.mark.parametrize(
    ("speed", "seconds", "streams"), [(0.2 - HAIR, 1, True), (0.2, 1, False), (0, 1 - HAIR, False)]
)
def test_a_hover_is_a_second_under_a_fifth_of_a_metre_a_second(speed, seconds, streams):
    handover = Handover(LAB.flight, PRESETS["mavros"].channel)
    for now in (8, 8 + seconds):
        handover.update(now, Pose(now, 0, 0, (0, 0, 2), (speed, 0, 0)), is_flying=False)
    assert handover.is_streaming == streams


@pytest.mark.parametrize("preset", ["mavros", "crazyswarm2"])
@pytest.mark.parametrize(("seconds", "streams"), [(1, True), (1 + HAIR, False)])
def test_a_stop_is_sent_for_a_second_even_to_a_vehicle_that_is_disarmed(preset, seconds, streams):
    handover = Handover(LAB.flight, PRESETS[preset].channel)
    handover.update(8, None, is_flying=True)
    handover.update(8 + seconds, None, is_flying=False, said=Readiness(armed=False))
    assert handover.is_streaming == streams
