"""Reads an engagement from a table with three bodies, or from a table for each."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tadef_ros.analysis.candidates import advice_to_copy, call_to_copy, printable
from tadef_ros.analysis.recorded import Recorded
from tadef_ros.analysis.repair.published import checked
from tadef_ros.analysis.repair.retiming import has_stamps
from tadef_ros.analysis.repair.track import FARTHEST, RepairLog, Stamps, Track, cruising_speed
from tadef_ros.analysis.selection import Selection
from tadef_ros.analysis.tracked import from_tracks
from tadef_ros.errors import InputError, option
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.results.folder import RESULT
from tadef_ros.results.result import Circumstances
from tadef_ros.results.trajectory import Array, Samples
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import WORLDS
from tadef_ros.tables.formats import METRES
from tadef_ros.tables.table import Positions, PositionTable

BRISK = 20.0  # m/s; a lab's vehicles are slower, unless their centimetres are taken for metres
TOO_FAST = 8.0  # times the scenario's fastest agent
_ZERO, _LATEST = 1e6, 4e9  # s; a stamp must be positive, and fit in 64 bits
_MOST_LISTED = 40

_Body = tuple[PositionTable, str]


def _refusal(tables: Sequence[PositionTable], problem: str) -> InputError:
    """Return an error that lists the bodies, and a command to try."""
    paths, names = [str(one.path) for one in tables], [n for one in tables for n in one.names]
    more = ", and more" * (len(names) > _MOST_LISTED)
    lines = [
        f"{', '.join(paths)}: {problem}. The bodies are: {', '.join(names[:_MOST_LISTED])}{more}"
    ]
    if len(set(names)) < len(ROLES):
        lines.append("Give a table with all three vehicles, or a table for each in this order:")
        lines.append(call_to_copy([f"{role.upper()}_TABLE" for role in ROLES]))
    else:
        called = [next((name for name in names if role in name.lower()), None) for role in ROLES]
        rest = iter(name for name in dict.fromkeys(names) if name not in called)
        chosen = [name or next(rest) for name in called]
        lines += advice_to_copy(paths, chosen)
    return InputError(printable("\n".join(lines)))


def _choose(tables: Sequence[PositionTable], selection: Selection) -> list[_Body]:
    """Return each role's body: the one named, or else its namesake, or else its own file's."""
    bodies = [(table, name) for table in tables for name in table.names]
    one_each = len(bodies) == len(tables) == len(ROLES)
    if one_each and not selection.odometry:
        return bodies
    chosen = []
    for number, role in enumerate(ROLES):
        asked = selection.odometry.get(role, role)
        found = [body for body in bodies if body[1].casefold() == asked.strip().casefold()]
        if len(found) > 1 and one_each and bodies[number] in found:
            found = [bodies[number]]
        if len(found) > 1:
            raise _refusal(tables, f"{option(role)}: more than one body is called '{asked}'")
        if not found:
            problem = f"{option(role)}: there is no '{asked}'" if role in selection.odometry else ""
            raise _refusal(tables, problem or f"it does not say which body is the {role}")
        chosen += found
    if len(set(chosen)) < len(ROLES):
        raise _refusal(tables, "each agent needs a body of its own")
    return chosen


def _stamps(seconds: Array) -> Stamps:
    return np.round(seconds * NANOSECONDS).astype(np.int64) + round(_ZERO * NANOSECONDS)


def _track(
    body: _Body, found: Positions, selection: Selection, origin: Sequence[float], log: RepairLog
) -> Track:
    """Return a body's rows in the field frame. A table has no second clock, and no twists."""
    (table, name), (seconds, position) = body, found
    world = selection.world or table.layout.world
    if np.isnan(position[:, 2]).all():  # its x and y are the plane
        world = "enu" if world == "y_up" else world
    axes = np.abs(WORLDS[world]).argmax(axis=1)
    scale = METRES[table.layout.unit or selection.unit or "m"] * WORLDS[world].sum(axis=1)
    position = position[:, axes] * scale + ((0.0, 0.0, 0.0) if table.layout.is_ours else origin)
    position[~(np.abs(position) < FARTHEST)] = np.nan
    filled = (seconds > -_ZERO) & (seconds < _LATEST) & np.isfinite(position[:, :2]).all(axis=1)
    rows = np.flatnonzero(filled)
    if len(rows) < 2:
        raise InputError(f"{table.path}: {name}: fewer than two rows have a time and a position")
    log.count("left out {} with empty cells", len(filled) - len(rows))
    if np.mean(np.diff(seconds[rows]) < 0.0) > 0.1:  # sorted by something else; not a few resets
        rows = rows[np.argsort(seconds[rows], kind="stable")]
    stamps = _stamps(seconds[rows])
    track = Track(stamps, stamps, 0 * stamps, position[rows], np.full((len(rows), 3), np.nan))
    if not has_stamps(track):
        raise InputError(
            f"{table.path}: {name}: most rows repeat the time of the row before; write the times "
            "with more digits, and give each body a name of its own"
        )
    return track


def _unit_notes(
    table: PositionTable, track: Track, selection: Selection, scenario: Scenario
) -> list[str]:
    """Say what unit was taken where that is not plain, and refuse one that cannot be right."""
    said = table.layout.unit
    if said or selection.unit:
        differs = said and selection.unit and said != selection.unit
        note = f"{table.path} says that it is in {said}, so {option('unit')} is not used"
        return [note] * bool(differs)
    speed, meant = cruising_speed(track), max(scenario.agent(role).speed for role in ROLES)
    problem = f"{table.path}: has no unit, and in metres a vehicle flies at {speed:,.0f} m/s"
    if speed > max(BRISK, TOO_FAST * meant):
        unit = min(METRES, key=lambda unit: abs(math.log(speed * METRES[unit] / max(meant, 1e-9))))
        raise InputError(
            f"{problem}; it seems to need {option('unit', unit)}. If not, give the unit that it has"
        )
    return [f"{problem}; if that is wrong, use {option('unit')}"] * (speed > BRISK)


def _was_estimated(table: PositionTable) -> bool:
    """Tell whether our own table came from the analysis of a tracker, by the result beside it."""
    with suppress(OSError, ValueError, AttributeError):
        return bool(json.loads(table.path.with_name(RESULT).read_bytes()).get("uncertainty"))
    return False


def read_exact(table: PositionTable, *, timed: bool) -> Recorded | None:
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
    if selection.receive_time:
        raise InputError(f"{source}: {option('receive_time')}: a table has only one time")
    bodies, found = _choose(tables, selection), dict[_Body, Positions]()
    for table in tables:
        if names := [name for holder, name in bodies if holder is table]:
            found |= zip([(table, name) for name in names], table.read(names), strict=True)
    logs = [
        RepairLog(f"the {role}" + printable(f" ({name})") * (name != role), False)
        for role, (_, name) in zip(ROLES, bodies, strict=True)
    ]
    tracks = [
        _track(body, found.pop(body), selection, scenario.vehicle(role).origin, log)
        for role, body, log in zip(ROLES, bodies, logs, strict=True)
    ]
    by_speed = sorted(zip(bodies, tracks, strict=True), key=lambda pair: cruising_speed(pair[1]))
    fastest = {table: track for (table, _), track in by_speed}
    notes = [note for pair in fastest.items() for note in _unit_notes(*pair, selection, scenario)]
    selection = replace(selection, world=selection.world or bodies[0][0].layout.world)
    recorded = from_tracks(source, tracks, logs, selection, scenario)
    recorded.notes.extend(notes)
    return recorded
