import json
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from support.bags import messages_of, write_bag
from support.marks import quickly
from support.processes import WITHOUT_ROS, same_results

from tadef_ros.analysis.replay import read_for_replay, replay
from tadef_ros.analysis.selection import Selection
from tadef_ros.api import InputError, analyze_bag, load_run
from tadef_ros.bags.salvage import salvage_sqlite
from tadef_ros.bags.typestore import typestore
from tadef_ros.guidance.state import ROLES


@pytest.fixture
def messages(recorded):
    return messages_of(recorded / "bag")


@pytest.fixture
def analysed(recorded):
    """Analyses a bag, and checks that it is untouched and that its rows are the live run's."""
    live = load_run(recorded)

    def contents():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def analyse(bag, selection=None):
        before = contents()
        run = analyze_bag(bag, selection).run
        assert contents() == before
        rows = len(run.trajectory) - 2  # a cut may fall between a state and its command
        np.testing.assert_array_equal(run.trajectory.table[:rows], live.trajectory.table[:rows])
        if len(run.trajectory) == len(live.trajectory):
            assert replace(run.result, partial=False) == live.result
        return len(run.trajectory) / len(live.trajectory), run.result.partial

    return analyse


def test_another_reader_finds_every_message(recorded):
    decoder = pytest.importorskip("mcap_ros2.decoder")
    from mcap.reader import make_reader

    with (recorded / "bag" / "bag.mcap").open("rb") as file:
        reader = make_reader(file, decoder_factories=[decoder.DecoderFactory()])
        found = [(one.channel.topic, one.decoded_message) for one in reader.iter_decoded_messages()]
    run, counts = load_run(recorded), Counter(topic.removeprefix("/team/a/") for topic, _ in found)
    for topic in ("clock", "engagement/status", *(f"{role}/state" for role in ROLES)):
        assert counts[topic] == run.result.steps + 1
    for topic in ("shared/evader_acceleration", *(f"{role}/command" for role in ROLES)):
        assert counts[topic] - run.result.steps in (0, 1)  # the last state may be answered too
    xs = [message.x for topic, message in found if topic.endswith("defender/state")]
    assert xs == run.trajectory["defender_x"].tolist()
    assert (
        dict(found)["/team/a/engagement/scenario"].data == (recorded / "scenario.yaml").read_text()
    )


@pytest.mark.thorough
def test_analyze_needs_no_ros_and_writes_the_live_runs_files(tadef, recorded):
    tadef("analyze", recorded / "bag", "--out", "o", program=WITHOUT_ROS)
    assert same_results("o", recorded)
    assert Path("o/report.html").exists()


@pytest.mark.parametrize(
    ("storage", "compression"),
    quickly(
        [
            *(("mcap", mode) for mode in ("none", "file", "message", "storage")),
            *(("sqlite3", mode) for mode in ("none", "file", "message")),
        ],
        0,
        5,
    ),
)
def test_each_storage_as_a_folder_and_as_a_bare_file(messages, analysed, storage, compression):
    bag = write_bag("b", messages, storage, compression)
    assert analysed(bag) == analysed(next(bag.glob("b.*"))) == (1, False)
    (bag / "metadata.yaml").unlink()
    assert analysed(bag) == (1, True)


@pytest.mark.parametrize("version", quickly([4, 5, 6, 7, 8], 0))
def test_older_metadata_and_storage_without_definitions(messages, analysed, version):
    bag = write_bag("b", messages, "sqlite3", version=8)
    content = yaml.safe_load((bag / "metadata.yaml").read_text())
    metadata = content["rosbag2_bagfile_information"]
    metadata["version"] = version
    for key, since in (("files", 5), ("custom_data", 6), ("ros_distro", 8)):
        if version < since:
            del metadata[key]
    (bag / "metadata.yaml").write_text(yaml.safe_dump(content))
    if version < 8:
        with closing(sqlite3.connect(bag / "b.db3")) as database:
            database.executescript(
                "DROP TABLE schema; DROP TABLE metadata; DROP TABLE message_definitions;"
                "ALTER TABLE topics DROP COLUMN type_description_hash"
            )
    assert analysed(bag) == (1, False)


def test_a_split_bag(messages, analysed):
    bag, size = Path("b"), len(messages) // 12 + 1
    bag.mkdir()
    for part in range(12):
        write_bag(f"b_{part}", messages[part * size : (part + 1) * size])
        Path(f"b_{part}", f"b_{part}.mcap").rename(bag / f"b_{part}.mcap")
    content = yaml.safe_load(Path("b_0/metadata.yaml").read_text())
    content["rosbag2_bagfile_information"]["relative_file_paths"] = [
        f"b_{n}.mcap" for n in range(12)
    ]
    (bag / "metadata.yaml").write_text(yaml.safe_dump(content))
    assert analysed(bag) == (1, False)
    (bag / "b_11.mcap").unlink()
    assert analysed(bag) == (pytest.approx(11 / 12, abs=0.01), True)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("storage", "compression", "least"),
    [
        ("mcap", "none", 0.45),
        ("mcap", "storage", 0.4),
        ("mcap", "file", 0.2),
        ("sqlite3", "none", 0.4),
    ],
)
def test_a_bag_cut_short_gives_what_is_there(messages, analysed, storage, compression, least):
    pytest.importorskip("mcap")
    bag = write_bag("b", messages, storage, compression)
    (bag / "metadata.yaml").unlink()
    (file,) = bag.iterdir()
    file.write_bytes(file.read_bytes()[: int(0.5 * file.stat().st_size)])
    share, partial = analysed(bag)
    assert least < share < 1
    assert partial


def test_half_of_sqlites_largest_page_is_not_read_as_data(messages):
    file = write_bag("b", messages, "sqlite3") / "b.db3"
    with closing(sqlite3.connect(file)) as database:
        database.executescript("PRAGMA page_size = 65536; VACUUM")
    file.write_bytes(file.read_bytes()[: 3 * 65536 + 512])
    list(salvage_sqlite(file, ["/evader/state"]))
    assert file.stat().st_size == 3 * 65536


def test_messages_left_in_a_write_ahead_log(messages, analysed):
    write_bag("live", messages, "sqlite3")
    with closing(sqlite3.connect("live/live.db3", isolation_level=None)) as database:
        rows = database.execute("SELECT * FROM messages").fetchall()
        database.executescript("DELETE FROM messages; PRAGMA journal_mode = WAL; BEGIN")
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
        database.commit()
        shutil.copytree("live", "killed", ignore=shutil.ignore_patterns("metadata.yaml"))
    assert analysed("killed") == (1, True)


def test_record_all_with_wall_times_repeats_and_images_that_are_never_decoded(messages, analysed):
    junk = ("/camera", "sensor_msgs/msg/Image", 0, b"not even CDR")
    everything = [junk, *messages[:12], *messages, junk]
    by_arrival = [(t, k, 10**18 + row, data) for row, (t, k, _, data) in enumerate(everything)]
    assert analysed(write_bag("b", by_arrival)) == (1, False)


DOUBT = "the pursuer's poses scatter by 0.30 m, which could change this outcome; stamp them"
FENCE = "the evader left the geofence"


@pytest.mark.parametrize(
    ("ending", "reason"),
    [
        ([("stopping", DOUBT), ("finished", DOUBT)], ""),
        ([("stopping", DOUBT), ("finished", FENCE), ("finished", FENCE)], FENCE),
        ([("stopping", DOUBT)], ""),
    ],
)
def test_the_referees_doubt_is_no_stop_and_outlasts_one(messages, ending, reason):
    statuses = [row for row in messages if row[0].endswith("engagement/status")]
    topic, kind, time, data = statuses[-1]
    last = typestore().deserialize_cdr(data, kind)
    rows = [row for row in messages if row is not statuses[-1]]
    for later, (phase, said) in enumerate(ending):
        status = typestore().serialize_cdr(replace(last, phase=phase, reason=said), kind)
        rows.append((topic, kind, time + later, status))
    result = analyze_bag(write_bag("b", rows)).run.result
    assert (result.outcome, result.reason, result.doubts) == ("intercepted", reason, [DOUBT])
    assert result.doubted_stretches == [[result.time - 1, result.time]]


def test_states_alone_are_enough(messages, recorded):
    kept = [message for message in messages if message[0].endswith(("state", "scenario"))]
    (run, notes), live = analyze_bag(write_bag("b", kept)), load_run(recorded)
    assert (run.result.time, run.result.margin) == (live.result.time, live.result.margin)
    assert run.trajectory["defender_accel"] == pytest.approx(live.trajectory["defender_accel"])
    assert "estimated" in notes[0]


def test_two_engagements_ask_for_a_namespace(messages, analysed):
    other = [(topic.replace("/team/a", ""), *rest) for topic, *rest in messages[:200]]
    bag = write_bag("b", messages + other)
    with pytest.raises(InputError, match="in /, /team/a/; choose one with 'namespace'"):
        analyze_bag(bag)
    assert analysed(bag, Selection("team/a")) == (1, False)


def test_a_bag_with_no_engagement_lists_its_topics():
    bag = write_bag("b", [("/chatter", "std_msgs/msg/String", 1, b"")])
    with pytest.raises(InputError, match=r"(?s)/chatter  \(std_msgs/msg/String\).*evader='TOPIC'"):
        analyze_bag(bag)


@pytest.mark.parametrize("name", ["empty.mcap", "junk.db3", "notes.txt"])
def test_a_file_that_is_no_bag(name):
    pytest.importorskip("mcap")
    Path(name).write_bytes(b"" if "empty" in name else b"junk" * 99)
    with pytest.raises(InputError, match=name):
        analyze_bag(name)


def test_a_bag_that_ros2_bag_record_wrote_gives_the_live_result():
    stored = Path(__file__).parents[1] / "stored" / "ros2_bag_record"
    run, notes = analyze_bag(stored / "bag")
    live = json.loads((stored / "result.json").read_text())
    assert (notes, run.result.partial, run.result.steps) == ([], False, live["steps"])
    assert run.result.margin == pytest.approx(live["margin"], abs=1e-9)
    assert run.result.control_effort == pytest.approx(live["control_effort"], abs=1e-9)
    assert (
        replay(*read_for_replay(stored / "bag", None, {}, trust=False)).summary()["max_difference"]
        < 1e-9
    )


@pytest.mark.parametrize("topic", ["defender/state", "pursuer/command"])
def test_one_message_that_a_recorder_lost_is_noticed(messages, topic):
    messages.remove([one for one in messages if one[0].endswith(topic)][100])
    run, notes = analyze_bag(write_bag("b", messages))
    assert run.result.partial
    assert "its recorder lost 1 of the messages" in notes[0]
