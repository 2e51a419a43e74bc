"""Arithmetic on short vectors, eight numbers at a time.

LLVM's own vector loops start at 16 or 32 numbers, which is more than most models have members. Vectors here
are padded with zeros to a multiple of WIDTH, so that no loop has a remainder.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from ess_core.kernel.runtime.compiling import inlined
from ess_core.support.arrays import Floats

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _LanesType(types.Type):
    """WIDTH numbers in registers."""


_lanes = _LanesType("ess.Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


@intrinsic
def _load(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=8)

    return _lanes(array, types.int64), generate


@intrinsic
def _store(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=8)

    return types.none(array, types.int64, _lanes), generate


@intrinsic
def _fused(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a × b + c, where a number stands for itself in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def spread(value: Any) -> Any:
            first = builder.insert_element(_VECTOR(None), value, cgutils.int32_t(0))
            return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, WIDTH)(None))

        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{WIDTH}f64")
        return builder.call(
            function, [value if value.type == _VECTOR else spread(value) for value in arguments]
        )

    return _lanes(a, b, c), generate


@intrinsic
def _sum(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = [builder.extract_element(arguments[0], cgutils.int32_t(lane)) for lane in range(WIDTH)]
        while half := len(parts) // 2:
            parts = [builder.fadd(a, b) for a, b in zip(parts[:half], parts[half:], strict=True)]
        return parts[0]

    return types.float64(_lanes), generate


@intrinsic
def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask the processor to bring an entry into its cache, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(_address(context, builder, array, *arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # to read, soon, as data

    return types.none(array, types.int64), generate


# numba supplies the first argument of an intrinsic, which a type checker cannot know.
load: Any = _load
store: Any = _store
fused: Any = _fused
sum_lanes: Any = _sum
prefetch: Any = _prefetch


@inlined
def padded(size: int) -> int:
    return (size + WIDTH - 1) & -WIDTH


@inlined
def padded_dot(a: Floats, b: Floats, length: int) -> float:
    result = fused(0.0, 0.0, 0.0)
    for i in range(0, length, WIDTH):
        result = fused(load(a, i), load(b, i), result)
    return sum_lanes(result)


@inlined
def combine(target: Floats, scale: float, values: Floats, kept: float, length: int) -> None:
    """target = scale × values + kept × target."""
    for i in range(0, length, WIDTH):
        store(target, i, fused(scale, load(values, i), fused(kept, load(target, i), 0.0)))
