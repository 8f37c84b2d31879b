"""One run, as the tables that trackers and other tools write."""

from pathlib import Path

import numpy as np
import pytest

from support.recordings import flown, vehicles_of

RUN = flown(name="room")
VEHICLES = vehicles_of(RUN, rate=20)
TIME, PLACES = VEHICLES[0].stamp, np.stack([one.position for one in VEHICLES], axis=1)
BODIES = ("uav1", "uav2", "uav3")
NAMED = dict(zip(("evader", "defender", "pursuer"), BODIES, strict=True))


def lines(rows, separator=","):
    cells = ([f"{c:.5f}" if isinstance(c, float) else str(c) for c in row] for row in rows)
    return "".join(separator.join(row) + "\n" for row in cells)


def wide(time="time", unit="", scale=1.0, tick=1.0, axes="xyz"):
    header = [time, *(f"{name}_{axis}{unit}" for name in BODIES for axis in axes)]
    places = PLACES[..., : len(axes)].reshape(len(TIME), -1) * scale
    return lines([header, *np.column_stack([TIME * tick, places]).tolist()])


def long():
    rows = [
        [t, name, *at]
        for t, row in zip(TIME, PLACES, strict=True)
        for name, at in zip(BODIES, row, strict=True)
    ]
    return lines([["t", "name", "x", "y", "z"], *rows])


def motive():
    def above(label, cells):
        return ["", label, *(cell for name in BODIES for cell in cells(name))]

    rows = [
        ["Format Version", "1.23", "Length Units", "Centimeters"],
        [],
        above("Type", lambda name: ["Rigid Body"] * 6 + ["Rigid Body Marker"] * 3),
        above("Name", lambda name: [name] * 6 + [f"{name}:Marker1"] * 3),
        above("", lambda name: ["Rotation"] * 3 + ["Position"] * 6),
        ["Frame", "Time (Seconds)", *"XYZ" * 9],
    ]
    for frame, places in enumerate(100 * PLACES):
        rows.append(
            [frame, TIME[frame], *(c for x, y, z in places for c in (0, 0, 0, x, z, -y, 1, 1, 1))]
        )
    return lines(rows)


def vicon():
    names = [cell for name in BODIES for cell in (f"Global Angle {name}:{name}", *[""] * 5)]
    rows = [["Objects"], [20], ["", "", *names]]
    rows += [["Frame", "Sub Frame", *["RX", "RY", "RZ", "TX", "TY", "TZ"] * 3]]
    rows += [["", "", *(["rad"] * 3 + ["mm"] * 3) * 3]]
    for frame, places in enumerate(1000 * PLACES, 1):
        rows.append([frame, 0, *(cell for at in places for cell in (0, 0, 0, *at))])
    return lines(rows)


def tum(number, header="# timestamp tx ty tz qx qy qz qw\n"):
    rows = ([1.3e9 + t, *at, 0, 0, 0, 1] for t, at in zip(TIME, PLACES[:, number], strict=True))
    return header + lines(rows, " ")


def euroc(number):
    header = [
        "#timestamp",
        *(f" {v}_{a} [{u}]" for v, u in (("p_RS_R", "m"), ("v_RS_R", "m s^-1")) for a in "xyz"),
    ]
    stamps = 14 * 10**17 + np.round(TIME * 1e9).astype(np.int64)
    return lines(
        [header, *([t, *at, 0, 0, 0] for t, at in zip(stamps, PLACES[:, number], strict=True))]
    )


def saved(text, name="flight.csv"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def assert_right(run):
    result, truth = run.result, RUN.result
    assert (result.outcome, result.doubts) == (truth.outcome, [])
    assert (result.time, result.margin) == pytest.approx((truth.time, truth.margin), abs=0.003)
    assert result.control_effort == pytest.approx(truth.control_effort, rel=0.05)
    assert run.trajectory["pursuer_y"][0] == pytest.approx(RUN.trajectory["pursuer_y"][0], abs=1e-3)


def with_row(text, number, change):
    rows = text.splitlines()
    return "\n".join([*rows[:number], change(rows[number]), *rows[number + 1 :]])


def columns(header, row, separator=","):
    """A table with a row for each time, which `row` makes of the time and the three places."""
    return lines([*header, *map(row, TIME.tolist(), PLACES.tolist())], separator)


def one_each(header, row):
    """Save a table for each vehicle, whose rows `row` makes of the time and its place."""
    return [
        saved(lines([*header, *map(row, TIME.tolist(), PLACES[:, n].tolist())]), f"{name}.csv")
        for n, name in enumerate("cab")
    ]


def stamp(time):
    return divmod(1_750_000_000 * 10**9 + round(time * 1e9), 10**9)


def flat(places):
    return [cell for place in places for cell in place]
