"""Compiles the simulation loop, with the very laws that the nodes call."""

import hashlib
import os
import re
import threading
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numpy.typing import NDArray

from tadef_ros.guidance.situation import Law
from tadef_ros.simulation.loop import buffer_sizes
from tadef_ros.simulation.sensing import is_perfect
from tadef_ros.simulation.setup import Setup
from tadef_ros.studies.engine import lanes
from tadef_ros.studies.engine.jit import is_shipped
from tadef_ros.studies.engine.kernels import Kernel, one_by_one, side_by_side
from tadef_ros.studies.engine.rows import ROW

MOST_OUTAGES_IN_LANES = 16  # each is copied word by word, in code that takes time to compile
_SOURCES = ("guidance/*", "simulation/*", "studies/engine/*")
_compiling = threading.Lock()


def _fingerprint(laws: Sequence[Law]) -> str:
    """Name the compiled code after its sources, since Numba watches only one file for edits."""
    digest = hashlib.sha256(repr([(law.__module__, law.__name__) for law in laws]).encode())
    package = Path(__file__).parents[2]
    for pattern in _SOURCES:
        for path in sorted(package.glob(f"{pattern}.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _compiled(make: Callable[[tuple[Law, Law, Law]], Kernel], laws: tuple[Law, Law, Law]) -> Any:
    kernel = make(laws)
    # A user's law may read globals or other files, which a cache would freeze.
    cached = all(map(is_shipped, laws))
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


def _call_for(
    setups: Sequence[Setup], laws: tuple[Law, Law, Law], in_lanes: bool
) -> tuple[Any, tuple[Any, ...]]:
    """Return the kernel that suits these setups, and its arguments."""
    perfect = all(map(is_perfect, setups))
    # Noise costs more than the rest of a step and has no vector form. A user's law may raise.
    in_lanes = (
        in_lanes
        and perfect
        and all(map(is_shipped, laws))
        and len(setups[0].link.outages) <= 2 * MOST_OUTAGES_IN_LANES
        and lanes.are_supported()
    )
    table = np.array(setups, dtype=np.dtype(_layout(setups[0]), align=True))
    link_size, history_size = map(max, zip(*map(buffer_sizes, setups), strict=True))
    in_transit = np.zeros((lanes.LANES if in_lanes else 1, link_size))
    history, rows = None if perfect else np.zeros(history_size), np.empty((len(setups), len(ROW)))
    with _compiling:
        kernel = _compiled(side_by_side if in_lanes else one_by_one, laws)
    return kernel, (table, in_transit, history, rows)


def compile_for(setup: Setup, laws: tuple[Law, Law, Law]) -> str:
    """Compile for setups of this shape. Returns why a user's law would not compile, or nothing."""
    try:
        kernel, arguments = _call_for([setup], laws, in_lanes=True)
        kernel.compile(tuple(map(numba.typeof, arguments)))
    except Exception as error:
        if all(map(is_shipped, laws)):
            raise
        causes = re.findall(
            r"(?:Untyped global|Unknown attribute|Use of unsupported).*", str(error)
        )
        return f"Numba cannot compile it ({causes[0] if causes else type(error).__name__})"
    return ""


def fly_compiled(
    setups: Sequence[Setup], laws: tuple[Law, Law, Law], *, in_lanes: bool = True
) -> NDArray[np.float64]:
    """Fly setups of one shape in compiled code, which releases the GIL. Returns a row for each."""
    kernel, arguments = _call_for(setups, laws, in_lanes)
    kernel(*arguments)
    return np.asarray(arguments[-1])
