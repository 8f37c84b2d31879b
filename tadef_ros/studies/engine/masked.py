"""Calls that have no vector form, such as `pow`, inside a loop that LLVM vectorises.

Left alone, LLVM gives up on such a loop, or makes the call in every lane whether or not its branch
is taken. So the function gets a masked variant, in the sense of LLVM's vector function ABI, which
calls the function itself for each lane that needs it.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tadef_ros.studies.engine.lanes import WIDTH

_DOUBLE = ir.DoubleType()
_VECTOR, _MASK = ir.VectorType(_DOUBLE, WIDTH), ir.VectorType(ir.IntType(1), WIDTH)

InPlace = Callable[[Any, Any], Any]
"""Writes the code of one lane's call, given a builder and the address of its first argument.

The others follow `WIDTH` apart. A function of many arguments may have one as its `in_place`.
"""


def _define(module: Any, name: str, result: Any, arguments: Sequence[Any], *traits: str) -> Any:
    """Begin a pure function, and return the builder of its body."""
    function = ir.Function(module, ir.FunctionType(result, arguments), name)
    function.linkage = "weak_odr"  # kept, though nothing calls it until the vectoriser has run
    # llvmlite's own `add` knows only some of LLVM's attributes.
    set.update(function.attributes, ("readnone", "nounwind", "willreturn", *traits))
    return ir.IRBuilder(function.append_basic_block())


def _call_with_copies(scalar: Any, builder: Any, column: Any) -> Any:
    places = (builder.gep(column, [cgutils.intp_t(i * WIDTH)]) for i in range(len(scalar.args)))
    call = builder.call(scalar, list(map(builder.load, places)))
    set.add(call.attributes, "alwaysinline")
    return call


def _define_variant(scalar: Any, name: str, in_place: InPlace | None) -> None:
    shape = _VECTOR, [*(_VECTOR for _ in scalar.args), _MASK]

    each = _define(scalar.module, f"{name}_each", *shape, "noinline")
    each.function.calling_convention = "preserve_allcc"  # so that the loop need not save registers
    *vectors, wanted = each.function.args
    slots = [
        cgutils.alloca_once_value(each, one)
        for one in (_VECTOR(None), cgutils.pack_array(each, vectors))
    ]
    results, columns = (each.bitcast(slot, _DOUBLE.as_pointer()) for slot in slots)
    call = in_place or partial(_call_with_copies, scalar)
    with (
        cgutils.for_range(each, cgutils.intp_t(WIDTH)) as loop,
        each.if_then(each.extract_element(wanted, loop.index)),
    ):
        each.store(call(each, each.gep(columns, [loop.index])), each.gep(results, [loop.index]))
    each.ret(each.load(slots[0]))

    guard = _define(scalar.module, name, *shape, "alwaysinline")
    wanted = guard.bitcast(guard.function.args[-1], ir.IntType(WIDTH))
    with cgutils.if_unlikely(guard, cgutils.is_not_null(guard, wanted)):
        guard.ret(guard.call(each.function, guard.function.args))
    guard.ret(_VECTOR(None))


def flat(builder: Any, value: Any, kind: Any) -> list[Any]:
    """Return the numbers in nested tuples."""
    if not isinstance(kind, types.BaseTuple):
        return [value]
    parts = zip(cgutils.unpack_tuple(builder, value), kind, strict=True)
    return [number for part in parts for number in flat(builder, *part)]


def _nested(context: Any, builder: Any, numbers: Iterator[Any], kind: Any) -> Any:
    """Undo `flat`."""
    if not isinstance(kind, types.BaseTuple):
        return next(numbers)
    parts = [_nested(context, builder, numbers, part) for part in kind]
    return context.make_tuple(builder, kind, parts)


def _scalar(
    context: Any, module: Any, compiled: Any, count: int, index: int, in_place: InPlace | None
) -> Any:
    """Return a function of `count` doubles, which gives one of the results of `compiled`."""
    signature, name = compiled.signature, f"{compiled.fndesc.mangled_name}_{index}"
    if name not in module.globals:
        variant = f"_ZGV_LLVM_M{WIDTH}{'v' * count}_{name}({name}_masked)"
        traits = "noinline", f'"vector-function-abi-variant"="{variant}"'
        body = _define(module, name, _DOUBLE, [_DOUBLE] * count, *traits)
        numbers = iter(body.function.args)
        arguments = [_nested(context, body, numbers, kind) for kind in signature.args]
        _, results = context.call_internal_no_propagate(body, compiled.fndesc, signature, arguments)
        body.ret(flat(body, results, signature.return_type)[index])
        _define_variant(body.function, f"{name}_masked", in_place)
    return module.globals[name]


def lane_by_lane(function: Any) -> Any:
    """Wrap a jitted pure function, whose arguments and results are floats or tuples of them."""
    in_place = getattr(function.py_func, "in_place", None)

    def call(typing: Any, *kinds: Any) -> tuple[Any, Callable[..., Any]]:
        function.compile(kinds)
        compiled, packed = function.overloads[kinds], types.StarArgTuple.from_types(kinds)
        result = compiled.signature.return_type

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            context.add_linking_libs([compiled.library])
            numbers = flat(builder, arguments[0], packed)
            scalar = partial(_scalar, context, builder.module, compiled)
            # LLVM vectorises only calls with one result, so a pair costs two calls.
            results = (
                builder.call(scalar(len(numbers), i, in_place), numbers)
                for i in range(len(result) if isinstance(result, types.BaseTuple) else 1)
            )
            return _nested(context, builder, results, result)

        return result(packed), generate

    return intrinsic(call)
