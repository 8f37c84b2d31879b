"""A block of runs that LLVM steps together, one in each lane of a vector register.

Each lane holds a tuple. In memory a word of one lane lies beside the same word of the next, so a
loop over the lanes loads whole vectors while its body sees only ordinary tuples and records.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import binding, ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic

WIDTH = 4  # doubles in an AVX2 register
LANES = 4 * WIDTH
_WORD = ir.IntType(64)

Typed = tuple[Any, Callable[..., Any]]
"""What a Numba intrinsic returns: its signature, and the function that writes its code."""


@cache
def are_supported() -> bool:
    """Tell whether lanes are known to pay with this processor and this LLVM."""
    features = config.CPU_FEATURES
    if features is None:
        features = codegen.get_host_cpu_features()
    return binding.llvm_version_info >= (20,) and "+avx2" in features.split(",")


def _size(context: Any, kind: Any) -> int:
    return -(-int(context.get_abi_sizeof(context.get_data_type(kind))) // 8)


def _words(context: Any, builder: Any, kind: Any, lanes: Any, lane: Any) -> tuple[Any, Any]:
    """Return a local variable, and the address of each of its words there and in the lane."""
    size = _size(context, kind)
    local = cgutils.alloca_once(builder, ir.ArrayType(_WORD, size), zfill=True)
    first = builder.gep(builder.bitcast(lanes, _WORD.as_pointer()), [lane], inbounds=True)
    addresses = [
        (cgutils.gep_inbounds(builder, local, 0, i), builder.gep(first, [_WORD(i * LANES)], True))
        for i in range(size)
    ]
    return builder.bitcast(local, context.get_data_type(kind).as_pointer()), addresses


def _read(context: Any, builder: Any, kind: Any, lanes: Any, lane: Any) -> Any:
    local, addresses = _words(context, builder, kind, lanes, lane)
    for here, there in addresses:
        builder.store(builder.load(there), here)
    return context.data_model_manager[kind].load_from_data_pointer(builder, local)


def _write(context: Any, builder: Any, kind: Any, lanes: Any, lane: Any, value: Any) -> None:
    local, addresses = _words(context, builder, kind, lanes, lane)
    context.pack_value(builder, kind, value, local)
    for here, there in addresses:
        builder.store(builder.load(here), there)


def _allocate(typing: Any, example: Any) -> Typed:
    """`allocate(example)` returns zeroed lanes for tuples of that type, on the caller's stack."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = _size(context, example) * LANES
        block = cgutils.alloca_once(builder, ir.ArrayType(_WORD, words))
        block.align = 8 * WIDTH
        cgutils.memset(builder, block, _WORD(8 * words), 0)
        return builder.bitcast(block, context.get_value_type(signature.return_type))

    return types.CPointer(example)(example), generate


def _read_lane(typing: Any, lanes: Any, lane: Any) -> Typed:
    """`read(lanes, lane)` returns a lane's tuple. LLVM drops the loads of what is not used."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _read(context, builder, lanes.dtype, *arguments)

    return lanes.dtype(lanes, types.intp), generate


def _write_lane(typing: Any, lanes: Any, lane: Any, items: Any) -> Typed:
    """`write(lanes, lane, items)` replaces the first items of a lane's tuple."""
    leading = types.Tuple(lanes.dtype.types[: len(items)])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _write(context, builder, leading, *arguments)

    return types.void(lanes, types.intp, leading), generate


def _each_lane(typing: Any, lanes: Any, function: Any) -> Typed:
    """`each_lane(lanes, function)` calls `function(lanes, lane)` in a loop to be vectorised."""
    call = typing.resolve_function_type(function, (lanes, types.intp), {})

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        module = builder.module
        with cgutils.for_range(builder, _WORD(LANES)) as loop:
            context.get_function(function, call)(builder, (arguments[0], loop.index))
            latch = builder.block
        # LLVM's estimate of the gain is too near zero to be left to decide.
        hints = module.add_metadata(
            [
                module.add_metadata(["llvm.loop.vectorize.width", ir.IntType(32)(WIDTH)]),
                module.add_metadata(["llvm.loop.interleave.count", ir.IntType(32)(1)]),
                module.add_metadata(["llvm.loop.unroll.disable"]),
            ]
        )
        hints.operands = (hints, *hints.operands)  # a loop's metadata begins with itself
        latch.terminator.set_metadata("llvm.loop", hints)

    return types.void(lanes, function), generate


allocate, read, write, each_lane = map(intrinsic, (_allocate, _read_lane, _write_lane, _each_lane))
