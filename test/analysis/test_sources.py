"""Each kind of message and of bag that labs record."""

import json
import shlex
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner
from rosbags import rosbag1
from rosbags.typesys import Stores, get_typestore
from support.bags import link, make, write_bag
from support.recordings import (
    analysed,
    flown,
    is_clean,
    messages,
    record,
    serialised,
    sources,
    vehicles_of,
)

from tadef_ros.analysis.selection import Selection
from tadef_ros.api import InputError, analyze_bag
from tadef_ros.bags.typestore import typestore
from tadef_ros.cli.main import tadef
from tadef_ros.errors import on_command_line

RUN = flown()
VEHICLES = vehicles_of(RUN, rate=10)
ODOMETRY = serialised(messages(VEHICLES))


def assert_clean(bag, kind="odom"):
    result = analysed(bag, RUN, kind).run.result
    assert is_clean(result, RUN.result)
    assert not result.doubts
    return result


def command(*words):
    done = CliRunner().invoke(tadef, [*map(str, words)], catch_exceptions=False)
    assert done.exit_code == 0
    return done.output


@pytest.mark.parametrize("kind", ["odom", "pose", "transform", "tf", "named", "px4"])
def test_each_kind_through_the_command_that_is_offered(kind):
    bag = record(VEHICLES, kind).rename("my flight")
    with pytest.raises(InputError) as refusal, on_command_line():
        analyze_bag(bag)
    _, *words = shlex.split(str(refusal.value).splitlines()[-1])
    result = json.loads(command(*words, "--scenario", "lab", "--no-report", "--json"))
    assert result["margin"] == pytest.approx(RUN.result.margin, abs=0.01)
    assert result["doubts"] == result["mended"] == []


def test_a_frame_hangs_from_static_links_that_are_recorded_last():
    vehicles = vehicles_of(RUN, rate=10)
    for vehicle in vehicles:
        vehicle.position -= (7, 0, 0)
    rows = messages(vehicles, "tf")
    for _, _, message in rows:
        (moved,) = message.transforms
        if moved.child_frame_id == "uav3":
            moved.header.frame_id, moved.child_frame_id = "far", "body"
            moved.transform.translation.y += 20
    fixed = [
        ("map", "odom", (7, 0, 0)),
        ("odom", "far", (0, -20, 0)),
        ("body", "uav3", (0, 0, 0.1)),
    ]
    static = make("tf2_msgs/TFMessage", [link(0, *one) for one in fixed])
    assert_clean(write_bag("b", serialised([*rows, ("/tf_static", rows[-1][1], static)])), "tf")


def test_a_ros_1_bag():
    store = get_typestore(Stores.ROS1_NOETIC)
    with rosbag1.Writer("flight.bag") as writer:
        kind = ODOMETRY[0][1]
        made = {t: writer.add_connection(t, kind, typestore=store) for t in sources().values()}
        for topic, _, time, data in ODOMETRY:
            writer.write(made[topic], time, typestore().cdr_to_ros1(data, kind))
    assert repr(assert_clean("flight.bag")) == repr(assert_clean("."))
    Path("flight.bag").write_bytes(Path("flight.bag").read_bytes()[:-2000])
    with pytest.raises(InputError, match="rosbag reindex"):
        analysed("flight.bag", RUN)


def test_a_bag_for_each_vehicle():
    bags = [
        write_bag(f"all/{t[1:5]}", [m for m in ODOMETRY if m[0] == t]) for t in sources().values()
    ]
    assert repr(assert_clean(bags[::-1])) == repr(assert_clean("all"))


def test_three_bags_with_the_same_topic_go_by_their_order():
    bags = [
        write_bag(role, [("/odom", *rest) for topic, *rest in ODOMETRY if topic == own])
        for role, own in sources().items()
    ]
    selection = Selection(odometry=dict.fromkeys(sources(), "/odom"))
    assert is_clean(analyze_bag(bags, selection, scenario=RUN.scenario).run.result, RUN.result)


def test_stray_files_beside_the_storage():
    bag = write_bag("b", ODOMETRY)
    for name in ("._b.mcap", ".DS_Store", "old.db3"):
        (bag / name).write_bytes(b"junk")
    shutil.copy(bag / "b.mcap", bag / "b copy.mcap")
    assert "._b.mcap, b copy.mcap, old.db3" in assert_clean(bag).mended[0]


def test_an_unused_topic_with_an_unknown_schema():
    pytest.importorskip("mcap")
    from mcap.writer import Writer

    for chunked in (True, False):
        with Path("b.mcap").open("wb") as file:
            writer = Writer(file, use_chunking=chunked)
            writer.start("ros2")
            known = writer.register_schema(ODOMETRY[0][1], "unknown", b"")
            odd = writer.register_channel(
                "/odd", "cdr", writer.register_schema("a/msg/B", "unknown", b"")
            )
            made = {t: writer.register_channel(t, "cdr", known) for t in sources().values()}
            for topic, _, time, data in ODOMETRY:
                writer.add_message(made[topic], time, data, time)
            writer.add_message(odd, 0, b"?", 0)
            writer.finish()
        assert_clean("b.mcap")
    with closing(sqlite3.connect(write_bag("b", ODOMETRY, "sqlite3") / "b.db3")) as db:
        db.executescript("UPDATE message_definitions SET encoding = 'unknown'")
    assert_clean(Path("b").rename("#1 100%" if sys.platform == "win32" else "what? 100%"))


def test_a_type_whose_definition_is_nowhere():
    with closing(sqlite3.connect(write_bag("b", ODOMETRY, "sqlite3") / "b.db3")) as database:
        database.executescript("UPDATE topics SET type = 'absent_msgs/msg/Poses'")
    named = {role: f"{topic}:a" for role, topic in sources().items()}
    with pytest.raises(InputError, match="absent_msgs/msg/Poses was found; source the workspace"):
        analyze_bag("b", Selection(odometry=named))


def test_a_git_lfs_pointer():
    bag = write_bag("b", ODOMETRY)
    (bag / "b.mcap").write_text("version https://git-lfs.github.com/spec/v1\noid sha256:0\n")
    with pytest.raises(InputError, match="is a Git LFS pointer"):
        analyze_bag(bag)


@pytest.mark.parametrize(
    ("source", "saying"),
    [("/tf", "give TOPIC:NAME"), ("/tf:uav9", "holds no valid poses"), ("/tf:uav1", "of its own")],
)
def test_a_wrong_source_lists_the_right_ones(source, saying):
    selection = Selection(odometry=sources("tf") | {"pursuer": source})
    with pytest.raises(InputError, match=rf"(?s){saying}.*pursuer='/tf:uav3'"):
        analyze_bag(record([one.take(slice(9)) for one in VEHICLES], "tf"), selection)


def test_replay_compares_the_laws_with_what_was_flown():
    named = [word for role, source in sources("tf").items() for word in (f"--{role}", source)]
    bag = record(vehicles_of(RUN, rate=50), "tf")
    command("replay", bag, *named, "--scenario", "lab", "--no-report", "--out", "o")
    summary = json.loads(Path("o/result.json").read_text())
    assert summary["steps"] == pytest.approx(RUN.result.steps, abs=1)
    assert summary["pursuer"]["rms_difference"] < 0.02
    assert {file.name for file in Path("o").iterdir()} == {
        "replay.csv",
        "result.json",
        "scenario.yaml",
        "tadef_version.txt",
    }


def test_a_link_that_is_sent_seldom_holds_from_the_start():
    vehicles = vehicles_of(RUN, rate=10)
    for vehicle in vehicles:
        vehicle.position -= (7, 0, 0)
    rows = messages(vehicles, "tf")
    time = rows[20][1]
    rows.insert(
        20, ("/tf", time, make("tf2_msgs/TFMessage", [link(time, "map", "odom", (7, 0, 0))]))
    )
    assert not assert_clean(write_bag("b", serialised(rows)), "tf").mended


def test_points_are_poses_too():
    rows = [
        (topic, time, make("geometry_msgs/PointStamped", one.header, one.pose.position))
        for topic, time, one in messages(vehicles_of(RUN, rate=10), "pose")
    ]
    assert_clean(write_bag("b", serialised(rows)), "pose")


def test_transforms_without_names_are_called_so():
    nameless = make("tf2_msgs/TFMessage", [link(0, "", "", (1, 2, 3))] * 3)
    with pytest.raises(InputError, match="transforms of /pose/info have no names"):
        analyze_bag(write_bag("b", serialised([("/pose/info", 1, nameless)])))
