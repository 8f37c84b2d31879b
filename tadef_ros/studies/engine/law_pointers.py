"""Calls a user's law through its address, so that an edit compiles the law and not the loop.

The loop flies `by_address` in the law's place. Its gain `record` is the address of a record with
the law's own address, gains and memory, one for each run. A float holds that exactly, and fits in a
lane; zero stands for none.
"""

import math
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload_method
from numpy.typing import NDArray

from tadef_ros.guidance.arithmetic import unvectorised
from tadef_ros.guidance.geometry import Geometry
from tadef_ros.guidance.situation import Law, Situation
from tadef_ros.guidance.state import State
from tadef_ros.studies.engine.cache import cached_soundly
from tadef_ros.studies.engine.jit import cached_name, register
from tadef_ros.studies.engine.lanes import WIDTH, Typed
from tadef_ros.studies.engine.masked import flat
from tadef_ros.studies.engine.users_laws import may_be_cached

_DOUBLE = ir.DoubleType()
_SIGNATURE = types.float64(types.CPointer(types.float64), types.voidptr)


def _call_in_place(builder: Any, column: Any) -> Any:
    """Call the function whose address begins the record. Nothing is copied for it."""
    record, result = builder.load(column), cgutils.alloca_once_value(builder, _DOUBLE(0.0))
    with builder.if_then(builder.fcmp_ordered("!=", record, _DOUBLE(0.0)), likely=True):
        function = ir.FunctionType(_DOUBLE, [column.type, cgutils.voidptr_t]).as_pointer()
        place = builder.inttoptr(builder.fptosi(record, cgutils.intp_t), cgutils.voidptr_t)
        law = builder.load(builder.bitcast(place, function.as_pointer()))
        situation = builder.gep(column, [cgutils.intp_t(WIDTH)])
        builder.store(builder.call(law, [situation, place]), result)
    return builder.load(result)


def _jump(typing: Any, record: Any, numbers: Any) -> Typed:
    """`jump(record, numbers)` lays its arguments out as those of a lane, and makes that call."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [arguments[0], *flat(builder, arguments[1], numbers)]
        column = cgutils.alloca_once(builder, _DOUBLE, len(values) * WIDTH)
        for index, value in enumerate(values):
            builder.store(value, builder.gep(column, [cgutils.intp_t(index * WIDTH)]))
        return _call_in_place(builder, column)

    return types.float64(record, numbers), generate


jump = intrinsic(_jump)


@unvectorised
def _call(record: float, numbers: Any) -> float:
    return float(jump(record, numbers))


_call.in_place = _call_in_place  # type: ignore[attr-defined]


def by_address(situation: Situation, gains: Any) -> float:
    """Stand for any user's law in the loop."""
    agents = situation.evader, situation.defender, situation.pursuer
    pairs = situation.evader_pursuer, situation.defender_pursuer
    limits = situation.max_accel, situation.margin, situation.reference_speed, situation.period
    heard = situation.evader_accel, 1.0 if situation.shared else 0.0
    return _call(gains.record, (situation.time, agents, pairs, heard, limits))


def _with_states(self: Any, evader: Any = None, defender: Any = None, pursuer: Any = None) -> Any:
    register(Situation.with_states)
    return Situation.with_states if self.instance_class is Situation else None


overload_method(types.BaseNamedTuple, "with_states", strict=False)(_with_states)


@cache
def entry_of(law: Law, record: "np.dtype[Any]") -> Any:
    """Return a law from `compilable` as a C function. Whatever it raises, that gives NaN."""

    def entry(column: Any, place: Any) -> Any:
        n = numba.carray(column, (29, WIDTH))[:, 0]
        situation = Situation(
            n[0],
            State(n[1], n[2], n[3], n[4]),
            State(n[5], n[6], n[7], n[8]),
            State(n[9], n[10], n[11], n[12]),
            Geometry(n[13], n[14], n[15], n[16], n[17]),
            Geometry(n[18], n[19], n[20], n[21], n[22]),
            n[23],
            n[24] != 0.0,
            n[25],
            n[26],
            n[27],
            n[28],
        )
        try:
            return float(law(situation, numba.carray(place, 1, record)[0].gains))
        except Exception:
            return math.nan

    entry.__qualname__ = entry.__name__ = cached_name("entry", [law], record.descr)
    with cached_soundly(entry.__name__):
        return numba.cfunc(_SIGNATURE, cache=may_be_cached(law))(entry)


def addresses_of(records: NDArray[Any]) -> NDArray[np.float64]:
    """Return that of each record."""
    return records.ctypes.data + records.itemsize * np.arange(len(records), dtype=np.float64)
