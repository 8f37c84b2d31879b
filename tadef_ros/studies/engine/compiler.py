"""Compiles the simulation loop, with the very laws that the nodes call."""

import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from tadef_ros.guidance.memory import Definition, takes_memory
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.dependencies import Dependencies
from tadef_ros.simulation.sensing import AGENTS_SIZE
from tadef_ros.simulation.setup import SensingSetup, Setup
from tadef_ros.studies.engine import lanes
from tadef_ros.studies.engine.jit import is_shipped
from tadef_ros.studies.engine.law_pointers import addresses_of, by_address, entry_of
from tadef_ros.studies.engine.pieces import Piece, compile_together, pieces_for
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.engine.tables import Batch, in_common_form, records_of
from tadef_ros.studies.engine.users_laws import compilable, with_memory

MOST_OUTAGES_IN_LANES = 16  # each is copied word by word, in code that takes time to compile
_CAUSE = re.compile(r"(?:Untyped global|Unknown attribute|Use of unsupported).*")
_lock = threading.Lock()

Definitions = tuple[Definition, Definition, Definition]


class _LawRecord(NamedTuple):
    entry: int
    gains: Any


def _law_records(batches: Sequence[Batch], role: str, law: Definition) -> NDArray[Any]:
    """Compile a user's law, and return a record for each run."""
    setups = [with_memory(one.setup, role) if takes_memory(law) else one.setup for one in batches]
    values = [_LawRecord(0, getattr(setup, role).gains) for setup in setups]
    records = records_of(values, [one.runs for one in batches])
    records["entry"] = entry_of(compilable(law), records.dtype).address
    return records


def _table(batches: Sequence[Batch], records: dict[str, NDArray[Any]]) -> NDArray[Any]:
    """Return a row for each run, and a spare one, which calls no user's law."""
    setups = [in_common_form(setup) for setup, _ in batches]
    table = records_of(setups, [one.runs for one in batches])
    table = np.concatenate([table, table[-1:]], dtype=table.dtype)
    for role, own in records.items():
        table[role]["gains"]["record"][:-1] = addresses_of(own)
    return table


def _keeps_to_itself(law: Definition) -> bool:
    """Tell whether runs of a law may be mixed: it draws no random numbers, for all we can see."""
    return is_shipped(law) or not ((found := Dependencies(law)).generators or found.opaque)


class _Call(NamedTuple):
    pieces: tuple[Piece, ...]
    arguments: tuple[Any, ...]
    records: dict[str, NDArray[Any]]  # which must live as long as their addresses are used


@contextmanager
def _compiling() -> Iterator[None]:
    with _lock, warnings.catch_warnings():
        # Such as that a law reads too large an array to be cached; it is compiled anew.
        warnings.simplefilter("ignore", numba.NumbaWarning)
        yield


def _call_for(batches: Sequence[Batch], laws: Definitions, in_lanes: bool) -> _Call:
    """Compile any user's law. Returns the pieces that suit these runs, and their arguments."""
    in_lanes = (
        in_lanes
        and all(map(_keeps_to_itself, laws))
        and len(batches[0].setup.link.outages) <= 2 * MOST_OUTAGES_IN_LANES
        and lanes.are_supported()
    )
    users = {role: law for role, law in zip(ROLES, laws, strict=True) if not is_shipped(law)}
    records = {role: _law_records(batches, role, law) for role, law in users.items()}
    table, count = _table(batches, records), lanes.LANES if in_lanes else 1
    sensings = np.concatenate([table[role]["sensing"] for role in ROLES])
    is_perfect = in_lanes and not any(sensings[name].any() for name in SensingSetup._fields)
    history = np.zeros((count, AGENTS_SIZE * (sensings["delay_steps"].max() + 1)))
    arguments = (
        table,
        np.zeros((count, table["link"]["delay_steps"].max() + 1)),
        None if is_perfect else history,
        np.full((len(table) - 1, len(ROW)), np.nan),
    )
    flown = tuple(law if is_shipped(law) else by_address for law in laws)
    return _Call(pieces_for(flown, table.dtype, in_lanes, is_perfect), arguments, records)


def compile_for_each(shapes: Sequence[tuple[Setup, Definitions]]) -> list[str]:
    """Compile for setups of these shapes. Returns for each why a user's law would not, or ''."""
    obstacles, pieces = [], list[Piece]()
    with _compiling():
        for setup, laws in shapes:
            try:
                pieces += _call_for([Batch(setup, 1)], laws, in_lanes=True).pieces
                obstacles.append("")
            except Exception as error:
                if all(map(is_shipped, laws)):
                    raise
                causes = _CAUSE.findall(str(error)) or [type(error).__name__]
                obstacles.append(f"Numba cannot compile it ({causes[0]})")
        compile_together(pieces)
    return obstacles


def fly_batches(
    batches: Sequence[Batch],
    laws: Definitions,
    *,
    in_lanes: bool = True,
    instead: Callable[[int], Sequence[float]] | None = None,
) -> NDArray[np.float64]:
    """Fly runs of one shape in compiled code, which releases the GIL. Returns a row for each.

    `instead` gives the row of a run, by its place here, in which a user's law fails.
    """
    with _compiling():
        call = _call_for(batches, laws, in_lanes)
        compile_together(call.pieces)
    *steps, loop = (piece.compiled for piece in call.pieces)
    loop(*steps, *call.arguments)
    rows: NDArray[np.float64] = call.arguments[-1]
    for run in np.flatnonzero(rows[:, 0] < 0).tolist():  # as the kernels mark a failed law
        rows[run, 0] *= -1
        if instead:
            rows[run] = instead(run)
    return rows


def fly_compiled(
    setups: Sequence[Setup],
    laws: Definitions,
    *,
    in_lanes: bool = True,
    instead: Callable[[Setup], Sequence[float]] | None = None,
) -> NDArray[np.float64]:
    """The same, for a setup for each run."""
    batches = [Batch(setup, 1) for setup in setups]
    by_place = (lambda run: instead(setups[run])) if instead else None
    return fly_batches(batches, laws, in_lanes=in_lanes, instead=by_place)
