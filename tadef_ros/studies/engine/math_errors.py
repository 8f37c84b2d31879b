"""Makes a user's compiled law raise wherever plain Python might.

Compiled, `math.exp(1000)` is infinite and `math.sqrt(-1)` is NaN, and a later step may hide that.
So each power, and each function of `math` that can raise, is followed by a check of its result.
The run is then flown as plain Python, which has the last word.
"""

import math
import operator
from typing import Any

from numba import types
from numba.core import ir, rewrites
from numba.core.ir_utils import find_callname, guard
from numba.extending import overload

COPIES = "tadef_compiled_laws"  # the module of the functions that are rewritten
_NEVER_RAISE = ("fabs", "copysign", "hypot", "nextafter")
_POWERS = (operator.pow, operator.ipow)
_CHECK = "$finite"


def _require_finite(value: Any) -> None:
    """Raise for a float that is not finite. It exists only in compiled code."""


def _of_type(value: Any) -> Any:
    def check(value: Any) -> None:
        if not math.isfinite(value):
            raise ArithmeticError

    return check if isinstance(value, types.Float) else lambda value: None


overload(_require_finite, jit_options={"forceinline": True}, strict=False)(_of_type)


class _CheckResults(rewrites.Rewrite):  # type: ignore[misc]
    def _may_raise(self, statement: Any) -> bool:
        if not (isinstance(statement, ir.Assign) and isinstance(value := statement.value, ir.Expr)):
            return False
        if value.op in ("binop", "inplace_binop", "static_binop"):
            return value.fn in _POWERS
        called = value.op == "call" and guard(find_callname, self._function, value)
        name, module = called or ("", "")
        return (name, module) == ("pow", "builtins") or (
            isinstance(module, str) and module == "math" and name not in _NEVER_RAISE
        )

    def match(self, function: Any, block: Any, typemap: Any, calltypes: Any) -> bool:
        self._function, self._block = function, block
        targets = (statement.target.name for statement in block.find_insts(ir.Assign))
        return (
            function.func_id.func.__globals__.get("__name__") == COPIES
            and not any(name.startswith(_CHECK) for name in targets)
            and any(map(self._may_raise, block.body))
        )

    def apply(self) -> Any:
        block = self._block.copy()
        block.clear()
        for statement in self._block.body:
            block.append(statement)
            if self._may_raise(statement):
                place = statement.loc
                check, nothing = (block.scope.redefine(_CHECK, place) for _ in range(2))
                block.append(ir.Assign(ir.Global(_CHECK, _require_finite, place), check, place))
                call = ir.Expr.call(check, [statement.target], (), place)
                block.append(ir.Assign(call, nothing, place))
        return block


rewrites.register_rewrite("before-inference")(_CheckResults)
