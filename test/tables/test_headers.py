"""Headers and times as tools really write them, and the options for every other table."""

import struct
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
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
    one_each,
    saved,
    stamp,
    wide,
    with_row,
)

from tadef_ros.api import InputError, analyze, load_run
from tadef_ros.tables.labels import read_label

POSE = [*(f"position.{a}" for a in "xyz"), *(f"orientation.{a}" for a in "xyzw")]
LEVEL = [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("label", "body", "axis", "unit"),
    [
        ("cf1_x [mm]", "cf1", "x", "mm"),
        ("cf1 (y)", "cf1", "y", ""),
        ("/cf1/odom/pose/pose/position/z", "/cf1/odom", "z", ""),
        ("field.pose.position.x", "", "x", ""),
        ("x_cf1", "cf1", "x", ""),
        ("cf1X", "cf1", "x", ""),
        ("position[1]", "", "y", ""),
        ("pos_x_m", "", "x", "m"),
    ],
)
def test_a_label_is_a_body_an_axis_and_a_unit(label, body, axis, unit):
    read = read_label(label)
    assert (read.body, read.axis, read.unit, read.may_be_a_position) == (body, axis, unit, True)


@pytest.mark.parametrize(
    "label", ["cf1/orientation/x", "twist.linear.x", "setpoint_x", "cf1_vel_x", "cf1_x [m/s]"]
)
def test_another_quantity_is_never_a_body(label):
    assert not read_label(label).may_be_a_position


def motive_121():
    kinds, names = ["Rigid Body"] * 24, [name for name in BODIES for _ in range(8)]
    header = [
        ["Format Version", "1.21", "Length Units", "Meters"],
        [],
        ["", "", *kinds],
        ["", "", *names],
        ["", "", *["A1"] * 24],
        ["", "", *(["Rotation"] * 4 + ["Position"] * 3 + ["Error Per Marker"]) * 3],
        ["Frame", "Time", *[*"XYZWXYZ", ""] * 3],
    ]
    return columns(header, lambda t, at: [0, t, *flat([*LEVEL, x, z, -y, 0] for x, y, z in at)])


def qualisys():
    header = [["NO_OF_BODIES", 3], ["FREQUENCY", 20], ["BODY_NAMES", *BODIES]]
    return columns(
        header, lambda t, at: flat([*(1000 * c for c in one), *[0] * 13, ""] for one in at), "\t"
    )


def plotjuggler():
    fields = [*POSE[3:], *POSE[:3], *(f"twist.linear.{a}" for a in "xyz")]
    rows = [["__time", *(f"/{n}/odom/{f.replace('.', '/')}" for n in BODIES for f in fields)]]
    for time, places in zip(TIME, PLACES, strict=True):
        for n, at in enumerate(places):
            rows.append([1.75e9 + time, *[""] * 10 * n, *LEVEL, *at, 1, 1, 0, *[""] * 10 * (2 - n)])
    return lines(rows)


def titles_above():
    header = [["", *flat([name, "", ""] for name in BODIES)], ["time", *"xyz" * 3]]
    return columns(header, lambda t, at: [t, *flat(at)])


def in_brackets():
    header = [["sec", "nanosec", *(f"{name} ({axis})" for name in BODIES for axis in "xyz")]]
    return columns(header, lambda t, at: [*stamp(t), *flat(at)])


def sorted_as_text():
    header, *rows = columns([wide().split()[:1]], lambda t, at: [t + 7, *flat(at)]).splitlines()
    return "\n".join([header, *sorted(rows)])


@pytest.mark.parametrize(
    "kind", [motive_121, qualisys, plotjuggler, titles_above, in_brackets, sorted_as_text]
)
def test_an_export_of_three_bodies(kind):
    run = analyze(saved(kind()), "room", **NAMED)
    assert_right(run)
    assert not [line for line in run.result.mended if "empty" in line]


def test_a_motive_body_that_lacks_its_z_is_not_taken_for_planar():
    with pytest.raises(InputError, match="uav1: fewer than two rows have a time and a position"):
        analyze(saved(motive_121().replace("X,Y,Z,,", "X,Y,,,", 1)), "room", **NAMED)


def nanoseconds(time):
    return "{}{:09d}".format(*stamp(time))


ONE_BODY = {
    "rostopic echo -p": (
        [
            [
                "%time",
                "field.header.stamp",
                "field.header.frame_id",
                *(f"field.pose.{f}" for f in POSE),
            ]
        ],
        lambda t, at: [nanoseconds(t + 0.004), nanoseconds(t), "map", *at, *LEVEL],
    ),
    "bagpy": (
        [["Time", "header.stamp.secs", "header.stamp.nsecs", *(f"pose.{f}" for f in POSE)]],
        lambda t, at: [1.75e9 + t + 0.004, *stamp(t), *at, *LEVEL],
    ),
    "bagpy, with no stamps": (
        [["Time", "header.stamp.secs", "header.stamp.nsecs", *(f"pose.{f}" for f in POSE)]],
        lambda t, at: [1.75e9 + t, 0, 0, *at, *LEVEL],
    ),
    "ros2 topic echo": ([], lambda t, at: [*stamp(t), "map", *at, *LEVEL]),
    "mavlogdump": (
        [["timestamp", "TimeUS", "VN", "VE", "PN", "PE", "PD"]],
        lambda t, at: [1.75e9 + t, round(1e6 * t), 0, 0, at[1], at[0], -at[2]],
    ),
    "beside a setpoint": (
        [["t", "setpoint_x", "setpoint_y", "x", "y"]],
        lambda t, at: [t, 0, 0, *at[:2]],
    ),
}


@pytest.mark.parametrize("kind", ONE_BODY)
def test_three_exports_of_one_body_need_no_names(kind):
    assert_right(analyze(one_each(*ONE_BODY[kind]), "room"))


def test_files_that_are_called_after_the_roles_go_by_their_names():
    files = one_each(*ONE_BODY["bagpy"])
    renamed = [Path(file).rename(f"{role}_1.csv") for file, role in zip(files, NAMED, strict=True)]
    assert_right(analyze(sorted(renamed), "room"))


@pytest.mark.parametrize(
    "form",
    [
        "%H:%M:%S.%f",
        "%Y-%m-%dT%H:%M:%S.%f+02:00",
        "%Y/%m/%d %H:%M:%S.%f",
        "%d/%m/%Y %I:%M:%S.%f %p",
    ],
)
def test_times_as_text_across_midnight(form):
    def row(time, places):
        when = datetime(2025, 1, 31, 23, 59, 57) + timedelta(seconds=time)
        return [when.strftime(form), *flat(places)]

    assert_right(analyze(saved(columns([wide().split()[:1]], row)), "room", **NAMED))


@pytest.mark.parametrize(
    ("time", "saying"),
    [
        (lambda t: f"Jan 31 at {t:.2f}", "is no time that can be read; write a time as .*12:30:05"),
        (lambda t: "{}.{}".format(*stamp(t + 0.003)), "lack their leading zeros"),
    ],
)
def test_a_time_that_cannot_be_read(time, saying):
    text = columns([wide().split()[:1]], lambda t, at: [time(t), *flat(at)])
    with pytest.raises(InputError, match=saying):
        analyze(saved(text), "room", **NAMED)


def test_the_summary_says_which_columns_unit_and_clock_were_used():
    run = analyze(saved(wide("time_ms", " [cm]", 100, 1000)), "room", **NAMED, out="o")
    said = "the defender from uav2_x [cm], uav2_y [cm], uav2_z [cm], in cm, z up; "
    said += "clock: time_ms, in ms"
    assert said in str(run)
    assert load_run("o").result.read_as[1] == said


def test_columns_rate_and_shift_read_any_other_table():
    files = one_each([["n", "b", '"a, m"']], lambda t, at: [round(20 * t), at[1], at[0]])
    assert_right(analyze(files, "room", columns="frame=n,x=a, m,y=2", rate=20))
    assert_right(analyze(files, "room", columns={"x": 3, "y": 2}, rate=20))
    late = lines(
        [
            ["n", "a", "b"],
            *([round(20 * t) + 10, *at[1::-1]] for t, at in zip(TIME, PLACES[:, 2], strict=True)),
        ]
    )
    files[2], chosen = saved(late), "frame=n,x=3,y=2"
    run = analyze(files, "room", columns=chosen, rate=20, shift={"pursuer": -0.5})
    assert_right(run)
    assert run.result.read_as[2].endswith("clock: n, at 20 Hz, shifted by -0.5 s")


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        ({"columns": "tme=1"}, "'tme' is not known; did you mean 'time'"),
        ({"columns": "time"}, "is not of the form time=A"),
        ({"columns": "x=2,x=3"}, "x is given twice"),
        ({"columns": "x=2"}, "y is missing"),
        ({"columns": "time=11"}, "its columns are 1 to 10"),
        ({"columns": "time=tim"}, "no column is called 'tim'; did you mean 'time'"),
        ({"rate": 0}, "give the frames in a second"),
        ({"shift": {"uav1": 1}}, "'uav1' is not known"),
        ({"shift": {"evader": "nan"}}, "is not a number of seconds"),
        ({"receive_time": True}, "only one time"),
    ],
)
def test_a_wrong_option_says_why(options, saying):
    with pytest.raises(InputError, match=saying):
        analyze(saved(wide()), "room", **NAMED, **options)


def test_a_table_that_counts_frames_asks_for_the_rate():
    text = columns([[wide("Frame").split()[0]]], lambda t, at: [round(20 * t), *flat(at)])
    with pytest.raises(InputError, match=r"counts frames in 'Frame'.*rate='HZ'"):
        analyze(saved(text), "room", **NAMED)
    assert_right(analyze("flight.csv", "room", **NAMED, rate=20))


@pytest.mark.parametrize(
    ("logged", "labels", "options"),
    [(2, b"TimeUS,PN", "NKF1"), (1, b"TimeUS,C,PN", "XKF1 --condition XKF1.C==0")],
)
def test_an_ardupilot_log_is_told_the_type_that_it_holds(logged, labels, options):
    declared = (
        b"\xa3\x95\x80" + struct.pack("BB4s16s64s", number, 7, name, b"", labels)
        for number, name in ((1, b"XKF1"), (2, b"NKF1"))
    )
    saved(b"".join(declared) + (b"\xa3\x95" + bytes([logged, 0, 0, 0, 0])) * 3, "my log.BIN")
    with pytest.raises(InputError) as refusal:
        analyze("my log.BIN", RUN.scenario)
    command = f"  mavlogdump.py --format csv --types {options} 'my log.BIN' > 'my log.csv'"
    assert str(refusal.value).splitlines()[-1] == command


@pytest.mark.parametrize(
    ("labels", "cells"),
    [
        (["uav1_north", "uav1_east"], lambda x, y: [y, x]),
        (["uav1_east", "uav1_north"], lambda x, y: [x, y]),
        (["uav1_x [cm]", "uav1_y [cm]"], lambda x, y: [100 * x, 100 * y]),
    ],
)
@pytest.mark.parametrize("world", [None, "enu"])
def test_each_body_has_its_own_axes_and_unit(labels, cells, world):
    header = [["t", *labels, "uav2_x", "uav2_y", "uav3_x", "uav3_y"]]
    text = columns(header, lambda t, at: [t, *cells(*at[0][:2]), *at[1][:2], *at[2][:2]])
    assert_right(analyze(saved(text), "room", **NAMED, world=world))


@pytest.mark.parametrize("chosen", ["time=1,x=east,y=north", "x=north,y=east", None])
def test_east_stays_east_whatever_columns_are_named(chosen):
    files = one_each([["t", "east", "north"]], lambda t, at: [t, *at[:2]])
    assert_right(analyze(files, "room", columns=chosen))


@pytest.mark.parametrize("names", [("alpha", "omega", "delta"), ("p", "v", "a")])
def test_a_body_may_be_called_like_a_quantity(names):
    header = [["t", *(f"{n}{kind}_{a}" for n in names for kind in ("", "_vel") for a in "xy")]]
    text = columns(header, lambda t, at: [t, *flat([*one[:2], 0, 0] for one in at)])
    assert_right(analyze(saved(text), "room", **dict(zip(NAMED, names, strict=True))))


@pytest.mark.parametrize(
    ("body", "is_doubted"),
    [
        ("/tf/{0}/odom/{0}/base_link", True),
        ("/{0}/tf/odom/base_link", True),
        ("/tf/pad_{0}/{0}", True),
        ("/tf/odom/{0}", False),
        ("/tf/vicon/world/vicon/{0}", False),
    ],
)
def test_the_parents_that_labels_name_must_be_one(body, is_doubted):
    header = [["t", *(f"{body.format(n)}/translation/{a}" for n in BODIES for a in "xy")]]
    text = columns(header, lambda t, at: [t, *at[0][:2], *at[1][:2], at[2][0], at[2][1] - 0.6])
    doubts = analyze(saved(text), "room", **NAMED).result.doubts
    assert ("not joined" in "".join(doubts)) == is_doubted


def test_nanoseconds_may_stand_anywhere():
    header = [["stamp/nanosec", "x", "y", "stamp/sec"]]
    files = one_each(header, lambda t, at: [stamp(t)[1], *at[:2], stamp(t)[0]])
    assert_right(analyze(files, "room"))


@pytest.mark.parametrize("row", [0, 40])
def test_the_notices_of_ros2_topic_echo_are_skipped(row):
    files = one_each(*ONE_BODY["ros2 topic echo"])
    notice = "A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n"
    saved(with_row(Path(files[0]).read_text(), row, lambda line: notice + line), files[0])
    assert_right(analyze(files, "room"))


def test_a_markers_scale_is_no_body():
    assert not read_label("/blue_marker/scale/x").may_be_a_position


def test_a_row_for_each_series_is_told_to_give_the_bag():
    text = columns([["elapsed time", "topic", "value"]], lambda t, at: [t, "/a.pose.x", at[0][0]])
    with pytest.raises(InputError, match=r"a row for each series.*give the bag"):
        analyze(saved(text), "room")


def ulogs(boots=(0, 1.5, -1.5), with_gps=3, flights=None):
    """What `ulog2csv` leaves of three logs that begin at their vehicles' boots."""
    times, places = flights or (TIME, PLACES)
    files = []
    for number, boot in enumerate(boots):
        clock = np.round(1e6 * (times - boot + 9)).astype(int).tolist()
        rows = [[t, y, x, -z, 1] for t, (x, y, z) in zip(clock, places[:, number], strict=True)]
        header = ["timestamp", "x", "y", "z", "xy_valid"]
        files.append(saved(lines([header, *rows]), f"{number}_vehicle_local_position_0.csv"))
        fixes = [[t, (t > 10**7) * (t + round(1e6 * (1.75e9 + boot)))] for t in clock[::4]]
        if number < with_gps:
            saved(lines([["timestamp", "time_utc_usec"], *fixes]), f"{number}_sensor_gps_0.csv")
    return files


def test_ulogs_are_aligned_by_their_gps_unless_the_user_shifts_them():
    assert_right(analyze(ulogs(), "room"))
    assert_right(analyze(ulogs(), "room", shift={"defender": 1.5, "pursuer": -1.5}))


def test_ulogs_without_gps_are_said_to_count_from_boot():
    (doubt,) = analyze(ulogs((0, 0, 0), with_gps=2), "room").result.doubts
    assert "each log counts from its vehicle's boot" in doubt


def test_a_log_of_two_flights_lets_one_be_chosen():
    pads, rest, climb = PLACES[0] * (1, 1, 0), np.zeros(80), np.linspace(0, 1, 400)
    smooth = (1 - np.cos(np.pi * climb))[:, None, None] / 2
    hop = pads + (PLACES[0] - pads) * np.r_[smooth, smooth[::-1], rest[:, None, None]]
    places = np.vstack([hop, hop[:400], PLACES])
    files, notes = ulogs(flights=(np.arange(len(places)) / 20, places)), []
    run = analyze(files, "room", warn=notes.append)
    assert "several flights, parted by a landing or a simulator's reset; stretch 2 of 2" in notes[0]
    assert run.result.margin == pytest.approx(RUN.result.margin, abs=0.01)
    assert analyze(files, "room", stretch=1).result.outcome == "timeout"
    skipped = analyze(files, "room", skip=1280 / 20).result
    assert skipped.time == pytest.approx(RUN.result.time, abs=0.01)
