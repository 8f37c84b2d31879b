"""`stored.yaml`, as the first release ran it to the end and half-way. Never regenerate it."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from tadef_ros.api import load_study_result
from tadef_ros.cli.main import tadef

STORED = Path(__file__).parents[1] / "stored" / "study_format_1"


def command(*arguments):
    words = [*map(str, arguments), "--json", "--no-report"]
    assert CliRunner().invoke(tadef, words, catch_exceptions=False).exit_code == 0


def read(folder):
    with Path(folder, "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [
        {k: v if k in ("outcome", "failure") else float(v) for k, v in row.items()} for row in rows
    ]


@pytest.mark.parametrize("resumed", [False, True])
def test_an_old_study_file_gives_the_old_rows(resumed):
    if resumed:
        shutil.copytree(STORED / "interrupted", "out")
    command("study", STORED / "stored.yaml", "--out", "out")
    for row, old in zip(read("out"), read(STORED / "finished"), strict=True):
        assert list(row)[: len(old)] == list(old)
        assert row.pop("outcome") == old.pop("outcome")
        assert {key: row[key] for key in old} == pytest.approx(old, rel=1e-9)
    summary = json.loads(Path("out/result.json").read_text())
    for key, old in json.loads((STORED / "finished/result.json").read_text()).items():
        assert summary[key] == pytest.approx(old, rel=1e-9)


def test_an_old_study_is_read_back():
    result = load_study_result(STORED / "finished")
    assert result["time"].tolist() == [row["time"] for row in read(STORED / "finished")]
    assert (
        result.summary()["wins"]
        == json.loads((STORED / "finished/result.json").read_text())["wins"]
    )


def test_a_run_of_an_old_study_is_flown_again():
    command("rerun", STORED / "finished", 17, "--out", "one")
    result, old = json.loads(Path("one/result.json").read_text()), read(STORED / "finished")[17]
    for key in ("time", "margin", "margin_asked", "miss_distance", "link_availability"):
        assert result[key] == pytest.approx(old[key], rel=1e-9)
