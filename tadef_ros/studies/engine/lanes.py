"""A block of runs that LLVM steps together, one in each lane of a vector register.

Each lane holds a tuple. In memory a word of one lane lies beside the same word of the next, so a
loop over the lanes loads whole vectors while its body sees only ordinary tuples and records.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic

_FEATURES = (config.CPU_FEATURES or codegen.get_host_cpu_features()).split(",")
WIDTH = 8 if "+avx512dq" in _FEATURES else 4  # doubles in a vector register
LANES = 16
_WORD = ir.IntType(64)

Typed = tuple[Any, Callable[..., Any]]
"""What a Numba intrinsic returns: its signature, and the function that writes its code."""


def are_supported() -> bool:
    """Tell whether lanes are known to pay with this processor and this LLVM."""
    return binding.llvm_version_info >= (20,) and "+avx2" in _FEATURES


def _size(context: Any, kind: Any) -> int:
    return -(-int(context.get_abi_sizeof(context.get_data_type(kind))) // 8)


def _words(
    context: Any, builder: Any, kind: Any, item: int, lanes: Any, lane: Any
) -> tuple[Any, Any]:
    """Return a local variable for an item, and the address of each word there and in the lane."""
    before, size = sum(_size(context, one) for one in kind[:item]), _size(context, kind[item])
    local = cgutils.alloca_once(builder, ir.ArrayType(_WORD, size), zfill=True)
    first = builder.gep(builder.bitcast(lanes, _WORD.as_pointer()), [lane], inbounds=True)
    addresses = [
        (
            cgutils.gep_inbounds(builder, local, 0, i),
            builder.gep(first, [_WORD((before + i) * LANES)], True),
        )
        for i in range(size)
    ]
    return builder.bitcast(local, context.get_data_type(kind[item]).as_pointer()), addresses


def _allocate(typing: Any, example: Any) -> Typed:
    """`allocate(example)` returns zeroed lanes for tuples of that type, on the caller's stack."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = sum(_size(context, item) for item in example) * LANES
        block = cgutils.alloca_once(builder, ir.ArrayType(_WORD, words))
        block.align = 8 * WIDTH
        cgutils.memset(builder, block, _WORD(8 * words), 0)
        return builder.bitcast(block, context.get_value_type(signature.return_type))

    return types.CPointer(example)(example), generate


def _read_lane(typing: Any, lanes: Any, lane: Any, item: Any) -> Typed | None:
    """`read(lanes, lane, item)` returns one item. LLVM drops the loads of what is not used."""
    if not isinstance(item, types.IntegerLiteral):
        return None
    kind = lanes.dtype[item.literal_value]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        local, addresses = _words(context, builder, lanes.dtype, item.literal_value, *arguments[:2])
        for here, there in addresses:
            builder.store(builder.load(there), here)
        return context.data_model_manager[kind].load_from_data_pointer(builder, local)

    return kind(lanes, types.intp, item), generate


def _write_lane(typing: Any, lanes: Any, lane: Any, item: Any, value: Any) -> Typed | None:
    """`write(lanes, lane, item, value)` replaces one item of a lane's tuple."""
    if not isinstance(item, types.IntegerLiteral):
        return None
    kind = lanes.dtype[item.literal_value]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        local, addresses = _words(context, builder, lanes.dtype, item.literal_value, *arguments[:2])
        context.pack_value(builder, kind, arguments[3], local)
        for here, there in addresses:
            builder.store(builder.load(here), there)

    return types.void(lanes, types.intp, item, kind), generate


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


allocate, each_lane = map(intrinsic, (_allocate, _each_lane))
read, write = map(intrinsic(prefer_literal=True), (_read_lane, _write_lane))
