"""Arithmetic on short vectors, eight numbers at a time.

LLVM's own vector loops start at 16 or 32 numbers, which is more than most models have members. Vectors here
are padded with zeros to a multiple of WIDTH, so that no loop has a remainder.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ess_core.kernel.runtime.aliasing import tagged
from ess_core.kernel.runtime.compiling import inlined
from ess_core.kernel.runtime.indexing import check_bound
from ess_core.kernel.runtime.lanes_type import WIDTH, LanesType, spread
from ess_core.support.arrays import Floats

# Lanes exist only in compiled code, where a function of floats may be given them too.
Lanes = Any

_FLOATS = LanesType(types.float64)
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ORDER = ir.VectorType(cgutils.int32_t, WIDTH)

# numba supplies the first argument of an intrinsic, which a type checker cannot know.
_intrinsic: Callable[[Any], Any] = intrinsic


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a cache line, so that no vector straddles two."""
    count = math.prod(shape)
    spare = np.zeros(count + WIDTH)
    return spare[-(spare.ctypes.data // spare.itemsize) % WIDTH :][:count].reshape(shape)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, width: int = WIDTH) -> Any:
    model = context.data_model_manager[kind]
    check_bound(
        context, builder, index, builder.sub(model.get(builder, array, "nitems"), index.type(width - 1))
    )
    return builder.bitcast(builder.gep(model.get(builder, array, "data"), [index]), _VECTOR.as_pointer())


@_intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.load(_address(context, builder, array, *arguments), align=8)
        return tagged(builder, value, str(array.dtype))

    return _FLOATS(array, types.int64), generate


@_intrinsic
def store(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        lanes = spread(context, builder, arguments[2], value, _FLOATS)
        access = builder.store(lanes, _address(context, builder, array, *arguments[:2]), align=8)
        tagged(builder, access, str(array.dtype))

    return types.none(array, types.int64, value), generate


@_intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask the processor to bring an entry into its cache, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(
            _address(context, builder, array, arguments[0], arguments[1], 1), cgutils.voidptr_t
        )
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # to read, soon, as data

    return types.none(array, types.int64), generate


@_intrinsic
def zeros(typing_context: Any) -> Any:
    return _FLOATS(), lambda *_: _VECTOR(None)


@_intrinsic
def lane_numbers(typing_context: Any) -> Any:
    return LanesType(types.int64)(), lambda *_: ir.VectorType(ir.IntType(64), WIDTH)(list(range(WIDTH)))


@_intrinsic
def where(typing_context: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen if condition else otherwise`, for floats or for lanes of them."""
    result = _FLOATS if isinstance(condition, LanesType) else types.float64

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sides = zip(arguments[1:], (chosen, otherwise), strict=True)
        return builder.select(arguments[0], *(spread(context, builder, *side, result) for side in sides))

    return result(condition, chosen, otherwise), generate


@_intrinsic
def count_true(typing_context: Any, conditions: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(builder.zext(builder.bitcast(arguments[0], ir.IntType(WIDTH)), ir.IntType(64)))

    return types.int64(conditions), generate


def _running_sums(builder: Any, lanes: Any) -> Any:
    for step in (2**power for power in range(WIDTH.bit_length() - 1)):
        earlier = _ORDER([lane - step if lane >= step else WIDTH for lane in range(WIDTH)])
        lanes = builder.fadd(lanes, builder.shuffle_vector(lanes, _VECTOR(None), earlier))
    return lanes


@_intrinsic
def running_sums(typing_context: Any, lanes: Any) -> Any:
    return _FLOATS(_FLOATS), lambda _, builder, __, values: _running_sums(builder, *values)


@_intrinsic
def sum_lanes(typing_context: Any, lanes: Any) -> Any:
    """The last of the running sums, to the last bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(_running_sums(builder, *arguments), cgutils.int32_t(WIDTH - 1))

    return types.float64(_FLOATS), generate


@inlined
def padded(size: int) -> int:
    return (size + WIDTH - 1) & -WIDTH


@inlined
def set_entry(array: Floats, index: int, value: float) -> None:
    """`array[index] = value` as a whole vector, since loading lanes soon after a narrower store stalls."""
    start = index & -WIDTH
    store(array, start, where(lane_numbers() == index - start, value, load(array, start)))


@inlined
def padded_dot(a: Floats, b: Floats, length: int) -> float:
    result = zeros()
    for i in range(0, length, WIDTH):
        result += load(a, i) * load(b, i)
    return sum_lanes(result)
