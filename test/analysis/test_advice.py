"""Every command and option that a message offers is run here, and gives the right result."""

import re
import shlex
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pytest
from click.testing import CliRunner
from support import faults
from support.recordings import record, sources, vehicles_of
from support.tables import (
    BODIES,
    NAMED,
    PLACES,
    RUN,
    TIME,
    assert_right,
    columns,
    flat,
    lines,
    long,
    one_each,
    saved,
    wide,
)

from tadef_ros.analysis import advice
from tadef_ros.analysis.doubts.reading_doubts import FEWEST
from tadef_ros.api import InputError, analyze, load_run
from tadef_ros.cli.main import tadef
from tadef_ros.errors import flags

TOPICS = sources("pose")
NAMES = shlex.split(flags(NAMED))


def run(words):
    """Return the run, or else the commands that the refusal offers."""
    out = Path(mkdtemp(dir="."), "out")
    done = CliRunner().invoke(tadef, [*map(str, ["analyze", *words, "--no-report", "--out", out])])
    if not isinstance(done.exception, InputError):
        assert done.exit_code == 0, done.exception
        return load_run(out)
    offered = re.findall(r"^  tadef analyze (.*)", str(done.exception), re.MULTILINE)
    return list(map(shlex.split, offered))


def bag(change):
    vehicles = vehicles_of(RUN, rate=20)
    for vehicle in vehicles:
        change(vehicle)
    return record(vehicles, "pose")


def in_microseconds(vehicle):
    vehicle.stamp = np.floor(vehicle.stamp) + vehicle.stamp % 1 / 1000


def in_millimetres(vehicle):
    vehicle.position *= 1000


def from_its_own_start(vehicle):
    vehicle.position[:, :2] -= vehicle.position[0, :2]


def from_boot(boots=(61, 60.4, 61.7)):
    return [
        saved(
            lines([["time_s", "x", "y"], *np.c_[TIME + boot, PLACES[:, n, :2]].tolist()]),
            f"{n}.csv",
        )
        for n, boot in enumerate(boots)
    ]


REFUSED = {
    "no names": lambda: [saved(wide(), "my take.csv")],
    "no names, no unit, and no unit of time": lambda: [saved(wide(scale=1000, tick=1000))],
    "a wrong name": lambda: [saved(long()), "--evader", "uav9"],
    "no header": lambda: [saved(wide().partition("\n")[2])],
    "labels that say nothing": lambda: one_each([[*"abcd"]], lambda t, at: [t, *at]),
    "minutes": lambda: [
        saved(columns([wide().split()[:1]], lambda t, at: [repr(t / 60), *flat(at)])),
        *NAMES,
    ],
    "days": lambda: [
        saved(columns([wide().split()[:1]], lambda t, at: [repr(t / 86400), *flat(at)])),
        *NAMES,
    ],
    "clocks with nothing in common": lambda: from_boot((10, 300, 7000)),
    "a bag": lambda: [bag(lambda vehicle: None)],
}


@pytest.mark.parametrize("kind", REFUSED)
def test_the_command_in_a_refusal_gives_the_right_result(kind):
    (command,) = run([*REFUSED[kind](), "--scenario", "room"])
    assert_right(run(command))


ASKED = {
    "a file each": lambda: one_each(
        [["t", "x", "y", "mocap_x", "mocap_y"]], lambda t, at: [t, at[1], at[0], *at[:2]]
    ),
    "one wide table": lambda: [
        saved(
            columns(
                [
                    [
                        "t",
                        *(f"{r}{kind}_{a}" for kind in ("", "_mocap") for r in NAMED for a in "xy"),
                    ]
                ],
                lambda t, at: [t, *flat(p[1::-1] for p in at), *flat(p[:2] for p in at)],
            )
        )
    ],
    "one long table": lambda: [
        saved(
            lines(
                [["t", "name", "x", "y", "mocap_x", "mocap_y"]]
                + [
                    [t, name, at[1], at[0], *at[:2]]
                    for t, places in zip(TIME, PLACES, strict=True)
                    for name, at in zip(BODIES, places, strict=True)
                ]
            )
        )
    ],
}


@pytest.mark.parametrize("kind", ASKED)
def test_two_readings_are_a_question_with_a_command_for_each(kind):
    bare, measured = run([*ASKED[kind](), "--scenario", "room"])
    assert "mocap" not in run(bare).result.read_as[0]
    assert_right(run(measured))


DOUBTED = {
    "first 0.95 ms of their second": lambda: [bag(in_microseconds), *shlex.split(flags(TOPICS))],
    "flies at 6.. m/s": lambda: [bag(in_millimetres), *shlex.split(flags(TOPICS))],
    "first seen 0.00 m, 0.00 m and 0.00 m": lambda: [
        bag(from_its_own_start),
        *shlex.split(flags(TOPICS)),
    ],
    "begin at 61.00 s, 60.40 s, 61.70 s.* must be one clock": from_boot,
}


@pytest.mark.parametrize("measured", DOUBTED)
def test_the_option_in_a_doubt_gives_the_right_result(measured):
    words = [*DOUBTED[measured](), "--scenario", "room"]
    (doubt,) = run(words).result.doubts
    assert re.search(measured, doubt)
    assert_right(run([*words, *shlex.split(doubt.rpartition(" use ")[2])]))


def test_files_that_are_on_one_clock_are_told_how_to_say_so():
    files = one_each([["time_s", "x", "y"]], lambda t, at: [t, *at[:2]])
    early = [
        [-t, *PLACES[0, 1, :2] - t * RUN.trajectory["defender_vx"][0] * np.r_[1, 0]]
        for t in TIME[20:0:-1]
    ]
    rows = np.c_[TIME, PLACES[:, 1, :2]].tolist()
    saved(lines([["time_s", "x", "y"], *early, *rows]), files[1])
    (doubt,) = analyze(files, "room").result.doubts
    assert doubt.endswith("if they are one clock, say so with --shift evader=0")
    assert analyze(files, "room", shift={"evader": 0}).result.doubts == []


def test_an_option_that_does_not_help_is_not_offered():
    def both_clocks(vehicle):
        in_microseconds(vehicle)
        vehicle.arrival = vehicle.stamp

    (doubt,) = analyze(bag(both_clocks), "room", **TOPICS).result.doubts
    assert "--" not in doubt
    assert run([saved(wide().replace("\n", "x\n").replace("zx", "z")), "--scenario", "room"]) == []


def test_the_times_of_recording_are_offered_for_any_doubt_that_they_mend():
    def stamped_at_random(vehicle):
        vehicle.stamp = np.sort(vehicle.stamp + np.random.default_rng(1).normal(0, 0.3, len(TIME)))

    doubts = analyze(bag(stamped_at_random), "room", **TOPICS).result.doubts
    assert "use --receive-time" in "".join(doubts)


def test_the_trials_are_few(monkeypatch):
    monkeypatch.setattr(advice, "MOST_TRIALS", 0)
    assert "--unit" not in analyze(bag(in_millimetres), "room", **TOPICS).result.doubts[0]


@pytest.mark.parametrize(
    ("place", "saying"),
    [
        (lambda c: round(c + 1200, 1), "are rounded to 0.1 m"),
        (lambda c: repr(47 + c / 111_000), "stay within .* not degrees"),
    ],
)
def test_a_cause_that_no_option_mends_is_the_only_doubt(place, saying):
    text = columns([wide().split()[:1]], lambda t, at: [t, *map(place, flat(at))])
    result = analyze(saved(text), "room", **NAMED).result
    (doubt,) = result.doubts
    assert re.search(saying, doubt)
    assert np.isnan([*result.uncertainty.values(), *result.control_effort.values()]).all()


def test_vehicles_that_begin_late_from_their_own_origins_are_told_where_they_were():
    vehicles = vehicles_of(RUN, rate=20)
    faults.own_origins(vehicles, 0, 0, None)
    late = record([one.take(np.s_[10:]) for one in vehicles], "pose")
    away = f"{np.hypot(*vehicles[2].position[10, :2]):.2f} m from zero"
    assert away in analyze(late, "room", **TOPICS).result.doubts[0]


@pytest.mark.parametrize(
    ("rows", "saying"),
    [
        (np.s_[100 : 100 + FEWEST - 1], f"has only {FEWEST - 1} poses"),
        (np.s_[100 : 100 + FEWEST], None),
        (np.s_[:50], "together for only 2.45 s"),
    ],
)
def test_too_little_data_is_a_doubt(rows, saying):
    header, *data = wide().splitlines()
    doubts = analyze(saved("\n".join([header, *data[rows]])), "room", **NAMED).result.doubts
    assert saying in doubts[0] if saying else not doubts
