"""Hand freed memory back to the system."""

import ctypes
import sys

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def give_back_memory() -> None:
    """Left alone, glibc keeps hundreds of MB that a large file or many pages have used and freed."""
    if _trim is not None:
        _trim(0)
