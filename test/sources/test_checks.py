import math

import numpy as np
import pytest

from tadef_ros.sources.clocks import StampFault, clock_offset, stamp_fault
from tadef_ros.sources.frames import Motion
from tadef_ros.sources.freezes import frozen_samples
from tadef_ros.sources.jumps import impossible_steps
from tadef_ros.sources.twists import TwistCheck, missing_twists

RATES = pytest.mark.parametrize("rate", [10, 50, 240])


def circle(rate, noise=0.002, speed=3.0):
    """Six seconds on a circle of 3 m, with jitter and 5% loss."""
    random = np.random.default_rng(rate)
    time = np.flatnonzero(random.random(6 * rate) > 0.05) / rate
    cos, sin, zero = np.cos(time * speed / 3), np.sin(time * speed / 3), 0 * time
    position = 3 * np.column_stack([cos, sin, zero]) + random.normal(0, noise, (len(time), 3))
    stamped = time + random.uniform(-0.002, 0.002, len(time))
    return stamped, position, speed * np.column_stack([-sin, cos, zero])


@RATES
@pytest.mark.parametrize("noise", [0, 0.002, 0.03])
def test_sound_motion_has_no_fault(rate, noise):
    time, position, velocity = circle(rate, noise)
    assert not impossible_steps(time, position).any()
    assert not frozen_samples(time, position, velocity).any()
    assert not any(disagrees for disagrees, _ in followed(time, position, velocity))


@RATES
def test_a_wild_sample_is_two_steps_and_a_jump_one(rate):
    time, position, _ = circle(rate)
    position[20] += 1
    position[40:] += 1
    assert np.flatnonzero(impossible_steps(time, position)).tolist() == [19, 20, 39]
    assert impossible_steps(time[30:41], position[30:41])[-1]


@RATES
@pytest.mark.parametrize("speed", [0.1, 3])
def test_a_pose_that_stops_dead_is_frozen(rate, speed):
    time, position, _ = circle(rate, 0.0005, speed)
    position[-rate:] = position[-rate]
    assert frozen_samples(time, position).tolist() == (time > time[-rate]).tolist()


@RATES
def test_a_vehicle_that_brakes_to_rest_is_not_frozen(rate):
    time = np.arange(3 * rate) / rate
    position = np.outer(-1.5 * np.minimum(time - 1.03, 0) ** 2, (1, 0, 0))
    assert not frozen_samples(time, position).any()
    assert not frozen_samples(time[-5:], position[-5:]).any()
    assert frozen_samples(time[-5:], position[-5:], np.ones((5, 3)))[-1]


def followed(time, position, velocity):
    check = TwistCheck()
    for now, *vectors in zip(time, position, velocity, strict=True):
        check.add(now, Motion(*vectors, np.eye(3)))
        yield check.disagrees, check.scale


@RATES
def test_spikes_and_a_jump_do_not_blame_the_twist(rate):
    time, position, velocity = circle(rate)
    velocity[:2] = 5000
    position[3 * rate :] += 2
    assert not any(disagrees for disagrees, _ in followed(time, position, velocity))


@pytest.mark.parametrize(("factor", "scale"), [(2, 0.5), (-1, math.nan)])
def test_a_disagreement_tells_its_kind_and_clears(factor, scale):
    time, position, velocity = circle(50)
    velocity[:150] *= factor
    history = list(followed(time, position, velocity))
    assert history[140] == (True, pytest.approx(scale, abs=0.01, nan_ok=True))
    assert not history[-1][0]


def test_missing_twists():
    twists = np.array([[0, 0, 0], [1, math.nan, 0], [1, 0, 0]])
    assert missing_twists(twists).tolist() == [True, True, False]


def test_stamps_and_offsets():
    faults = [stamp_fault(stamp, 10**9) for stamp in (10**9 + 1, 0, 10**9, 10**9 - 5, 5)]
    assert faults == [None, *StampFault]
    arrivals = 10**18 + np.arange(50) * 20_000_000
    stamps = arrivals - 270_000_000 - np.random.default_rng(0).integers(0, 10**7, 50)
    stamps[:2] = 0, 2 * 10**18
    assert clock_offset(stamps, arrivals) == pytest.approx(-0.27, abs=0.004)
    assert math.isnan(clock_offset([0], [5]))
