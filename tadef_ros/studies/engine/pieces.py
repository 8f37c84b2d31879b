"""The pieces of machine code that a study needs. Each is compiled apart, and kept on disk."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import numba
import numpy as np

from tadef_ros.cores import map_over_cores
from tadef_ros.guidance.situation import Law
from tadef_ros.studies.engine.cache import cached_soundly, is_sound
from tadef_ros.studies.engine.jit import cached_name, calling, register_callees
from tadef_ros.studies.engine.kernels import fly_in_lanes, one_by_one
from tadef_ros.studies.engine.lane_steps import rest_of_lane, stepper
from tadef_ros.studies.engine.pipelines import ForKernel

_KEPT: dict[str, Any] = {"cache": True, "error_model": "numpy", "pipeline_class": ForKernel}


class Piece:
    """A function that is compiled, or loaded from the cache, once in each process."""

    def __init__(
        self, function: Any, laws: Sequence[Law], form: object, decorate: Callable[[Any], Any]
    ) -> None:
        register_callees(function)
        self.compiled: Any = None
        self._function, self._decorate = calling(function, {}), decorate
        # Each form has its own name, so that two processes never write different code to one.
        self._name = cached_name(function.__name__, laws, form)
        self._function.__qualname__ = self._function.__name__ = self._name

    def make(self) -> None:
        """Set `compiled`."""
        if not self.compiled:
            with cached_soundly(self._name):
                self.compiled = self._decorate(self._function)

    def is_ready(self) -> bool:
        """Tell whether it has been compiled before, by any process."""
        return bool(self.compiled) or is_sound(self._name)


def _loop(function: Any, laws: Sequence[Law], *signature: Any) -> Piece:
    decorate = numba.njit(signature, nogil=True, no_cfunc_wrapper=True, **_KEPT)
    return Piece(function, laws, signature, decorate)


@cache
def _loop_over_lanes(*signature: Any) -> Piece:
    return _loop(fly_in_lanes, (), *signature)


@cache
def pieces_for(
    laws: tuple[Law, Law, Law], layout: "np.dtype[Any]", in_lanes: bool, is_perfect: bool
) -> tuple[Piece, ...]:
    """Return the pieces for a table of setups. The last is the loop, which is given any other."""
    table, buffer = np.zeros(1, layout), numba.float64[:, ::1]
    signature = numba.typeof(table), buffer, numba.types.none if is_perfect else buffer, buffer
    if not in_lanes:
        return (_loop(one_by_one(laws), laws, *signature),)
    setup = table.view(np.recarray)[0]
    takes_lanes = numba.void(numba.types.CPointer(numba.typeof((setup, *rest_of_lane(setup)))))
    step, decorate = stepper(laws, is_perfect=is_perfect), numba.cfunc(takes_lanes, **_KEPT)
    loop = _loop_over_lanes(numba.types.FunctionType(takes_lanes), *signature)
    return Piece(step, laws, (is_perfect, takes_lanes), decorate), loop


def compile_together(pieces: Iterable[Piece]) -> None:
    """Compile on several cores. A fork leaves its piece in the cache, and this process loads it."""
    wanted = list(dict.fromkeys(pieces))
    missing = [piece for piece in wanted if not piece.is_ready()]
    # Once this process has compiled one step, its forks inherit all that steps have in common.
    for group in missing[:2], missing[2:]:
        map_over_cores(Piece.make, group)
    for piece in wanted:
        piece.make()
