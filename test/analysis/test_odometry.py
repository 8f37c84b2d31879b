import math

import numpy as np
import pytest
from support.bags import odometry, write_bag

from tadef_ros.analysis.selection import Selection
from tadef_ros.api import InputError, analyze_bag, load_scenario, run_scenario
from tadef_ros.bags.typestore import typestore
from tadef_ros.sources.readers import ODOMETRY

TOPICS = {"evader": "/a/odom", "defender": "/b/odom", "pursuer": "/c/odom"}
ORIGINS = {"evader": (0, 0, 0), "defender": (3, 1, 0), "pursuer": (35, -35, 0)}
SCENARIO = load_scenario("lab", {f"flight.{role}.origin": at for role, at in ORIGINS.items()})
LIVE = run_scenario(load_scenario("lab", {"rate_hz": 300}))
EPOCH = 1_800_000_000 * 10**9


def flight(clock_offset=0):
    """Three spinning vehicles at 30, 50 and 100 Hz that begin at 0, 0.2 and 0.5 s."""
    messages = []
    for role, stride, first in zip(TOPICS, (10, 6, 3), (0, 60, 150), strict=True):
        columns = [
            LIVE.trajectory[n] for n in ("t", *(f"{role}_{n}" for n in ("x", "y", "vx", "vy")))
        ]
        for time, x, y, vx, vy in np.column_stack(columns)[first::stride].tolist():
            yaw, stamp = 2 * time, EPOCH + round(time * 1e9)
            body = (
                vx * math.cos(yaw) + vy * math.sin(yaw),
                vy * math.cos(yaw) - vx * math.sin(yaw),
                0,
            )
            position = np.subtract((math.nan if time == 5 else x, y, 2), ORIGINS[role])
            message = odometry(stamp + clock_offset * (role == "pursuer"), position, body, yaw)
            messages.append(
                (TOPICS[role], ODOMETRY, stamp, typestore().serialize_cdr(message, ODOMETRY))
            )
    return write_bag("flight", sorted(messages, key=lambda message: message[2]), "sqlite3")


def test_different_rates_start_times_and_origins():
    run, notes = analyze_bag(flight(), Selection(odometry=TOPICS), scenario=SCENARIO)
    assert run.result.outcome == "intercepted"
    assert run.result.time + 0.5 == pytest.approx(LIVE.result.time, abs=0.002)
    assert run.result.margin == pytest.approx(LIVE.result.margin, abs=0.002)
    expected = np.interp(3.5, LIVE.trajectory["t"], LIVE.trajectory["defender_accel"])
    assert run.trajectory["defender_accel"][300] == pytest.approx(expected, abs=0.02)
    assert math.isnan(run.result.link_availability)
    assert all("not finite" in note for note in notes)


def test_a_wrong_twist_frame_is_noticed():
    selection = Selection(odometry=TOPICS, twist_frame="world")
    assert "check --twist-frame" in "".join(
        analyze_bag(flight(), selection, scenario=SCENARIO).notes
    )


def test_clocks_that_differ_need_the_receive_time():
    bag = flight(clock_offset=-(10**15))
    with pytest.raises(InputError, match="use receive_time=True"):
        analyze_bag(bag, Selection(odometry=TOPICS))
    run, _ = analyze_bag(bag, Selection(odometry=TOPICS, receive_time=True), scenario=SCENARIO)
    assert run.result.on_margin


def test_a_wrong_topic_lists_the_right_ones():
    with pytest.raises(InputError, match=r"(?s)'pursuer': .*/c/odom"):
        analyze_bag(flight(), Selection(odometry=TOPICS | {"pursuer": "/d/odom"}))


def test_the_recording_sets_the_time_limit():
    selection, changes = Selection(odometry=TOPICS), {"time_limit": 1}
    bag = flight()
    assert analyze_bag(bag, selection, scenario=SCENARIO, changes=changes).run.result.on_margin
    assert (
        analyze_bag(bag, selection, changes={"capture_radius": 0.01}).run.result.outcome
        == "timeout"
    )
