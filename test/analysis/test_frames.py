"""A bag's poses are carried from the frames that they name to the common root."""

import math

import numpy as np
import pytest
from support.bags import link, make, write_bag
from support.recordings import messages, record, serialised, sources, vehicles_of
from support.tables import RUN, assert_right, flat

from tadef_ros.api import analyze, load_scenario
from tadef_ros.scenario.loading import to_text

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
    assert "not joined (the evader's in uav1/odom of /uav1/pose, the defender's in uav2" in doubt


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


def apart(rows, how, topic=None):
    """Give each robot a namespace or a bag of its own, in which `topic` may place its `odom`."""
    own = []
    for number, pad in enumerate(PADS, 1):
        placing = make("tf2_msgs/TFMessage", [link(0, "map", "odom", *pad)])
        own.append([row for row in rows if row[0] == f"/uav{number}/pose"])
        own[-1] += [(f"/uav{number}{topic}", rows[-1][1], placing)] if topic else []
    if how == "namespaces":
        return write_bag("b", serialised(sorted(flat(own), key=lambda row: row[1]))), TOPICS
    bare = ([(name[len("/uav1") :], *rest) for name, *rest in one] for one in own)
    bags = [write_bag(f"b{number}", serialised(one)) for number, one in enumerate(bare)]
    return bags, dict.fromkeys(TOPICS, "/pose")


@pytest.mark.parametrize("how", ["namespaces", "bags"])
@pytest.mark.parametrize("topic", ["/tf_static", "/tf"])
def test_each_robots_odom_is_placed_by_its_own_tree(how, topic):
    paths, topics = apart(in_own_frames("odom"), how, topic)
    assert_right(analyze(paths, "room", **topics))


@pytest.mark.parametrize(
    ("how", "frame", "is_doubted"),
    [
        ("namespaces", "odom", True),
        ("bags", "odom", True),
        ("bags", "camera_init", True),
        ("namespaces", "lab", False),
        ("bags", "mocap", False),
        ("bags", "map", False),
    ],
)
def test_a_name_alone_joins_only_a_field_or_a_trackers_frame(how, frame, is_doubted):
    pads = [((0, 0, 0), 0), ((0, 0, 0), 0), ((0, 0.6, 0), 0)]
    paths, topics = apart(in_own_frames(frame, pads), how)
    assert ("not joined" in "".join(analyze(paths, "room", **topics).result.doubts)) == is_doubted


@pytest.mark.parametrize(("north", "is_doubted"), [(0.015, False), (0.03, True)])
def test_the_scenario_joins_frames_in_which_it_begins(north, is_doubted):
    pads = [((0, 0, 0), 0), ((0, north, 0), 0), ((0, 0, 0), 0)]
    paths, topics = apart(in_own_frames("odom", pads), "namespaces")
    assert ("not joined" in "".join(analyze(paths, "room", **topics).result.doubts)) == is_doubted


@pytest.mark.parametrize(("north", "is_warned"), [(0.2, False), (0.3, True)])
def test_a_start_that_is_not_the_scenarios_is_measured_and_warned_of(north, is_warned):
    vehicles, notes = vehicles_of(RUN, rate=20), []
    vehicles[2].position[:, 1] += north
    result = analyze(record(vehicles, "pose"), "room", **TOPICS, warn=notes.append).result
    assert result.read_as[-1].endswith(f"0.00 m for the defender, {north:.2f} m for the pursuer")
    assert ("another engagement" in "".join(notes)) == is_warned


def test_a_start_that_comes_late_is_pointed_out():
    vehicles, notes = vehicles_of(RUN, rate=20), []
    for number, vehicle in enumerate(vehicles):
        before = vehicle.take(np.zeros(60, dtype=int))
        before.stamp = before.arrival = np.arange(-60, 0) / 20
        before.position = before.position + before.stamp[:, None] * vehicle.velocity[0]
        vehicles[number] = before.joined(vehicle)
    analyze(record(vehicles, "pose"), "room", **TOPICS, warn=notes.append)
    assert "only at 3.00 s, but times and efforts count from 0; skip=3.0 leaves" in notes[0]


@pytest.mark.parametrize("scenario", [None, "room"])
def test_a_bags_own_origins_place_the_topics_that_are_named(scenario):
    origins = {f"flight.{role}.origin": at for role, (at, _) in zip(TOPICS, PADS, strict=True)}
    rows = in_own_frames("map", [(at, 0) for at, _ in PADS])
    text = make("std_msgs/String", to_text(load_scenario("room", origins)))
    recording = write_bag("b", serialised([("/lab/engagement/scenario", rows[0][1], text), *rows]))
    assert_right(analyze(recording, scenario, **TOPICS))
