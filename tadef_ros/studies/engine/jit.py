"""Makes plain Python functions, and all that they call, callable from compiled code."""

import hashlib
import os
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.extending import register_jitable

from tadef_ros.scenario.dependencies import enclosed
from tadef_ros.studies.engine.masked import lane_by_lane
from tadef_ros.studies.engine.pipelines import ForInlining

# No fastmath: a compiled run must repeat as a plain one, and the printed laws amplify rounding.
# Borrowed buffers need no reference counts, and without them nothing can allocate.
OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "forceinline": True,
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "pipeline_class": ForInlining,
}
_SOURCES = ("guidance/*", "simulation/*", "studies/engine/*")
_registered: set[Callable[..., Any]] = set()


def is_shipped(function: object) -> bool:
    """Tell whether this is a function of the package."""
    return isinstance(function, FunctionType) and function.__module__.startswith("tadef_ros.")


def cached_name(kind: str, laws: Sequence[Any], more: object = None) -> str:
    """Name compiled code after its sources, since Numba watches only one file for edits."""
    if "NUMBA_CACHE_DIR" not in os.environ:
        numba.config.CACHE_DIR = str(platformdirs.user_cache_path("tadef_ros") / "numba")
    names = [(law.__module__, law.__name__) for law in laws]
    digest = hashlib.sha256(
        repr((names, more, np.__version__, numba.__version__, sys.version)).encode()
    )
    for pattern in _SOURCES if all(map(is_shipped, laws)) else ("**/*",):
        for path in sorted(Path(__file__).parents[2].glob(f"{pattern}.py")):
            digest.update(path.read_bytes())
    return f"{kind}_{digest.hexdigest()[:16]}"


def register(function: Any) -> None:
    """Let Numba compile a function of the package, and those that it calls."""
    if not is_shipped(function) or function in _registered:
        return
    _registered.add(function)
    register_jitable(**OPTIONS)(function)
    register_callees(function)


def register_callees(function: Any) -> None:
    """The same for a function that is itself compiled in another way."""
    named = map(function.__globals__.get, function.__code__.co_names)
    for callee in (*named, *enclosed(function).values()):
        register(callee)


def calling(function: Any, callees: dict[str, Any]) -> FunctionType:
    """Return a function with the same code, in which these names stand for other functions."""
    return FunctionType(
        function.__code__, function.__globals__ | callees, closure=function.__closure__
    )


@cache
def for_lanes(function: Any) -> Any:
    """Return a shipped function with the same code, whose `unvectorised` calls go lane by lane."""
    if getattr(function, "unvectorised", False):
        register(function)
        return lane_by_lane(numba.njit(**OPTIONS, no_cpython_wrapper=True)(function))
    named = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    callees = {name: for_lanes(callee) for name, callee in named.items() if is_shipped(callee)}
    if any(callee is not named[name] for name, callee in callees.items()):
        function = calling(function, callees)
    register(function)
    return function
