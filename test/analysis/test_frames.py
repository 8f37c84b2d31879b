"""A bag's poses are carried from the frames that they name to the common root."""

import math

import numpy as np
import pytest
from support.bags import link, make, write_bag
from support.recordings import messages, serialised, sources, vehicles_of
from support.tables import RUN, assert_right

from tadef_ros.api import analyze

PADS = [((-1.9, 1.4, 0.0), 0.0), ((0.5, 2.0, 0.0), 2.0), ((3.0, -1.0, 0.0), -1.0)]
TOPICS = sources("pose")


def in_own_frames(frame="uav{}/odom", pads=PADS):
    vehicles = vehicles_of(RUN, rate=20)
    for vehicle, (at, yaw) in zip(vehicles, pads, strict=True):
        cos, sin = math.cos(yaw), math.sin(yaw)
        vehicle.position = (vehicle.position - at) @ np.array(
            [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]
        )
    rows = messages(vehicles, "pose")
    for topic, _, message in rows:
        message.header.frame_id = frame.format(topic[4])
    return rows


def bag(rows, topic=None, frame="uav{}/odom", root="map", name="b"):
    links = [link(0, root, frame.format(n), *pad) for n, pad in enumerate(PADS, 1)]
    joining = [(topic, rows[-1][1], make("tf2_msgs/TFMessage", links))] if topic else []
    return write_bag(name, serialised([*rows, *joining]))


@pytest.mark.parametrize(
    ("topic", "frame", "root"),
    [
        ("/tf_static", "uav{}/odom", "map"),
        ("/tf", "uav{}/odom", "map"),
        ("/tf_static", "pad{}", "lab"),
    ],
)
def test_each_pose_is_moved_and_turned(topic, frame, root):
    run = analyze(bag(in_own_frames(frame), topic, frame, root), "room", **TOPICS)
    assert_right(run)
    assert f"frame {frame.format(2)} carried to {root}" in run.result.read_as[1]


def test_an_origin_wins_and_is_not_added_twice():
    origins = {f"flight.{role}.origin": at for role, (at, _) in zip(TOPICS, PADS, strict=True)}
    recording = bag(in_own_frames(), "/tf_static")
    assert_right(analyze(recording, "room", **TOPICS, changes=origins))
    moved = {key: (x, y + 1, z) for key, (x, y, z) in origins.items()}
    north = analyze(recording, "room", **TOPICS, changes=moved).trajectory["pursuer_y"][0]
    assert north == pytest.approx(RUN.trajectory["pursuer_y"][0] + 1, abs=1e-3)


def test_frames_that_nothing_joins_are_a_doubt():
    (doubt,) = analyze(bag(in_own_frames()), "room", **TOPICS).result.doubts
    assert "not joined (the evader's in uav1/odom, the defender's in uav2/odom" in doubt


def test_frames_that_differ_only_in_name_get_a_warning():
    notes = []
    rows = in_own_frames(pads=[((0, 0, 0), 0)] * 3)
    assert_right(analyze(bag(rows), "room", **TOPICS, warn=notes.append))
    assert "not joined" in notes[0]


def test_gazebos_odometry_is_in_its_world_whatever_it_says():
    rows = in_own_frames(pads=[((0, 0, 0), 0)] * 3)
    rows = [(f"/model/{topic[1:5]}/odometry", *rest) for topic, *rest in rows]
    topics = {role: f"/model/uav{n}/odometry" for n, role in enumerate(TOPICS, 1)}
    notes = []
    assert_right(analyze(bag(rows, "/tf_static"), "room", **topics, warn=notes.append))
    assert not notes


def test_a_lost_bodys_zeros_are_known_in_its_own_frame():
    rows = in_own_frames()
    for _, _, message in [row for row in rows if row[0] == "/uav3/pose"][20:40]:
        place = message.pose.position
        place.x = place.y = place.z = 0.0
    result = analyze(bag(rows, "/tf_static"), "room", **TOPICS).result
    assert "left out 20 samples with a position of zero" in result.mended[0]
