"""Every kind of table gives the result of the run in it, or a message that names the cause."""

import codecs
import json
import shlex
from pathlib import Path

import pytest
from support.recordings import record
from support.tables import (
    NAMED,
    RUN,
    TIME,
    VEHICLES,
    assert_right,
    euroc,
    lines,
    long,
    motive,
    saved,
    tum,
    vicon,
    wide,
    with_row,
)

from tadef_ros.analysis.analyze import analyze
from tadef_ros.analysis.replay import read_for_replay, replay
from tadef_ros.api import InputError, load_run
from tadef_ros.errors import on_command_line
from tadef_ros.results.folder import claim, save_tables
from tadef_ros.tables import table


def on_a_clock(text):
    header, *rows = (row.partition(",") for row in text.splitlines())
    return lines(
        [["".join(header)], *([f"2025-01-31 12:30:{float(t):06.3f}", rest] for t, _, rest in rows)]
    )


SAVED_AS = {
    "tabs and upper case": lambda text: text.replace(",", "\t").upper(),
    "tabs, under a title with numbers": lambda text: "Take 1 of 2\n" + text.replace(",", "\t"),
    "German": lambda text: text.replace(",", ";").replace(".", ","),
    "UTF-16 under a title": lambda text: codecs.encode(f'Flight 3, "May\r\n\r\n{text}', "utf-16"),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("kind", [wide, long, motive, vicon])
def test_a_table_of_three_bodies(kind, saved_as):
    assert_right(analyze(saved(SAVED_AS[saved_as](kind())), "room", **NAMED))


@pytest.mark.parametrize("kind", [tum, lambda number: tum(number, ""), euroc])
def test_three_tables_of_one_body_need_no_names(kind):
    assert_right(analyze([saved(kind(n), name) for n, name in enumerate("cab")], "room"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (wide(axes="xy"), {}),
        (wide("Time [ms]", " (mm)", 1000, 1000), {}),
        (wide(unit="_cm", scale=100), {"unit": "mm"}),
        (wide(scale=1000), {"unit": "mm"}),
        (with_row(wide(scale=100), 0, lambda row: f"{row}\ns{',cm' * 9}"), {}),
        (on_a_clock(wide()), {}),
        ("\n".join(long().splitlines()[:1] + long().splitlines()[:0:-1]), {}),
        (wide() + "\nEnd of the export\n", {}),
    ],
    ids=["plane", "labels", "its own unit", "option", "units' row", "clock", "backwards", "footer"],
)
def test_units_and_times(text, options):
    assert_right(analyze(saved(text), "room", **NAMED, **options))


def test_empty_cells_are_left_out_aloud():
    text = with_row(wide(), 30, lambda row: row.rsplit(",", 3)[0] + ",,N/A,")
    run = analyze(saved(text), "room", **NAMED)
    assert_right(run)
    assert run.result.mended == ["the pursuer (uav3): left out 1 sample with empty cells"]


@pytest.mark.parametrize(
    ("text", "saying"),
    [
        ("", "it is empty"),
        ("a,b\n1,2\n", "no row is a header with a time"),
        (wide().splitlines()[0], "no rows of numbers"),
        (wide().replace(".", ","), "line 2 has 20 cells, and the header 10"),
        (with_row(wide(), 5, lambda row: row + "x"), r"line 6, uav3_z: '1.80000x' is not a number"),
        (with_row(wide(), 5, lambda row: "second try"), "line 6 is text"),
        (with_row(wide().replace(",", ";"), 5, lambda row: row[:-7] + "1,800"), "use one mark"),
        (wide(scale=1000), "it seems to need unit='mm'"),
        (wide(scale=100), "it seems to need unit='cm'"),
        (wide(unit=" [ft]"), "its positions are in 'ft'"),
        (wide(tick=1000), "goes up by 50 from row to row, and has no unit"),
        (wide(tick=1e-5), "most rows repeat the time"),
        (wide().replace("uav2_x", "UAV1_X"), "two columns are called"),
        (wide().replace("uav3", "uav4"), "there is no 'uav3'. The bodies are: uav1, uav2, uav4"),
        (b"ULog\x01\x12\x35\x01" + bytes(99), "PX4 ULog.*\n  ulog2csv .* flight.csv$"),
        (b"\xa3\x95\x80\x80YFMT\0", "ArduPilot log, and one that holds no positions"),
        (b"\x02\x50" + bytes(510), "C3D file.*as CSV"),
        (bytes(range(256)), "it is not text"),
    ],
    ids=range(18),
)
def test_a_table_that_cannot_be_read_says_why(text, saying):
    with pytest.raises(InputError, match=f"^flight.csv: .*{saying}"):
        analyze(saved(text), "room", **NAMED)


def test_the_limit_of_size(monkeypatch):
    assert table.MOST_SAMPLES > 3600 * 500
    monkeypatch.setattr(table, "MOST_SAMPLES", len(TIME))
    assert_right(analyze(saved(long()), "room", **NAMED))
    monkeypatch.setattr(table, "MOST_SAMPLES", 100)
    with pytest.raises(InputError, match="more than 100 rows for a body"):
        analyze("flight.csv", "room", **NAMED)


def test_one_body_is_not_enough_and_a_bag_does_not_mix():
    with pytest.raises(InputError, match="or a table for each"):
        analyze(saved(tum(0)))
    with pytest.raises(InputError, match="cannot be read together with tables"):
        analyze(["flight.csv", record(VEHICLES)])


def test_with_no_names_the_bodies_are_listed_as_a_command_that_works(tadef):
    with pytest.raises(InputError) as refusal, on_command_line():
        analyze(saved(motive(), "my take.csv"))
    _, *command = shlex.split(str(refusal.value).splitlines()[-1])
    tadef(*command, "--scenario", "room", "--no-report", "--out", "o")
    assert_right(load_run("o"))


@pytest.mark.parametrize("path", ["run", "run/trajectory.csv"])
def test_our_own_table_gives_the_same_result_bit_for_bit(path):
    save_tables(RUN, claim(Path("run"), "", RUN.scenario))
    analyze(path, out="again")
    for name in ("result.json", "trajectory.csv", "scenario.yaml"):
        assert Path("again", name).read_bytes() == Path("run", name).read_bytes()
    assert replay(*read_for_replay(path, None, {}, trust=False)).summary()["identical"]


def test_our_table_of_a_trackers_flight_is_not_taken_for_exact():
    analyze(saved(wide()), "room", **NAMED, out="first")
    analyze("first", out="second")
    assert json.loads(Path("second/result.json").read_text())["uncertainty"]["time"] > 0


def test_replay_takes_a_table(tadef):
    options = [word for role, name in NAMED.items() for word in (f"--{role}", name)]
    job = tadef("replay", saved(vicon()), "--scenario", "room", *options, "--json", "--no-report")
    assert job.json["pursuer"]["rms_difference"] < 0.005
