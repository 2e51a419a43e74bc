"""Random draws from a NumPy bit generator, through its C interface."""

import ctypes
import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.struct import Struct

NEVER = 2**62
NEGLIGIBLE_LOG_CHANCE = -40.0  # no number is drawn for so slight a chance


class Stream(Struct):
    next_double: int
    state: int

    def __init__(self, bits: np.random.BitGenerator) -> None:
        function = ctypes.cast(bits.ctypes.next_double, ctypes.c_void_p).value
        super().__init__(next_double=function, state=bits.ctypes.state_address)
        self.bits = bits


@intrinsic
def _call(typing_context: Any, function: Any, state: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.IntType(8).as_pointer()
        callee = builder.inttoptr(arguments[0], ir.FunctionType(ir.DoubleType(), [pointer]).as_pointer())
        return builder.call(callee, [builder.inttoptr(arguments[1], pointer)])

    return types.float64(types.int64, types.int64), generate


@compiled
def uniform(stream: Stream) -> float:
    """Draw a number in [0, 1)."""
    return _call(stream.next_double, stream.state)  # type: ignore[call-arg]  # numba adds the first


@compiled
def below(stream: Stream, count: int) -> int:
    """Draw one of 0, ..., count - 1."""
    return int(uniform(stream) * count)


@compiled
def normal(stream: Stream) -> float:
    return math.sqrt(-2 * math.log(1 - uniform(stream))) * math.cos(2 * math.pi * uniform(stream))


@compiled
def failures(stream: Stream, log_failure: float) -> int:
    """The number of trials before the first success, given the log probability that one fails."""
    count = math.log(1 - uniform(stream)) / log_failure
    return int(count) if 0 <= count < NEVER else NEVER


@compiled
def happens(stream: Stream, log_probability: float) -> bool:
    return log_probability >= 0 or (
        log_probability > NEGLIGIBLE_LOG_CHANCE and uniform(stream) < math.exp(log_probability)
    )
