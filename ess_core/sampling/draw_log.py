"""Listen in on the kernel's random numbers, to learn which one decided each step of its log."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

from ess_core.sampling.replicate import Replicate


@contextmanager
def logging_draws(replicate: Replicate) -> Iterator[dict[int, float]]:
    """Give a dictionary that fills with the last uniform number drawn before each row of the step log.

    A move writes its row straight after its test of acceptance, so that number is the test's, if it drew one.
    The numbers pass through Python unchanged. That is slow, but costs an ordinary run nothing.
    """
    stream, counter = replicate.population.stream, replicate.population.counter
    next_double, draws = replicate.bits.ctypes.next_double, {}

    def draw_and_log(state: int) -> float:
        draws[counter.steps_logged] = value = next_double(state)
        return value

    listener, direct = type(next_double)(draw_and_log), stream.next_double
    stream.next_double = ctypes.cast(listener, ctypes.c_void_p).value or 0
    try:
        yield draws
    finally:
        stream.next_double = direct
