"""What can be mended gives the clean result, with no doubt, and the result says what was done."""

import math

import numpy as np
import pytest
from support import faults
from support.marks import quickly
from support.recordings import errors, flown, is_clean, result_of, vehicles_of

from tadef_ros.analysis.repair.mending import coarse_grid
from tadef_ros.analysis.repair.track import Track


def assert_mended(vehicles, saying, run=None, kind="odom", **options):
    run = run or flown()
    result = result_of(vehicles, run, kind, **options)
    assert is_clean(result, run.result)
    assert result.doubts == result.doubted_stretches == []
    assert saying in "\n".join(result.mended)


@pytest.fixture
def vehicles():
    return vehicles_of(flown(), rate=10)


def test_a_sound_recording_needs_no_mending(vehicles):
    result = result_of(vehicles, flown())
    assert errors(result, flown().result).max() < 0.1
    assert result.mended == result.doubts == []


def test_one_swapped_frame_does_not_win_a_lost_run():
    run = flown(lost=True)
    vehicles = vehicles_of(run, rate=10)
    faults.exchange(vehicles, 1, 2, 3.45, 3.55)
    assert run.result.outcome == "evader_captured"
    assert_mended(vehicles, "the pursuer (/uav3/odom): left out 1 sample that lay far", run)


@pytest.mark.parametrize("row", [0, 105, -1])
@pytest.mark.parametrize(
    ("value", "saying"),
    [(0, "of zero"), (math.nan, "not finite"), (1e300, "not finite"), (7, "far from its path")],
)
def test_a_lone_position(vehicles, row, value, saying):
    vehicles[2].position[row] = value
    assert_mended(vehicles, saying)


def test_a_small_spike_does_not_reach_the_margin(vehicles):
    vehicles[2].position[106, 0] += 0.15
    assert_mended(vehicles, "left out 1 sample that lay far", kind="pose")


@pytest.mark.parametrize("error", quickly([math.nan, -0.65, 40], 1))
@pytest.mark.parametrize(
    ("clock", "receive_time"), [("stamp", False), ("arrival", False), ("arrival", True)]
)
def test_each_first_time_and_a_later_one_are_wrong(vehicles, clock, receive_time, error):
    for vehicle in vehicles:
        getattr(vehicle, clock)[[0, 100]] += error
    saying = "corrected the time of" if clock == "stamp" or receive_time else "out of order"
    assert_mended(vehicles, saying, receive_time=receive_time)


def test_a_message_with_both_times_wrong(vehicles):
    vehicles[0].stamp[50] = vehicles[0].arrival[50] = 1e6
    assert_mended(vehicles, "left out 1 sample stamped far from the rest")


def test_messages_that_are_held_up_together(vehicles):
    vehicles[1].arrival[95:105] += 1.5
    assert_mended(vehicles, "sorted 10 samples")


def test_stamps_that_are_never_filled_in(vehicles):
    vehicles[0].stamp[:] = math.nan
    assert_mended(vehicles, "used the time of recording")


@pytest.mark.parametrize("restamped", [0, 50e-6])
def test_duplicates(vehicles, restamped):
    for number, vehicle in enumerate(vehicles):
        again = vehicle.take(np.arange(len(vehicle.stamp)))
        again.arrival += 50e-6
        again.stamp += restamped
        vehicles[number] = vehicle.joined(again)
    assert_mended(vehicles, f"left out {len(again.stamp)} samples that repeated")


@pytest.mark.parametrize(
    ("part", "value"),
    [
        (np.s_[:], 0),
        (np.s_[:, 1], 0),
        (np.s_[:, 0], math.nan),
        (np.s_[106, 1], 0),
        (np.s_[:2], 5e3),
    ],
)
def test_a_twist_that_is_not_filled_in(vehicles, part, value):
    vehicles[2].velocity[part] = value
    assert_mended(vehicles, "the pursuer (/uav3/odom): estimated from the poses")


def test_an_orientation_that_is_not_filled_in(vehicles):
    for vehicle in vehicles:
        vehicle.yaw[:] = math.nan
    assert_mended(vehicles, "twist or orientation was not filled in")


def test_a_gap_far_from_any_capture_is_bridged_aloud(vehicles):
    vehicles[2] = vehicles[2].take(~vehicles[2].during(2.05, 3.0))
    assert_mended(vehicles, "interpolated across a gap from 2.00 s to 3.00 s")


@pytest.mark.parametrize("rate", [10, 100])
def test_the_margin_from_poses_with_2_mm_of_noise(rate):
    result = result_of(vehicles_of(flown(), rate, noise=0.002), flown(), "pose")
    assert result.margin == pytest.approx(flown().result.margin, abs=0.04)
    assert result.control_effort["defender"] == pytest.approx(
        flown().result.control_effort["defender"], rel=0.15
    )


def test_without_stamps_early_losses_do_not_move_time_zero(vehicles):
    vehicles[0] = vehicles[0].take(~vehicles[0].during(0.25, 0.55))
    for vehicle in vehicles:
        vehicle.stamp[:] = math.nan
    assert_mended(vehicles, "with no stamp", kind="pose")
    assert not any("corrected" in line for line in result_of(vehicles, flown(), "pose").mended)


@pytest.mark.parametrize(
    "rows",
    [np.arange(400), np.flatnonzero(np.arange(400) % 20), np.arange(400).repeat(2)],
    ids=["whole", "some lost", "each sent twice"],
)
@pytest.mark.parametrize("grid", [0, 2])
def test_only_rounding_is_taken_for_rounding(rows, grid):
    exact = np.outer(rows / 20, (102.4, 0, 0))
    position, stamps = (np.round(exact / grid) * grid if grid else exact), rows * 50_000_000
    assert coarse_grid(Track(stamps, stamps, 0 * stamps, position, 0 * position)) == grid
