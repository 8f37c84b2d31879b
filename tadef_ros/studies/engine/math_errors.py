"""Makes a user's compiled law raise wherever it might part from plain Python.

Compiled, `math.exp(1000)` is infinite and `math.sqrt(-1)` is NaN, and a later step may hide that.
Whole numbers wrap at 64 bits, `2 ** -1` is 0, and a variable that was never assigned is 0 too.
So each such step gets a check. A run that fails one is flown as plain Python, which has the last
word.
"""

import math
import operator
from collections.abc import Iterator
from typing import Any

from numba import types
from numba.core import ir, rewrites
from numba.core.ir_utils import find_callname, guard
from numba.extending import overload

COPIES = "tadef_compiled_laws"  # the module of the functions that are rewritten
_NEVER_RAISE = ("fabs", "copysign", "hypot", "nextafter")
_TO_WHOLE = ("int", "round", "floor", "ceil", "trunc")
_POWERS = (operator.pow, operator.ipow)
_LARGEST_WHOLE = 2.0**62
_CHECK = "$check"


def _require_finite(value: Any) -> None:
    if not math.isfinite(value):
        raise ArithmeticError


def _require_small(value: Any) -> None:
    if not abs(value) < _LARGEST_WHOLE:
        raise ArithmeticError


def _require_assigned(flag: Any) -> None:
    if not flag:
        raise ArithmeticError


def _require_whole_power(base: Any, exponent: Any) -> None:
    if exponent < 0 or not abs(float(base)) ** float(exponent) < _LARGEST_WHOLE:
        raise ArithmeticError


def _require_whole_product(one: Any, other: Any) -> None:
    if not abs(float(one) * float(other)) < _LARGEST_WHOLE:
        raise ArithmeticError


def _require_whole_sum(one: Any, other: Any) -> None:
    if not abs(float(one)) + abs(float(other)) < _LARGEST_WHOLE:
        raise ArithmeticError


def _require_whole_shift(value: Any, bits: Any) -> None:
    if bits < 0 or not abs(float(value)) * 2.0 ** float(bits) < _LARGEST_WHOLE:
        raise ArithmeticError


def _only_for(check: Any, *kinds: Any) -> None:
    """Let compiled code call a check, which does nothing for other types than these."""

    def of_one(value: Any) -> Any:
        return check if isinstance(value, kinds) else lambda value: None

    def of_two(one: Any, other: Any) -> Any:
        applies = isinstance(one, kinds) and isinstance(other, kinds)
        return check if applies else lambda one, other: None

    choose = of_one if check.__code__.co_argcount == 1 else of_two
    overload(check, jit_options={"forceinline": True}, strict=False)(choose)


_OF_WHOLE_NUMBERS = {
    _require_whole_power: _POWERS,
    _require_whole_product: (operator.mul, operator.imul),
    _require_whole_sum: (operator.add, operator.iadd, operator.sub, operator.isub),
    _require_whole_shift: (operator.lshift, operator.ilshift),
}
for _check in _OF_WHOLE_NUMBERS:
    _only_for(_check, types.Integer, types.Boolean)
_only_for(_require_finite, types.Float)
_only_for(_require_small, types.Float)
_only_for(_require_assigned, types.Boolean)

_Check = tuple[Any, ...]  # a function, and the variables that it is given


def _checks_of(function: Any, statement: Any) -> tuple[list[_Check], list[_Check]]:
    """Return the checks that belong before a statement, and those that belong after it."""
    if not (isinstance(statement, ir.Assign) and isinstance(value := statement.value, ir.Expr)):
        return [], []
    finite = [(_require_finite, statement.target)]
    if value.op in ("binop", "inplace_binop", "static_binop"):
        checks = [check for check, steps in _OF_WHOLE_NUMBERS.items() if value.fn in steps]
        before = [(check, value.lhs, value.rhs) for check in checks]
        return before, finite if value.fn in _POWERS else []
    name, module = (value.op == "call" and guard(find_callname, function, value)) or ("", "")
    if not (isinstance(module, str) and module in ("math", "builtins") and value.args):
        return [], []
    if name in _TO_WHOLE:
        return [(_require_small, value.args[0])], []
    if (name, module) == ("pow", "builtins") and len(value.args) == 2:
        return [(_require_whole_power, *value.args)], finite
    return [], finite if module == "math" and name not in _NEVER_RAISE else []


def _call(scope: Any, place: Any, check: Any, *variables: Any) -> Iterator[Any]:
    function, nothing = (scope.redefine(_CHECK, place) for _ in range(2))
    yield ir.Assign(ir.Global(_CHECK, check, place), function, place)
    yield ir.Assign(ir.Expr.call(function, list(variables), (), place), nothing, place)


def _assigned_in(block: Any) -> set[str]:
    return {statement.target.name for statement in block.find_insts(ir.Assign)}


class _CheckResults(rewrites.Rewrite):  # type: ignore[misc]
    """Rewrites one function, a block at a time."""

    def __init__(self, state: Any = None) -> None:
        super().__init__(state)
        self._done: list[Any] = []
        self._flags: dict[str, Any] | None = None  # whether each variable has been assigned

    def match(self, function: Any, block: Any, typemap: Any, calltypes: Any) -> bool:
        is_users = function.func_id.func.__globals__.get("__name__") == COPIES
        if not is_users or any(block is one for one in self._done):
            return False
        self._function, self._block = function, block
        self._first = function.blocks[min(function.blocks)]
        if self._flags is None:
            later = set().union(*map(_assigned_in, function.blocks.values()))
            names = later.intersection(function.func_id.code.co_varnames) - _assigned_in(
                self._first
            )
            self._flags = {
                one: block.scope.redefine(f"{one}$set", block.loc) for one in sorted(names)
            }
        return True

    def apply(self) -> Any:
        block, flags = self._block.copy(), self._flags or {}
        block.clear()
        if self._block is self._first:
            block.body += [
                ir.Assign(ir.Const(False, block.loc), flag, block.loc) for flag in flags.values()
            ]
        for statement in self._block.body:
            place, target = statement.loc, isinstance(statement, ir.Assign) and statement.target
            names = [variable.name for variable in statement.list_vars()]
            if target:
                names.remove(target.name)
            before, after = _checks_of(self._function, statement)
            for check in [
                *((_require_assigned, flags[one]) for one in names if one in flags),
                *before,
            ]:
                block.body += _call(block.scope, place, *check)
            block.append(statement)
            for check in after:
                block.body += _call(block.scope, place, *check)
            if target and target.name in flags:
                block.append(ir.Assign(ir.Const(True, place), flags[target.name], place))
        self._done.append(block)
        return block


rewrites.register_rewrite("before-inference")(_CheckResults)
