from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from tadef_ros.bags import libraries
from tadef_ros.bags.bag import open_bag
from tadef_ros.bags.writer import BagWriter
from tadef_ros.errors import InputError, TadefError

STRING = "std_msgs/msg/String"


def offers(bag):
    """Read the QoS as Humble's rosbag2 does: a string that holds YAML, with numbers."""
    metadata = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert metadata["version"] == 8
    found = [entry["topic_metadata"] for entry in metadata["topics_with_message_count"]]
    profiles = {one["name"]: yaml.safe_load(one["offered_qos_profiles"])[0] for one in found}
    return {name: (one["reliability"], one["durability"]) for name, one in profiles.items()}


def test_a_runs_scenario_and_fault_are_latched_when_played(recorded):
    stored = offers(recorded / "bag")
    assert stored["/team/a/engagement/scenario"] == (1, 1)
    assert stored["/team/a/engagement/fault"] == (1, 1)
    assert stored["/team/a/evader/state"] == (1, 2)


def test_a_given_quality_of_service_is_stored():
    best_effort = SimpleNamespace(depth=5, reliability=2, durability=1)
    BagWriter(Path("b"), {"/a": STRING}, {"/a": best_effort}).close()
    assert offers(Path("b")) == {"/a": (2, 1)}


def test_a_type_is_found_in_its_installed_package(monkeypatch):
    folder = Path("share/lab_msgs/msg")
    folder.mkdir(parents=True)
    (folder / "Outer.msg").write_text("Inner[1] parts\n")
    (folder / "Inner.msg").write_text("uint8 LARGE = 7\nuint8 size\n")
    with pytest.raises(InputError, match=r"lab_msgs/msg/Outer.*source the workspace"):
        BagWriter(Path("b"), {"/a": "lab_msgs/msg/Outer"})
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(Path.cwd()))
    writer = BagWriter(Path("b"), {"/a": "lab_msgs/msg/Outer"})
    writer.write("/a", 1, b"\0\1\0\0\7")
    writer.close()
    with open_bag("b") as bag:
        ((_, _, data),) = bag.messages(["/a"])
        assert bag.decoder("/a")(data).parts[0].size == 7


def test_what_is_flushed_outlives_the_writer():
    pytest.importorskip("mcap")
    writer = BagWriter(Path("b"), {"/a": STRING})
    writer.write("/a", 1, b"data")
    writer.flush()
    with open_bag("b") as bag:
        assert list(bag.messages(["/a"])) == [("/a", 1, b"data")]
    writer.close()


def test_a_rosbags_that_cannot_work_is_named(monkeypatch):
    monkeypatch.setattr(libraries.metadata, "version", lambda name: "0.9.23")
    with pytest.raises(TadefError, match=r"rosbags 0\.9\.23 is too old: pip install"):
        libraries.check_rosbags()
