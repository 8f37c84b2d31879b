import math
from collections import Counter, defaultdict, deque

import numpy as np
import pytest
from support.bridge import LoneBridge, sent_by
from support.flights import LAB, ROOM, dry_run, faulty, fly, noisy, seconds

from tadef_ros.faults import NO_FAULT
from tadef_ros.flight.bridge.pose_history import PoseHistory
from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.sources.rotation import UNKNOWN

AT = 11.5  # s after the launch, when `room` is engaged


def held(*fields, **others):
    first = []

    def change(reading):
        first.append(reading)
        return reading._replace(**{name: getattr(first[0], name) for name in fields}, **others)

    return change


def moved(east):
    return lambda r: r._replace(position=(r.position[0] + east, *r.position[1:]))


def later(by):
    return lambda reading: reading._replace(stamp=reading.stamp + round(by * 1e9))


def setting(**fields):
    return lambda reading: reading._replace(**fields)


LASTING = {
    "pose is frozen": held("position", "velocity"),
    "pose is frozen:": held("position", velocity=(0, 0, 0)),
    "position jumped by 0.2": moved(0.25),
    "position jumped by 8.99 m, and if that is true, the defender is outside": moved(9),
    "odometry is not finite": setting(position=UNKNOWN),
    "odometry is stale": lambda reading: None,
    "odometry is stale: its stamps stand still": held("stamp"),
    "stamps have become zero": setting(stamp=0),
    "clock jumped back by 60": later(-60),
    "clock jumped ahead of the flight's by 0.27": later(0.27),
    "estimator was reset": lambda reading: moved(0.04)(reading)._replace(resets=1),
}


@pytest.mark.parametrize("cause", LASTING)
def test_a_lasting_fault_stops_the_vehicle_within_half_a_second_and_is_named(cause):
    lone = LoneBridge(ROOM).engage()
    assert lone.velocity.any()
    assert f"the defender's {cause}" in lone.run(0.4, LASTING[cause]).fault
    assert not lone.velocity.any()
    assert not lone.run(1).velocity.any()


@pytest.mark.parametrize(("seconds", "stops"), [(0.26, False), (0.3, True)])
@pytest.mark.parametrize("change", [setting(position=UNKNOWN), moved(9), later(-60)])
def test_a_fault_that_ends_within_the_timeout_stops_nothing(change, seconds, stops):
    lone = LoneBridge(ROOM).engage().run(seconds, change).run(0.1)
    assert (bool(lone.fault), lone.velocity.any()) == (stops, not stops)


@pytest.mark.parametrize(
    ("jump", "kind"), [(0, "none"), (0.031, "none"), (0.033, "estimator_reset")]
)
def test_a_reset_stops_at_once_if_it_moves_the_position_and_not_if_it_is_of_the_heading(jump, kind):
    lone = LoneBridge().engage(east=0, seconds=3)
    assert lone.run(0.02, lambda r: moved(jump)(r)._replace(resets=1)).fault.kind.word == kind


@pytest.mark.parametrize(("frame", "kind"), [("body", "no_orientation"), ("world", "none")])
def test_only_a_setpoint_in_the_bodys_frame_needs_an_orientation(frame, kind):
    lone = LoneBridge(setpoint_frame=frame).engage().run(0.4, setting(attitude=None))
    assert (lone.fault.kind.word, lone.velocity.any()) == (kind, kind == "none")


def test_a_bridges_fault_stops_all_three():
    flight = dry_run(ROOM, tracker=faulty("defender", lambda reading: None, 2))
    assert 2 < fly(flight) < 2.4
    assert flight.experiment.reason == "the defender's odometry is stale"
    assert not any(any(sent_by(bridge, 2.4).velocity) for bridge in flight.bridges.values())


def test_a_queue_that_drains_at_half_speed_stops_the_flight():
    queues, turns = defaultdict(deque), Counter()

    def draining(role, reading):
        queues[role].append(reading)
        turns[role] += 1
        return [] if seconds(reading.stamp) > 2 and turns[role] % 2 else [queues[role].popleft()]

    flight = dry_run(tracker=draining)
    assert fly(flight) == pytest.approx(2.65, abs=0.06)  # 0.3 s late at 2.6 s
    assert flight.experiment.fault.kind.word == "odometry_late"


def test_a_vehicle_that_sinks_toward_another_stops_all():
    def sinking(reading):
        east, north, up = reading.position
        return reading._replace(position=(east, north, up - 0.4 * (seconds(reading.stamp) - AT)))

    flight = dry_run(ROOM, tracker=faulty("defender", sinking, AT))
    assert fly(flight) < AT + 2
    assert "apart in height, less than flight.separation" in flight.experiment.reason
    assert flight.experiment.reason.endswith(
        "the defender is at 0.90 m, and its own height is 1.2 m"
    )


def test_a_pose_that_froze_at_rest_is_found_once_the_vehicle_should_move():
    flight = dry_run(tracker=faulty("evader", held("position", "velocity")), staged=False)
    moving = [seconds(s) for s in flight.steps(9) if flight.experiment.phase != Phase.HOLDING]
    assert moving[-1] - moving[0] < 0.7
    assert "the evader's pose is frozen" in flight.experiment.reason


@pytest.mark.parametrize(
    "change",
    [
        *(moved(5), setting(position=(0, 0, 0)), setting(position=UNKNOWN)),
        *(later(-0.038), later(-0.6), later(3600), setting(stamp=0)),
        *(setting(velocity=(2000, 0, 0)), setting(velocity=UNKNOWN, attitude=None)),
    ],
)
def test_a_lone_fault_is_left_out(change):
    clean, lone = LoneBridge(ROOM).engage().run(0.1), LoneBridge(ROOM).engage()
    lone.run(0.02, change).run(0.08)
    assert (lone.fault, lone.bridge.warning) == ("", "")
    assert lone.velocity == pytest.approx(clean.velocity, abs=0.01)


def test_stamps_of_arrival_that_catch_up_after_a_hold_up_are_no_jump():
    """MAVROS stamps so until its clock is synchronised."""
    track, velocity, doubts = PoseHistory(0.5, 3), np.array([2.0, 0, 0]), []
    for step in [*range(32), *range(36, 60)]:  # a queue that is held up overflows
        arrival = step / 30 + 0.15 * (step == 31)
        pose = arrival, (2 * step / 30, 0, 1), velocity
        doubts.append(track.doubt(*pose, velocity, velocity))
        if not doubts[-1]:
            track.add(*pose, velocity)
    assert not any(doubts[32:])


def turned(reading):
    east, north, up = reading.velocity
    return reading._replace(velocity=(north, -east, up))


@pytest.mark.parametrize(
    ("change", "warning"),
    (
        [
            (setting(velocity=(0, 0, 0)), ""),
            (setting(stamp=0), "stamps are zero, so the time of arrival is used"),
            (turned, "is twist_frame ('body') right?"),
            (lambda r: r._replace(velocity=tuple(2 * v for v in r.velocity)), "a slow simulator"),
        ]
    ),
)
def test_what_can_be_done_without_is_flown_without(change, warning):
    flight = dry_run(LAB, staged=False, tracker=faulty("defender", change))
    warnings = {flight.bridges["defender"].warning for _ in flight.steps(60)} - {""}
    assert [warning in said for said in warnings] == [True] * bool(warning)
    assert flight.experiment.reason == ""
    assert flight.experiment.verdict.margin == pytest.approx(5.16, abs=0.15)


def test_a_warning_clears_with_its_cause():
    lone = LoneBridge().engage()
    assert lone.run(1.5, turned).bridge.warning
    assert not lone.run(1.5).bridge.warning


@pytest.mark.parametrize(("by", "words"), [(-0.27, "0.27 s behind"), (400, "400.00 s ahead of")])
def test_an_offset_clock_is_refused_with_its_size(by, words):
    flight = dry_run(tracker=faulty("pursuer", later(by)))
    fly(flight, patience=4)
    assert flight.experiment.phase == Phase.HOLDING
    assert f"the pursuer's clock is {words} the" in flight.experiment.reason


def test_a_clock_that_drifts_away_stops_the_flight():
    drifting = faulty("pursuer", lambda r: later(-0.03 * (seconds(r.stamp) - 3))(r), 3)
    flight = dry_run(tracker=drifting)
    assert fly(flight) < 8
    assert "the pursuer's clock is 0.09 s behind" in flight.experiment.reason


def test_slow_odometry_is_refused_with_its_rate():
    flight = dry_run(odometry_hz=3)
    reasons = {flight.experiment.reason for stamp in flight.steps(5) if seconds(stamp) > 1.1}
    assert flight.experiment.phase == Phase.HOLDING
    assert all("odometry comes at 3.0 Hz" in r and "raise the stream rate" in r for r in reasons)


@pytest.mark.parametrize(("scenario", "noise"), [(LAB, 0.01), (ROOM, 0.002)])
@pytest.mark.parametrize("twist_noise", [0.02, math.nan])
def test_noise_and_loss_stop_nothing(scenario, noise, twist_noise):
    flight = dry_run(scenario, AUTOPILOTS["px4"], tracker=noisy(1, noise, twist_noise))
    assert not any(bridge.warning for _ in flight.steps(60) for bridge in flight.bridges.values())
    assert flight.experiment.reason == ""
    # This is the referee's margin. At a walking pace, 2 cm/s in one twist moves it by 0.2 s.
    assert flight.experiment.verdict.margin == pytest.approx(scenario.margin, abs=0.7)


def test_poses_that_are_stamped_in_bursts_are_called_bursts():
    waiting = []

    def in_fives(role, reading):
        if role != "defender":
            return [reading]
        waiting.append(reading)
        burst = [waiting.pop(0) for _ in range(5)] if len(waiting) == 5 else []
        return [one._replace(stamp=reading.stamp + 1000 * n) for n, one in enumerate(burst)]

    flight = dry_run(tracker=in_fives)
    fly(flight, patience=3)
    fault = flight.experiment.fault
    assert fault.startswith("the defender's odometry comes at 30 Hz, but in bursts of 5 every 0.1")


@pytest.mark.parametrize("after", [0, 0.001, 0.015])
@pytest.mark.parametrize("east", [0.005, 0.6])
def test_a_second_publisher_of_a_pose_is_named_only_if_the_two_disagree(east, after):
    def twice(role, reading):
        return [reading, *[later(after)(moved(east)(reading))] * (role == "defender")]

    flight = dry_run(tracker=twice)
    flight.bridges["defender"].take_graph(NO_FAULT, "/mocap and /relay")
    fly(flight, patience=2)
    said = "disagree by 0.60 m: they are published by /mocap and /relay"
    assert said in flight.experiment.fault if east > 0.5 else not flight.experiment.fault
