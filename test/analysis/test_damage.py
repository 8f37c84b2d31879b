"""Bags of our own that lack something, and bags of any kind that are cut or corrupted."""

from pathlib import Path

import numpy as np
import pytest
from support.bags import messages_of, write_bag
from support.marks import quickly
from support.recordings import flown, messages, serialised, sources, vehicles_of

from tadef_ros.analysis.selection import Selection
from tadef_ros.api import InputError, analyze_bag, load_run
from tadef_ros.bags.typestore import typestore
from tadef_ros.results.folder import save_tables

STORED = Path(__file__).parents[1] / "stored" / "format_1"
OURS, LIVE = messages_of(STORED / "bag"), load_run(STORED).result


def without(start, end, ending=""):
    def is_lost(topic, _, time, __):
        return start <= time / 1e9 < end and topic.endswith(ending) and "scenario" not in topic

    return write_bag("b", [message for message in OURS if not is_lost(*message)])


def test_a_bag_of_ours_that_lacks_its_first_seconds_is_partial():
    run, notes = analyze_bag(without(0, 2))
    assert (run.result.time, run.result.partial) == (pytest.approx(LIVE.time), True)
    assert "lacks the first 2.00 s" in notes[0]


def test_a_gap_in_a_bag_of_ours_is_doubted():
    (doubt,) = analyze_bag(
        without(LIVE.time - 3, LIVE.time - 0.5, "defender/state")
    ).run.result.doubts
    assert "the defender (/defender/state) is unseen" in doubt


@pytest.mark.parametrize("second", [0, 1000])
def test_a_lone_stamp_in_a_bag_of_ours(second):
    changed = list(OURS)
    for ending in ("pursuer/state", "defender/command"):
        row = [n for n, message in enumerate(OURS) if message[0].endswith(ending)][50]
        topic, kind, time, data = OURS[row]
        message = typestore().deserialize_cdr(data, kind)
        message.header.stamp.sec, message.header.stamp.nanosec = second, 0
        changed[row] = topic, kind, time, typestore().serialize_cdr(message, kind)
    result = analyze_bag(write_bag("b", changed)).run.result
    assert result.time == pytest.approx(LIVE.time)
    assert result.control_effort == pytest.approx(LIVE.control_effort)
    assert (result.partial, result.doubts, len(result.mended)) == (False, [], 1)


@pytest.mark.parametrize("kind", ["ours", "odom", "named"])
@pytest.mark.parametrize(
    ("storage", "compression"),
    quickly([("mcap", "none"), ("mcap", "file"), ("sqlite3", "none")], 0),
)
def test_any_damage_gives_a_result_or_a_clear_error(kind, storage, compression):
    random, ours = np.random.default_rng(len(kind + storage + compression)), kind == "ours"
    rows = OURS[:300] if ours else serialised(messages(vehicles_of(flown(), 10), kind))[:120]
    (file,) = write_bag("b", rows, storage, compression).glob("b.*")
    whole, selection = file.read_bytes(), Selection(odometry={} if ours else sources(kind))
    for attempt in range(8):
        data = np.frombuffer(whole, np.uint8).copy()
        spots = random.integers(len(data), size=4 ** (attempt % 4))
        data[spots] = random.integers(256, size=len(spots))
        file.write_bytes(data[: spots[0] if attempt % 3 == 0 else None].tobytes())
        try:
            run = analyze_bag("b", selection).run
        except InputError as error:
            answer = str(error)
        else:
            save_tables(run, Path("out"))
            answer = f"b: {run.result.outcome}"
        assert answer.startswith("b")
