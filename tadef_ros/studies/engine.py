"""Compiles the simulation loop, with the very laws that the nodes call."""

import hashlib
import inspect
import os
import re
import threading
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.extending import register_jitable
from numpy.typing import NDArray

from tadef_ros.guidance.situation import Law
from tadef_ros.simulation.loop import buffer_sizes, fly, ignore
from tadef_ros.simulation.sensing import is_perfect
from tadef_ros.simulation.setup import Setup
from tadef_ros.studies.rows import ROW, to_row

# No fastmath: a compiled run must repeat as a plain one, and the printed laws amplify rounding.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "forceinline": True}
_registered: set[Callable[..., Any]] = set()
_compiling = threading.Lock()


def _reachable(function: Callable[..., Any], found: set[FunctionType]) -> set[FunctionType]:
    """Collect `function` and the Python functions that it calls, but not those of libraries."""
    if not isinstance(function, FunctionType) or function in found:
        return found
    found.add(function)
    packages = ("tadef_ros", function.__module__.partition(".")[0])
    names = function.__code__.co_names
    named = [function.__globals__.get(name) for name in names]
    modules = [module for module in named if isinstance(module, ModuleType)]
    for callee in named + [vars(module).get(name) for module in modules for name in names]:
        if isinstance(callee, FunctionType) and callee.__module__.partition(".")[0] in packages:
            _reachable(callee, found)
    return found


def _fingerprint(laws: Sequence[Law]) -> str:
    """Name the compiled code after its sources, since Numba watches only this file for edits."""
    digest = hashlib.sha256(repr([(law.__module__, law.__name__) for law in laws]).encode())
    package = Path(__file__).parents[1]
    for folder in ("guidance", "simulation", "studies"):
        for path in sorted((package / folder).glob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _are_shipped(laws: Sequence[Law]) -> bool:
    return all(inspect.isfunction(law) and law.__module__.startswith("tadef_ros.") for law in laws)


@cache
def _kernel(laws: tuple[Law, Law, Law]) -> Any:
    functions: set[FunctionType] = set()
    for function in (fly, ignore, to_row, *laws):
        _reachable(function, functions)
    for function in functions - _registered:
        # Borrowed buffers need no reference counts, and without them nothing can allocate.
        shipped = function.__module__.startswith("tadef_ros.")
        options = _OPTIONS | {"_nrt": False} if shipped else {"error_model": "python"}
        register_jitable(**options)(function)
        _registered.add(function)
    evader, defender, pursuer = laws

    def kernel(setups: Any, in_transit: Any, history: Any, rows: Any) -> None:
        for run in range(len(setups)):
            flown = fly(setups[run], (evader, defender, pursuer), in_transit, history, ignore)
            for column, value in enumerate(to_row(flown)):
                rows[run, column] = value

    # A user's law may read globals or other files, which a cache would freeze.
    cached = _are_shipped(laws)
    if cached:
        kernel.__qualname__ = kernel.__name__ = f"kernel_{_fingerprint(laws)}"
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


def _arguments(setups: Sequence[Setup]) -> tuple[Any, ...]:
    table = np.array(setups, dtype=np.dtype(_layout(setups[0]), align=True))
    in_transit, history = (np.zeros(size) for size in np.max(list(map(buffer_sizes, setups)), 0))
    perfect = all(map(is_perfect, setups))
    return table, in_transit, None if perfect else history, np.empty((len(setups), len(ROW)))


def compile_for(setup: Setup, laws: tuple[Law, Law, Law]) -> str:
    """Compile for setups of this shape. Returns why a user's law would not compile, or nothing."""
    try:
        with _compiling:
            _kernel(laws).compile(tuple(numba.typeof(value) for value in _arguments([setup])))
    except Exception as error:
        if _are_shipped(laws):
            raise
        causes = re.findall(
            r"(?:Untyped global|Unknown attribute|Use of unsupported).*", str(error)
        )
        return f"Numba cannot compile it ({causes[0] if causes else type(error).__name__})"
    return ""


def fly_compiled(setups: Sequence[Setup], laws: tuple[Law, Law, Law]) -> NDArray[np.float64]:
    """Fly setups of one shape in compiled code, which releases the GIL. Returns a row for each."""
    with _compiling:
        kernel = _kernel(laws)
    *arguments, rows = _arguments(setups)
    kernel(*arguments, rows)
    return np.asarray(rows)
