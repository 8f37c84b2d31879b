"""What cannot be mended is doubted, with its cause, vehicle, time and a cure that works."""

import math
import re

import numpy as np
import pytest
from support import faults
from support.bags import header, make, write_bag
from support.marks import quickly
from support.recordings import (
    EPOCH,
    Vehicle,
    analysed,
    flown,
    is_clean,
    messages,
    record,
    result_of,
    serialised,
    vehicles_of,
)
from support.trials import trial

from tadef_ros.analysis.selection import Selection
from tadef_ros.api import InputError

RUN = flown()


@pytest.fixture
def vehicles():
    return vehicles_of(RUN, rate=10)


def only_doubt(vehicles, kind="odom", run=RUN, **options):
    result = result_of(vehicles, run, kind, **options)
    assert len(result.doubts) == 1, "\n".join(result.doubts)
    return result.doubts[0], result.doubted_stretches[0]


def assert_cured(vehicles, run=RUN, **options):
    result = result_of(vehicles, run, **options)
    assert is_clean(result, run.result)
    assert not result.doubts


def value_of(option, doubt):
    return float(re.search(rf"use --{option} ([\d.]+)", doubt)[1])


def straight(start, end, since, until):
    """A vehicle that flies from one point to another."""
    time = np.arange(since, until - 0.05, 0.1)
    velocity = np.tile(np.subtract(end, start) / (until - since), (len(time), 1))
    position = start + (time - since)[:, None] * velocity
    return Vehicle(time, time + 0.003, position, velocity, 0 * time, np.zeros(len(time), int))


def test_a_frozen_pose_across_the_capture(vehicles):
    vehicles[1].position[100:110] = vehicles[1].position[100]
    doubt, stretch = only_doubt(vehicles)
    assert "the defender (/uav2/odom) has a frozen pose from 10.00 s to 11.00 s" in doubt
    assert stretch == pytest.approx([10, 11])


@pytest.mark.parametrize(("start", "end"), [(10, 10.8), (2, 5)])
def test_a_gap_at_the_capture_or_a_long_one(vehicles, start, end):
    vehicles[1] = vehicles[1].take(~vehicles[1].during(start + 0.05, end))
    assert f"is unseen from {start:.2f} s to {end:.2f} s" in only_doubt(vehicles)[0]


def test_faults_after_the_verdict_do_not_matter(vehicles):
    vehicles[1].position[112:] += 5
    vehicles[0] = vehicles[0].take(np.s_[:115])
    assert_cured(vehicles)


def test_a_lasting_swap(vehicles):
    faults.exchange(vehicles, 0, 1, 4, 7)
    result = result_of(vehicles, RUN)
    assert (
        "the evader (/uav1/odom) is swapped with the defender (/uav2/odom) at 4.00"
        in result.doubts[0]
    )
    assert result.doubted_stretches[0] == pytest.approx([3.9, 7])


def test_a_reset_of_px4s_estimator(vehicles):
    vehicles[0].position[50:, 1] += 0.2
    vehicles[0].resets[50:] = 1
    assert "at 5.00 s, as its estimator resets" in only_doubt(vehicles, "px4")[0]


@pytest.mark.parametrize(
    ("rows", "saying"), [(np.s_[:80], "ends early, at 7.90 s"), (np.s_[30:], "first seen 3.00 s")]
)
def test_a_topic_that_ends_early_or_begins_late(vehicles, rows, saying):
    vehicles[0] = vehicles[0].take(rows)
    assert saying in only_doubt(vehicles)[0]


def test_a_recording_that_ends_just_before_the_capture(vehicles):
    assert "ends at 10.20 s" in only_doubt([one.take(np.s_[:103]) for one in vehicles])[0]


@pytest.mark.parametrize(("offset", "saying"), [(0.5, "0.50 s ahead"), (-0.1, "0.10 s behind")])
def test_a_clock_that_is_offset(vehicles, offset, saying):
    vehicles[2].stamp += offset
    assert re.search(f"pursuer .* is {saying} .* use --receive-time", only_doubt(vehicles)[0])
    assert_cured(vehicles, receive_time=True)


def test_a_virtual_agent_that_is_recorded_late_has_no_clock_to_doubt(vehicles):
    def as_state(topic, arrival, message):
        if topic != "/uav1/odom":
            return topic, arrival, message
        row = vehicles[0].row_at(arrival / 1e9 - EPOCH)
        planar = (*vehicles[0].position[row, :2], *vehicles[0].velocity[row, :2])
        state = make("tadef_ros/AgentState", message.header, header(0).stamp, False, *planar)
        return topic, arrival + 200_000_000, state

    rows = sorted((as_state(*row) for row in messages(vehicles)), key=lambda row: row[1])
    result = analysed(write_bag("virtual", serialised(rows)), RUN).run.result
    assert is_clean(result, RUN.result)
    assert not result.doubts


@pytest.mark.thorough
@pytest.mark.parametrize("step", [0.4, -0.3, -30])
def test_a_clock_that_all_share_steps(vehicles, step):
    for vehicle in vehicles:
        vehicle.stamp[50:] += step
    doubt = result_of(vehicles, RUN).doubts[0]
    assert f"by {abs(step):.2f} s at 4.90 s; use --receive-time" in doubt
    assert_cured(vehicles, receive_time=True)


def test_a_slow_simulator_is_sound_by_its_own_clock(vehicles):
    for vehicle in vehicles:
        vehicle.arrival = 8 * vehicle.arrival + np.sin(vehicle.arrival)
    assert_cured(vehicles)
    assert "leave out --receive-time" in "".join(result_of(vehicles, RUN, receive_time=True).doubts)


def test_vehicles_that_report_from_their_own_origins(vehicles):
    faults.own_origins(vehicles, 0, 0, None)
    assert "origins; give each one's origin" in only_doubt(vehicles)[0]


def test_a_world_whose_y_is_up(vehicles):
    faults.y_up(vehicles, 0, 0, None)
    assert "use --world y_up" in only_doubt(vehicles, twist_frame="world")[0]
    assert_cured(vehicles, world="y_up", twist_frame="world")


@pytest.mark.parametrize("drift", [0, 2])
@pytest.mark.parametrize("north", [-0.8, 0.3])
def test_a_take_off_and_a_landing_are_no_wrong_axis(north, drift):
    vehicles = []
    for number in range(3):
        y = north + 0.8 * number
        path = [(0, y, 0.05), (drift, y, 1.7), (drift, y, 1.7), (2 * drift, y, 0.05)]
        up, hover, down = (straight(*path[n : n + 2], 3 * n, 3 * n + 3) for n in range(3))
        vehicles.append(up.joined(hover).joined(down))
    assert result_of(vehicles, RUN, "pose").doubts == []


def test_a_start_near_the_origin_is_no_wrong_origin():
    ends = [((0.7, 0, 2), (0.7, 9, 2)), ((5, 5, 4), (9, 9, 4)), ((-0.7, 0, 6), (-0.7, -9, 6))]
    assert result_of([straight(*pair, 0, 4) for pair in ends], RUN).doubts == []


def test_own_origins_are_noticed_in_a_recording_that_begins_late(vehicles):
    faults.own_origins(vehicles, 0, 0, None)
    assert "own origins" in only_doubt([one.take(np.s_[5:]) for one in vehicles])[0]


def test_receive_time_is_not_advised_if_that_clock_steps_too(vehicles):
    for vehicle in vehicles:
        vehicle.stamp[50:] += 0.4
        vehicle.arrival[50:] += 0.4
    doubt = result_of(vehicles, RUN).doubts[0]
    assert "steps forward by 0.40 s at 4.90 s; let the clocks synchronise" in doubt


def test_a_capture_on_the_ground_before_take_off(vehicles):
    for number, vehicle in enumerate(vehicles):
        pad = np.array([0.5, 0.4 * number, 0])
        above = pad + vehicle.position[0] * (0, 0, 1)
        before = straight(pad, pad, -21, -19).joined(straight(pad, above, -19, -16))
        vehicles[number] = before.joined(straight(above, vehicle.position[0], -16, 0)).joined(
            vehicle
        )
    doubt, _ = only_doubt(vehicles)
    assert "are on the ground at the capture at 0.00 s" in doubt
    assert_cured(vehicles, skip=value_of("skip", doubt))


def test_a_capture_after_landing():
    paths = [
        [(0, 9, 2), (0, 5, 2), (0, 5, 0), (0, 5, 0)],
        [(9, 0, 4), (1, 0, 4), (1, 0, 0), (0.2, 0, 0)],
        [(-9, 0, 6), (-1, 0, 6), (-1, 0, 0), (0, 0, 0)],
    ]
    legs = [[straight(*path[n : n + 2], 4 * n, 4 * n + 4) for n in range(3)] for path in paths]
    vehicles = [first.joined(second).joined(third) for first, second, third in legs]
    result = result_of(vehicles, RUN, until=value_of("until", only_doubt(vehicles)[0]))
    assert (result.outcome, result.doubts) == ("timeout", [])


def test_two_bodies_on_one_topic(vehicles):
    vehicles[0].position[::2] += 1
    assert "scatter by" in "".join(result_of(vehicles, RUN).doubts)


def earlier(vehicles, rows, seconds):
    """Put some of the same run before it, as when a simulator is reset."""
    tries = [vehicle.take(np.array(rows)) for vehicle in vehicles]
    for one in tries:
        one.arrival = np.arange(-len(one.stamp), 0) / 10
        one.stamp = one.arrival + seconds
    return [one.joined(vehicle) for one, vehicle in zip(tries, vehicles, strict=True)]


@pytest.mark.parametrize(("rows", "seconds"), [([0] * 20, 100), (range(40), 4), (range(40), 0)])
def test_after_a_reset_the_engagement_is_found(vehicles, rows, seconds):
    run, notes = analysed(record(earlier(vehicles, rows, seconds)), RUN)
    assert is_clean(run.result, RUN.result)
    assert not run.result.doubts
    assert "simulator's reset; stretch 2 of 2 is used" in notes[0]


def test_two_engagements_ask_for_a_stretch(vehicles):
    twice = earlier(vehicles, range(120), 12)
    assert "--stretch 2 or --stretch 1" in only_doubt(twice)[0]
    assert_cured(twice, stretch=1)
    with pytest.raises(InputError, match="stretch=3: the recording has only the stretches 1 to 2"):
        result_of(twice, RUN, stretch=3)


@pytest.mark.parametrize("options", [{"skip": 99}, {"skip": math.nan}, {"skip": 2, "until": 1}])
def test_a_cut_that_leaves_nothing(vehicles, options):
    with pytest.raises(InputError, match=r"skip.* until|'skip' and 'until'"):
        result_of(vehicles, RUN, **options)


def test_a_negative_skip_skips_nothing_and_hides_no_doubt():
    assert Selection(skip=-1.0) == Selection()


@pytest.mark.parametrize("seed", quickly(range(5), 0))
def test_sound_recordings_have_no_doubts(seed):
    _, result, truth = trial(seed, rates=(10, 30, 50), starts=4)
    assert is_clean(result, truth)
    assert not result.doubts


@pytest.mark.parametrize(
    ("seed", "name"),
    quickly(list(enumerate(2 * [*faults.MENDABLE, *faults.DOUBTFUL])), *range(0, 20, 2)),
)
def test_a_fault_at_random_gives_the_clean_result_or_a_doubt(seed, name):
    label, result, truth = trial(seed, [name], rates=(10, 20), starts=4)
    if name in faults.MENDABLE:
        assert not result.doubts, label
    assert result.doubts or is_clean(result, truth), label


def test_the_times_of_recording_serve_through_a_hold_up():
    vehicles = vehicles_of(RUN, rate=30, jitter=0.002)
    vehicles[2].stamp += 7
    held = vehicles[2].during(10.4, 10.6)
    vehicles[2].arrival[held] = 10.6 + np.arange(held.sum()) * 1e-4
    assert_cured(vehicles, receive_time=True)


@pytest.mark.parametrize("when", [0.3, 6, 10.5, 12.2])
def test_a_simulator_that_pauses_is_sound(vehicles, when):
    for vehicle in vehicles:
        vehicle.arrival[vehicle.stamp > when] += 5
    assert_cured(vehicles)


def test_a_jump_just_beyond_what_a_miss_may_be_off_by():
    vehicles = vehicles_of(RUN, rate=50, noise=0.002)
    vehicles[2].position[vehicles[2].during(4, 99), 1] += 0.11
    assert "the pursuer (/uav3/odom) jumps by 0.1" in result_of(vehicles, RUN).doubts[0]


def test_twists_in_the_world_are_offered_their_frame():
    run = flown(name="room")
    rows = messages(vehicles := vehicles_of(run, rate=20))
    for topic, arrival, message in rows:
        own, twist = vehicles[int(topic[4]) - 1], message.twist.twist.linear
        twist.x, twist.y, _ = own.velocity[own.row_at(arrival / 1e9 - EPOCH)]
    (doubt,) = analysed(write_bag("b", serialised(rows)), run).run.result.doubts
    assert doubt.endswith("so use --twist-frame world")


def with_a_second_publisher(share, delay):
    vehicles = vehicles_of(RUN, rate=20)
    count = len(vehicles[1].stamp)
    second = vehicles[1].take(np.arange(5, count, 1 / share - 1).astype(int))
    second.position = second.position + np.array([0, 1, 0])
    second.stamp, second.arrival = second.stamp + delay, second.arrival + delay + 0.001
    return [vehicles[0], vehicles[1].joined(second), vehicles[2]]


@pytest.mark.parametrize("delay", [0, 0.025])
def test_repair_has_a_budget(delay):
    assert_cured(with_a_second_publisher(0.08, delay))
    doubt, _ = only_doubt(with_a_second_publisher(0.12, delay))
    assert "had to be left out: they make a second path, 1.0" in doubt


def test_two_bodies_that_take_turns_are_named():
    run = flown(name="room")
    vehicles = vehicles_of(run, rate=50)
    for start in np.arange(0.1, 7, 0.18):
        faults.exchange(vehicles, 1, 2, start, start + 0.06)
    doubt, _ = only_doubt(vehicles, run=run)
    assert "on the path of the pursuer (/uav3/odom), so two bodies alternate" in doubt


def test_positions_that_repeat_count_only_if_rounding_made_them():
    held, rounded = vehicles_of(RUN, rate=50), vehicles_of(RUN, rate=50)
    held[0].position = held[0].position[np.arange(len(held[0].stamp)) // 2 * 2]
    assert result_of(held, RUN, "pose").doubts == []
    rounded[0].position = np.round(rounded[0].position / 0.08) * 0.08
    assert "rounded to 0.08 m, so that they repeat" in only_doubt(rounded, "pose")[0]
