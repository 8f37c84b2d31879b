"""Compiles the simulation loop, with the very laws that the nodes call."""

import hashlib
import os
import re
import threading
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numpy.typing import NDArray

from tadef_ros.guidance.memory import Definition, takes_memory
from tadef_ros.guidance.situation import Law
from tadef_ros.guidance.state import ROLES
from tadef_ros.simulation.loop import buffer_sizes
from tadef_ros.simulation.sensing import is_perfect
from tadef_ros.simulation.setup import Setup
from tadef_ros.studies.engine import lanes
from tadef_ros.studies.engine.jit import is_shipped
from tadef_ros.studies.engine.kernels import Kernel, one_by_one, side_by_side
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.engine.users_laws import compilable, may_be_cached, with_memory

MOST_OUTAGES_IN_LANES = 16  # each is copied word by word, in code that takes time to compile
_SOURCES = ("guidance/*", "simulation/*", "studies/engine/*")
_compiling = threading.Lock()

Definitions = tuple[Definition, Definition, Definition]


def _fingerprint(laws: Sequence[Law]) -> str:
    """Name the compiled code after its sources, since Numba watches only one file for edits."""
    digest = hashlib.sha256(repr([(law.__module__, law.__name__) for law in laws]).encode())
    package = Path(__file__).parents[2]
    digest.update(np.__version__.encode())
    for pattern in _SOURCES if all(map(is_shipped, laws)) else ("**/*",):
        for path in sorted(package.glob(f"{pattern}.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _compiled(make: Callable[[tuple[Law, Law, Law]], Kernel], laws: tuple[Law, Law, Law]) -> Any:
    kernel = make(laws)
    cached = all(map(may_be_cached, laws))
    if cached:
        kernel.__qualname__ = kernel.__name__ = f"{make.__name__}_{_fingerprint(laws)}"
        if "NUMBA_CACHE_DIR" not in os.environ:
            numba.config.CACHE_DIR = str(platformdirs.user_cache_path("tadef_ros") / "numba")
    return numba.njit(kernel, nogil=True, cache=cached, error_model="numpy")


def _layout(value: Any) -> Any:
    """Return the NumPy record type that mirrors nested named tuples."""
    if getattr(value, "_fields", ()):  # Numba refuses an empty record
        return [(name, _layout(field)) for name, field in zip(value._fields, value, strict=True)]
    if isinstance(value, tuple):
        return np.float64, (len(value),)
    return type(value)


def _table(setups: Sequence[Setup], laws: Definitions) -> NDArray[Any]:
    for role, law in zip(ROLES, laws, strict=True):
        if takes_memory(law):
            setups = [with_memory(setup, role) for setup in setups]
    return np.array(setups, dtype=np.dtype(_layout(setups[0]), align=True))


def _call_for(
    setups: Sequence[Setup], laws: Definitions, in_lanes: bool
) -> tuple[Any, tuple[Any, ...]]:
    """Return the compiled kernel that suits these setups, and its arguments."""
    in_lanes = (
        in_lanes
        and all(map(is_shipped, laws))  # a user's law may raise
        and len(setups[0].link.outages) <= 2 * MOST_OUTAGES_IN_LANES
        and lanes.are_supported()
    )
    sizes = map(max, zip(*map(buffer_sizes, setups), strict=True))
    in_transit, history = (np.zeros((lanes.LANES if in_lanes else 1, size)) for size in sizes)
    perfect, rows = (
        in_lanes and all(map(is_perfect, setups)),
        np.full((len(setups), len(ROW)), np.nan),
    )
    arguments = _table(setups, laws), in_transit, None if perfect else history, rows
    with _compiling:
        kernel = _compiled(side_by_side if in_lanes else one_by_one, tuple(map(compilable, laws)))
        signature = tuple(map(numba.typeof, arguments))
        if signature not in kernel.overloads:
            with warnings.catch_warnings():
                # Such as that a law reads too large an array to be cached; it is compiled anew.
                warnings.simplefilter("ignore", numba.NumbaWarning)
                kernel.compile(signature)
    return kernel, arguments


def compile_for(setup: Setup, laws: Definitions) -> str:
    """Compile for setups of this shape. Returns why a user's law would not compile, or nothing."""
    try:
        _call_for([setup], laws, in_lanes=True)
    except Exception as error:
        if all(map(is_shipped, laws)):
            raise
        causes = re.findall(
            r"(?:Untyped global|Unknown attribute|Use of unsupported).*", str(error)
        )
        return f"Numba cannot compile it ({causes[0] if causes else type(error).__name__})"
    return ""


def fly_compiled(
    setups: Sequence[Setup],
    laws: Definitions,
    *,
    in_lanes: bool = True,
    instead: Callable[[Setup], Sequence[float]] | None = None,
) -> NDArray[np.float64]:
    """Fly setups of one shape in compiled code, which releases the GIL. Returns a row for each.

    `instead` gives the row of a run in which a user's law raises.
    """
    kernel, (table, in_transit, history, rows) = _call_for(setups, laws, in_lanes)
    first = 0
    while first < len(rows):
        try:
            kernel(table[first:], in_transit, history, rows[first:])
            break
        except Exception:
            if instead is None:
                raise
            failed = int(np.isnan(rows[:, 0]).argmax())
            rows[failed], first = instead(setups[failed]), failed + 1
    return np.asarray(rows)
