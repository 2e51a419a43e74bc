"""Loops over long vectors, written so that LLVM turns them into SIMD instructions.

A call to the C library's log or exp keeps a loop scalar, so both are series here, good to about 1e-14.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ess_core.kernel.runtime.compiling import compiled, inlined, vectorised
from ess_core.kernel.runtime.lanes import Lanes, where
from ess_core.kernel.runtime.lanes_type import LanesType
from ess_core.support.arrays import Floats, Floats32

_LOG_2 = math.log(2)
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000
_TWO_52_BITS = 0x4330000000000000
_MANTISSA = 2**52 - 1
_ROUNDER = 1.5 * 2.0**52  # adding it leaves a number's nearest integer in the low bits
_BLOCK = 64


def _reinterpret(target: Any) -> Any:
    def infer(typing_context: Any, value: Any) -> Any:
        result = LanesType(target) if isinstance(value, LanesType) else target
        return result(value), lambda context, builder, _, values: builder.bitcast(
            *values, context.get_value_type(result)
        )

    return intrinsic(infer)


_bits = _reinterpret(types.int64)
_number = _reinterpret(types.float64)


@inlined
def series_log(x: Lanes | float) -> Lanes | float:
    """Return the log of a positive, normal x: 2 atanh((m - 1) / (m + 1)), with x = m 2^e and m near 1."""
    shifted = _bits(x) + (_ONE_BITS - _SQRT_HALF_BITS)
    exponent = _number(((shifted >> 52) & 0x7FF) | _TWO_52_BITS) - (2.0**52 + 1023)
    mantissa = _number((shifted & _MANTISSA) + _SQRT_HALF_BITS)
    s = (mantissa - 1) / (mantissa + 1)
    q = s * s
    q2 = q * q
    low = (2 + q * (2 / 3)) + q2 * (2 / 5 + q * (2 / 7))
    high = (2 / 9 + q * (2 / 11)) + q2 * (2 / 13 + q * (2 / 15) + q2 * (2 / 17))
    return exponent * _LOG_2 + s * (low + q2 * q2 * high)


@inlined
def series_exp(x: Lanes | float) -> Lanes | float:
    """Return e^x, for x up to 700.

    Below -300 it is zero, which keeps slow subnormal numbers out of later sums.
    """
    rounded = x * (1 / _LOG_2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LOG_2
    r2 = r * r
    r4 = r2 * r2
    low = (1 + r) + r2 * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    value = (low + r4 * (middle + r4 * high)) * _number((_bits(rounded) + 1023) << 52)
    return where(x > -300, value, 0.0)


@vectorised
def dot(a: Floats | Floats32, b: Floats | Floats32) -> float:
    """Multiply two vectors in double precision. It is exact for two rows on the grid of `unit_rows`."""
    result = 0.0
    for i in range(len(a)):
        result += np.float64(a[i]) * np.float64(b[i])
    return result


@vectorised
def weighted_dot(a: Floats32 | Floats, b: Floats32 | Floats, weights: Floats) -> float:
    result = 0.0
    for i in range(len(a)):
        result += np.float64(a[i]) * np.float64(b[i]) * weights[i]
    return result


@vectorised
def total(values: Floats) -> float:
    result = 0.0
    for i in range(len(values)):
        result += values[i]
    return result


@compiled
def largest(values: Floats) -> float:
    """Compares bit patterns, as LLVM will not vectorise a floating-point maximum that allows infinities."""
    best = -(2**63)
    for i in range(len(values)):
        bits = _bits(values[i])
        key = bits ^ ((bits >> 63) & (2**63 - 1))
        best = key if key > best else best
    return _number(best ^ ((best >> 63) & (2**63 - 1)))


@compiled
def exponentiate(values: Floats, top: float) -> float:
    """Turn log weights into weights, relative to the largest, `top`. Returns their sum."""
    for i in range(len(values)):
        values[i] = series_exp(values[i] - top)
    return total(values)


@inlined
def add_scaled(target: Floats, scale: float, values: Floats) -> None:
    for i in range(len(target)):
        target[i] += scale * values[i]


@compiled
def locate(weights: Floats, mass: float) -> int:
    """The first index at which the running sum passes `mass`; never one of zero weight."""
    start = 0
    while start + _BLOCK < len(weights):
        block = total(weights[start : start + _BLOCK])
        if block > mass:
            break
        mass -= block
        start += _BLOCK
    for i in range(start, len(weights)):
        mass -= weights[i]
        if mass < 0:
            return i
    last = len(weights) - 1  # rounding left a little over
    while weights[last] == 0:
        last -= 1
    return last
