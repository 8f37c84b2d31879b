"""With the faults of real trackers, a figure is right within its uncertainty, or it is withheld."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from support.marks import quickly
from support.recordings import flown, path_of, result_of, tracked, vehicles_of

from tadef_ros.analysis.repair.track import RepairLog, Track
from tadef_ros.analysis.repair.vehicle_track import mend
from tadef_ros.guidance.state import ROLES

COLUMNS = ("frame_time", "stamp_error", "latency", "dx", "dy", "dz", "repeated")


def tracker(kind, random):
    """Return 20 s of a tracker's timing and error."""
    rate = {"filtered": 100, "polled": 120, "bursts": 50, "holds": 40, "jitter": 50}[kind]
    noise = np.zeros(20 * rate, dtype=[(name, float) for name in COLUMNS])
    time = noise["frame_time"] = np.arange(len(noise)) / rate
    for axis in ("dx", "dy", "dz"):
        noise[axis] = random.standard_t(3, len(time)) * (0.001 if kind == "holds" else 0.0001)
        if kind == "filtered":
            noise[axis] = lfilter([0.6], [1, -0.8], noise[axis])
    if kind == "polled":
        noise["stamp_error"] = -time % 0.01 + 0.003 * (time % 0.01)
    if kind == "jitter":
        noise["stamp_error"] = random.normal(0, 0.004, len(time))
    for start in random.uniform(0.3, 20, 25):
        if kind == "bursts":
            late = (time > start) & (time < (end := start + random.uniform(0.02, 0.25)))
            noise["stamp_error"][late] = np.maximum(noise["stamp_error"], 0.997 * (end - time))[
                late
            ]
        if kind == "holds":
            noise["repeated"][(time > start) & (time < start + random.uniform(0, 0.1))] = 1
    noise["latency"] = 0.002
    return noise


def tracked_result(kind, run, seed=0):
    random = np.random.default_rng(seed)
    return result_of([tracked(run, role, tracker(kind, random)) for role in ROLES], run, "pose")


@pytest.mark.parametrize("kind", ["filtered", "polled", "bursts", "holds", "jitter"])
@pytest.mark.parametrize(
    ("name", "lost"), quickly([("lab", False), ("room", False), ("room", True)], 1)
)
def test_each_figure_is_right_or_withheld(kind, name, lost):
    truth, result = flown(1, lost, name).result, tracked_result(kind, flown(1, lost, name))
    assert (result.outcome, result.doubts) == (truth.outcome, [])
    assert result.margin == pytest.approx(truth.margin, abs=0.02, nan_ok=True)
    assert result.control_effort == pytest.approx(truth.control_effort, rel=0.15, abs=0.05)
    for figure, deviation in result.uncertainty.items():
        assert not abs(getattr(result, figure) - getattr(truth, figure)) > 3 * deviation, figure
        assert not deviation > 0.02
    for measure in ("saturation_time", "settling_time", "total_variation"):
        for key, true in getattr(truth, measure).items():
            expected = math.nan if f"{measure}.{key}" in result.withheld else true
            assert getattr(result, measure)[key] == pytest.approx(expected, abs=0.5, nan_ok=True)


def test_a_good_tracker_gives_the_settling_times_and_invents_no_saturation():
    truth, result = flown().result, tracked_result("polled", flown())
    assert result.settling_time == pytest.approx(truth.settling_time, abs=0.2)
    assert result.saturation_time["defender"] == result.saturation_time["pursuer"] == 0


def test_bursts_are_called_bursts():
    mended = tracked_result("bursts", flown()).mended
    assert sum("stamped in bursts" in line for line in mended) == 3
    assert not any("bursts" in line for line in tracked_result("jitter", flown()).mended)


def test_a_long_gap_withholds_the_effort_of_its_vehicle_alone():
    vehicles = vehicles_of(flown(), rate=10)
    vehicles[2] = vehicles[2].take(~vehicles[2].during(1, 2.8))
    result = result_of(vehicles, flown())
    assert math.isnan(result.control_effort["pursuer"])
    assert "only to within" in result.withheld["control_effort.pursuer"]
    assert result.control_effort["defender"] == pytest.approx(9.15, abs=0.1)


@pytest.mark.parametrize(("miss", "is_doubted"), [(0.47, False), (0.5, True), (0.53, False)])
def test_an_outcome_within_the_uncertainty_of_the_radius_is_doubted(miss, is_doubted):
    vehicles = vehicles_of(flown(), rate=20, noise=0.003)
    velocity = [path_of(flown(), role)(10.7, 1) for role in ("defender", "pursuer")]
    east, north = np.subtract(*velocity) / math.dist(*velocity)
    vehicles[1].position[:, :2] += miss * np.array([-north, east])
    doubts = "".join(result_of(vehicles, flown(), "pose").doubts)
    assert ("could hide or invent a capture" in doubts) == is_doubted


def test_braking_after_the_capture_stays_out_of_the_margin():
    run, vehicles = flown(), vehicles_of(flown(), rate=30, noise=0.002)
    for role, one in zip(ROLES, vehicles, strict=True):
        braking = np.clip(one.stamp - run.result.time - 0.2, 0, 1)
        moved_on = np.minimum(one.stamp, run.result.time + 0.2) + braking - braking**2 / 2
        one.position[:, :2] += path_of(run, role)(moved_on) - path_of(run, role)(one.stamp)
    result = result_of(vehicles, run, "pose")
    assert result.margin == pytest.approx(run.result.margin, abs=0.05)
    assert abs(result.margin - run.result.margin) < 3 * result.uncertainty["margin"]


def circling(time):
    """A vehicle at 1 m/s, far from the origin, as in a map's coordinates."""
    return np.column_stack([5e5 + np.cos(time), 5e6 + np.sin(time), np.ones(len(time))])


def mended_track(stamped, position):
    stamps = np.round((stamped + 100) * 1e9).astype(np.int64)
    track = Track(stamps, stamps, 0 * stamps, position, np.full_like(position, math.nan))
    return mend(track, (0, 0, 0), 0.1, RepairLog(""), [])


@pytest.mark.thorough
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(2, 300), st.floats(0, 0.5), st.floats(0, 0.1))
def test_a_path_leaves_its_samples_by_no_more_than_could_be_flown(seed, count, held_up, lost):
    random = np.random.default_rng(seed)
    time = np.cumsum(0.02 + (random.random(count) < lost) * random.uniform(0, 3, count))
    late = time + (random.random(count) < held_up) * random.exponential(0.1, count)
    stamped = np.maximum.accumulate(late) + 1e-5 * np.arange(count)
    one = mended_track(stamped, circling(time) + random.normal(0, 0.001, (count, 3)))
    stamps = np.linspace(one.track.stamps[0], one.track.stamps[-1], 500).astype(np.int64)
    strays = np.linalg.norm(one.path.at(stamps)[:, None] - one.track.plane, axis=2)
    waits = np.abs(stamps[:, None] - one.track.stamps) / 1e9
    assert (strays - waits).min(axis=1).max() < 0.01 + (stamped - time).max()


@pytest.mark.parametrize("decimals", [2, 3, 4])
def test_rounding_is_no_freeze(decimals):
    time = np.arange(600) / 100
    slow = np.column_stack([30 * np.sin(time), time, time]) * 10.0**-decimals * 10
    assert mended_track(time, (1 + slow).round(decimals)).log.counts == Counter()


@pytest.mark.parametrize("rows", [np.s_[1:12], np.s_[100:103], np.s_[100:120]])
def test_a_held_pose_is_left_out_and_is_no_jump_or_step_of_the_clock(rows):
    time = np.arange(300) / 40
    position = circling(time)
    position[rows] = position[rows.start - 1]
    one = mended_track(time, position)
    assert list(one.log.counts.values()) == [rows.stop - rows.start]
    assert one.breaks() == []
