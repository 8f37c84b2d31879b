from pathlib import Path

import pytest
from support.bags import messages_of, write_bag

from tadef_ros.analysis.replay import read_for_replay, replay
from tadef_ros.api import InputError, analyze_bag
from tadef_ros.bags.typestore import typestore
from tadef_ros.guidance.state import ROLES


def replayed(bag, changes=None, trust=False):
    return replay(*read_for_replay(bag, None, changes or {}, trust=trust)).summary()


def test_unchanged_commands_are_identical(tadef, recorded):
    summary = tadef("replay", recorded / "bag", "--json", "--out", "o").json
    assert (summary["identical"], summary["max_difference"]) == (True, 0)
    assert len(Path("o/replay.csv").read_text().splitlines()) == summary["steps"] + 1


def test_a_change_shows_where_and_in_whom(recorded):
    summary = replayed(recorded, {"link.outages": [[2, 3], [3.5, 5]]})
    assert 3.5 <= summary["defender"]["first_difference_time"] < 4
    summary = replayed(recorded, {"evader.law": "straight"})
    assert summary["evader"]["max_difference"] > 0.4
    assert summary["defender"]["differing_steps"] == 0


def test_a_law_may_be_replayed_with_worse_sensing(recorded):
    summary = replayed(recorded, {"defender.sensing.position_noise": 0.01})
    assert [bool(summary[role]["differing_steps"]) for role in ROLES] == [False, True, False]


def test_a_bags_law_is_imported_only_when_asked(recorded):
    Path("from_a_stranger.py").write_text("open('ran', 'w').close()\ndef law(s, g): return 0.0")
    kind = "std_msgs/msg/String"
    text = typestore().types[kind]("evader: {law: 'from_a_stranger:law'}")
    data = typestore().serialize_cdr(text, kind)
    bag = write_bag(
        "b", [(*m[:3], data) if m[1] == kind else m for m in messages_of(recorded / "bag")]
    )

    assert analyze_bag(bag).run.scenario.evader.law == "from_a_stranger:law"
    with pytest.raises(InputError, match="--trust"):
        replayed(bag)
    assert replayed(bag, {"evader.law": "sampled"})["steps"]
    assert not Path("ran").exists()
    assert replayed(bag, trust=True)["evader"]["differing_steps"]
    assert Path("ran").exists()
