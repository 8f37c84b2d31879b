"""Reads an engagement from a table with three bodies, or from a table for each."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from tadef_ros.analysis.bodies import Body, choose_bodies
from tadef_ros.analysis.candidates import printable
from tadef_ros.analysis.doubts.reading_doubts import BRISK, excess_of_speed, nearest_unit
from tadef_ros.analysis.doubts.review import Doubt
from tadef_ros.analysis.recorded import Recorded
from tadef_ros.analysis.repair.estimator import LONGEST_BRIDGE
from tadef_ros.analysis.repair.published import checked
from tadef_ros.analysis.repair.retiming import has_stamps
from tadef_ros.analysis.repair.track import (
    FARTHEST,
    RepairLog,
    Rows,
    Stamps,
    Track,
    cruising_speed,
    usual_step,
)
from tadef_ros.analysis.selection import LATEST, Selection
from tadef_ros.analysis.tracked import HowRead, axes_of, from_tracks, on_their_clocks
from tadef_ros.errors import CurableError, Cure, InputError, option
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.results.folder import RESULT
from tadef_ros.results.result import Circumstances
from tadef_ros.results.trajectory import Array, Samples
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.clocks import OFFSET_TOLERANCE
from tadef_ros.sources.frames import WORLDS, Convention
from tadef_ros.sources.placement import FrameTree, owned, unjoined
from tadef_ros.sources.windows import lengths
from tadef_ros.tables.foreign import boot_time
from tadef_ros.tables.formats import AUTOPILOT
from tadef_ros.tables.labels import METRES, SECONDS
from tadef_ros.tables.table import BodyRows, PositionTable, Timed

_ZERO = 1e6  # s; a stamp must be positive


def open_tables(paths: Sequence[Path], selection: Selection) -> list[PositionTable]:
    """Open the tables. Of three, each takes its own role's columns, as `evader_x` for `x`."""
    names = [*selection.odometry.values()]
    if len(paths) != len(ROLES):
        return [PositionTable(path, selection.columns, selection.rate, names) for path in paths]
    shared = {key: one for key, one in selection.columns.items() if not key.startswith(ROLES)}
    tables = []
    for role, path in zip(ROLES, paths, strict=True):
        own = {key[-1]: one for key, one in selection.columns.items() if key.startswith(role)}
        tables.append(PositionTable(path, shared | own, selection.rate, names))
    return tables


def _stamps(seconds: Array) -> Stamps:
    return np.round(seconds * NANOSECONDS).astype(np.int64) + round(_ZERO * NANOSECONDS)


def _on_one_day(found: Sequence[BodyRows]) -> list[BodyRows]:
    """Count times of day from the same midnight, though some files begin after the next."""
    first = max(float(np.nanmin(one.time.seconds)) for one in found)
    moved = []
    for one in found:
        seconds, period = one.time.seconds, one.time.period
        laps = period and round((first - np.nanmin(seconds)) / period)
        moved.append(one._replace(time=one.time._replace(seconds=seconds + laps * period)))
    return moved


def _by_gps(bodies: Sequence[Body], found: list[BodyRows]) -> list[BodyRows]:
    """Put three ULogs on one clock, if each has the time of its GPS."""
    boots = [boot for body in bodies if (boot := boot_time(body.table.path))]
    if len(boots) < len(bodies) or any(one.time.is_dated for one in found):
        return found
    return [
        BodyRows(
            one.position, Timed(one.time.seconds + boot, "its own, set by its GPS", True), None
        )
        for one, boot in zip(found, boots, strict=True)
    ]


def _in_order(rows: Rows, seconds: Array, plane: Array, log: RepairLog) -> Rows:
    """Sort rows that were sorted by something else. Those of a reset clock would not join up."""
    back = np.diff(seconds[rows]) < 0.0
    if not back.any():
        return rows
    ordered = rows[np.argsort(seconds[rows], kind="stable")]
    before, after = (lengths(np.diff(plane[one], axis=0)).sum() for one in (rows, ordered))
    if back.mean() > 0.1 or (after < before and np.diff(seconds[ordered]).max() < LONGEST_BRIDGE):
        log.count("sorted {} by time", len(rows))
        return ordered
    return rows


def _world(body: Body, found: BodyRows, selection: Selection) -> str:
    world = "ned" if body.axes.is_compass else selection.world or body.axes.world
    is_planar = np.isnan(found.position[:, 2]).all()  # then its x and y are the plane
    return "enu" if is_planar and world == "y_up" != body.axes.world else world


def _track(
    body: Body, found: BodyRows, selection: Selection, origin: Sequence[float], log: RepairLog
) -> Track:
    """Return a body's rows in the field frame. A table has no twists."""
    (table, name), world = body, WORLDS[_world(body, found, selection)]
    scale = METRES[body.axes.unit or selection.unit or "m"] * world.sum(axis=1)
    position = found.position[:, np.abs(world).argmax(axis=1)] * scale
    position += (0.0, 0.0, 0.0) if table.layout.is_ours else origin
    position[~(np.abs(position) < FARTHEST)] = np.nan
    times = np.array([(found.stamp or found.time).seconds, found.time.seconds])
    filled = ((times > -_ZERO) & (times < LATEST)).all(axis=0)
    rows = np.flatnonzero(filled & np.isfinite(position[:, :2]).all(axis=1))
    if len(rows) < 2:
        raise InputError(f"{table.path}: {name}: fewer than two rows have a time and a position")
    if np.mean(np.diff(rows) == 1) > 0.5:  # or else the bodies take turns, a row each
        log.count("left out {} with empty cells", len(position) - len(rows))
    rows = _in_order(rows, times[1], position[:, :2], log)
    stamps, arrivals = _stamps(times[:, rows])
    track = Track(stamps, arrivals, 0 * stamps, position[rows], np.full((len(rows), 3), np.nan))
    if not (has_stamps(track) or has_stamps(track._replace(stamps=arrivals))):
        raise InputError(
            f"{table.path}: {name}: most rows repeat the time of the row before; write the times "
            "with more digits, and give each body a name of its own"
        )
    return track


def _unit_notes(body: Body, track: Track, selection: Selection, scenario: Scenario) -> list[str]:
    """Say what unit was taken where that is not plain, and refuse one that cannot be right."""
    table, layout, speed = body.table, body.table.layout, cruising_speed(track)
    is_sure = body.axes.unit or selection.unit
    problem = f"{table.path}: {body.name} has no unit, and in metres it flies at {speed:,.0f} m/s"
    if (excess := excess_of_speed(speed, scenario)) and not (is_sure and layout.tick):
        unit, tick = nearest_unit(METRES, 1.0 / excess), nearest_unit(SECONDS, excess)
        cures = [Cure({"unit": unit}, "; it seems to need {}. If so, run")] * (not is_sure)
        if layout.time is not None and not layout.tick:
            columns = {f"time_{tick}": layout.header[layout.time] or layout.time + 1}
            cures.append(
                Cure({"columns": columns}, f"; its times seem to be in {tick}. If so, run")
            )
        if cures and not selection.unit:
            measured = (
                f"{table.path}: in metres and seconds a vehicle would fly at {speed:,.0f} m/s"
            )
            raise CurableError(f"{measured}, so its positions or its times lack their unit", cures)
    if (said := body.axes.unit) and selection.unit not in (None, said):
        return [f"{table.path} says that {body.name} is in {said}, so {option('unit')} is not used"]
    return [f"{problem}; if that is wrong, use {option('unit')}"] * (speed > BRISK and not is_sure)


def _own_clocks(
    bodies: Sequence[Body], found: Sequence[BodyRows], tracks: Sequence[Track], by_arrival: bool
) -> Iterator[Doubt]:
    """Doubt files with no dates, if they are autopilots' logs or begin at different times."""
    clocks = [one.time if by_arrival else one.stamp or one.time for one in found]
    if len({body.table for body in bodies}) == 1 or all(clock.is_dated for clock in clocks):
        return
    firsts = np.array([track.stamps.min() for track in tracks]) / NANOSECONDS - _ZERO
    problem = f"the files begin at {', '.join(f'{t:,.2f} s' for t in firsts)}, and have no dates"
    if is_a_log := any(AUTOPILOT & {*body.table.layout.header} for body in bodies):
        problem = "each log counts from its vehicle's boot, and not all have the time of a GPS"
    if is_a_log or np.ptp(firsts) > OFFSET_TOLERANCE + max(usual_step(t.time) for t in tracks):
        shifts = dict(zip(ROLES[1:], (firsts[0] - firsts[1:]).round(3).tolist(), strict=True))
        yield Doubt(
            f"{problem}; their times must be one clock, and nothing in them shows that they are",
            0.0,
            0.0,
            [
                Cure({"shift": shifts}, "if their first rows are of one moment, use {}", True),
                Cure({"shift": {ROLES[0]: 0}}, "if they are one clock, say so with {}"),
            ],
            "if they are not, give each one's offset with --shift",
            is_basic=True,
        )


def _said(body: Body, found: BodyRows, selection: Selection, by_arrival: bool, alone: bool) -> str:
    """Say which columns, unit and clock were used."""
    table, name = body
    rows = f"the rows of {name}: " * (table.layout.name is not None)
    unit = body.axes.unit or selection.unit or "m (assumed)"
    clock = found.time if by_arrival else found.stamp or found.time
    return printable(
        f"{f'{table.path}: ' * (not alone)}{rows}{', '.join(body.labels)}, in {unit}, "
        f"{axes_of(_world(body, found, selection))}; clock: {clock.said}"
    )


def _root(body: Body, origin: Sequence[float], alone: bool) -> str:
    """Return the frame that a body's poses are in; nothing if its origin places them."""
    root = FrameTree("", Convention(origin=origin), ()).placement(body.axes.frame_id).root
    topic = body.name.partition("/tf/")[0] if body.table.layout.name is None else ""
    return printable(owned(root, "" if alone else str(body.table.path), topic))


def _was_estimated(table: PositionTable) -> bool:
    """Tell whether our own table came from the analysis of a tracker, by the result beside it."""
    with suppress(OSError, ValueError, AttributeError):
        return bool(json.loads(table.path.with_name(RESULT).read_bytes()).get("uncertainty"))
    return False


def read_exact(table: PositionTable, *, timed: bool = True) -> Recorded | None:
    """Return the states and commands of our own `trajectory.csv`, if they are whole and exact."""
    if _was_estimated(table):
        return None
    names = [f"{role}_{field}" for role in ROLES for field in State._fields]
    names += [*(f"{role}_accel" for role in ROLES), "shared"]
    header = [label.lower() for label in table.layout.header]
    time, values = table.numbers([header.index(name) for name in names])
    if not (
        (np.abs(values) < FARTHEST).all()
        and (np.abs(time) < _ZERO).all()
        and (np.diff(time) > 0.0).all()
    ):
        return None
    states, stamps = values[:, :12], _stamps(time)
    for state in np.hsplit(states, len(ROLES)):
        position, velocity = (np.pad(part, [(0, 0), (0, 1)]) for part in np.hsplit(state, 2))
        one = checked(Track(stamps, stamps, 0 * stamps, position, velocity), RepairLog(""))
        if one.defects or one.log.counts:
            return None
    samples = Samples(time, states, values[:, 12:15], values[:, 15])
    return Recorded(samples, Circumstances(timed=timed), [], has_commands=True)


def read_tables(
    tables: Sequence[PositionTable], selection: Selection, scenario: Scenario
) -> Recorded:
    """Read the three vehicles' positions, with each one's origin from the scenario."""
    source = ", ".join(str(table.path) for table in tables)
    bodies, by_body = choose_bodies(tables, selection), dict[Body, BodyRows]()
    for table in tables:
        if own := [body for body in bodies if body.table is table]:
            by_body |= zip(own, table.rows([body.name for body in own]), strict=True)
    found = _on_one_day([by_body[body] for body in bodies])
    found = found if selection.shift else _by_gps(bodies, found)
    if selection.receive_time and not any(one.stamp for one in found):
        raise InputError(f"{source}: {option('receive_time')}: it has only one time for each row")
    logs = [
        RepairLog(f"the {role}" + printable(f" ({name})") * (name != role), False)
        for role, (_, name) in zip(ROLES, bodies, strict=True)
    ]
    origins = [scenario.vehicle(role).origin for role in ROLES]
    tracks = [
        _track(body, rows, selection, origin, log)
        for body, rows, origin, log in zip(bodies, found, origins, logs, strict=True)
    ]
    tracks, by_arrival = on_their_clocks(tracks, logs, selection)
    by_speed = sorted(zip(bodies, tracks, strict=True), key=lambda pair: -cruising_speed(pair[1]))
    notes = [printable(n) for pair in by_speed for n in _unit_notes(*pair, selection, scenario)]
    alone = len(tables) == 1
    how = HowRead(
        [_said(*pair, selection, by_arrival, alone) for pair in zip(bodies, found, strict=True)],
        unjoined({r: _root(b, at, alone) for r, b, at in zip(ROLES, bodies, origins, strict=True)}),
        has_one_recorder=alone,
        doubts=[] if selection.shift else [*_own_clocks(bodies, found, tracks, by_arrival)],
    )
    if (world := bodies[0].axes.world) != "enu":
        selection = replace(selection, world=selection.world or world)
    recorded = from_tracks(
        source, tracks, logs, selection, scenario, by_arrival=by_arrival, how=how
    )
    recorded.notes.extend(notes)
    return recorded
