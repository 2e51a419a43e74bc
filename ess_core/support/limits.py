"""The caps on input, and the check that a matrix fits in memory."""

from ess_core.support.errors import InputError
from ess_core.support.machine import free_memory

MAX_UPLOAD_BYTES = 2 * 10**9  # a file sent through the page; one opened by its path may be larger
MAX_UNPACKED_BYTES = 200 * 10**9  # a file, after decompression
MAX_ARCHIVED_BYTES = 2 * 10**9  # a workbook or zip archive, which is unpacked in memory
MAX_PACKING_RATIO = 900  # genotypes shrink up to a few hundred times; one repeated byte shrinks 1,000 times
MAX_LINE_LENGTH = 10**8
MAX_EMPTY_ROWS = (
    1_100_000  # beyond the number of the other rows; a spreadsheet may save a whole sheet of them
)
MAX_CELLS = 10**10
MAX_GENES = 10**6  # in an annotation; transcripts count too, where it has no rows for genes
MAX_LD_VARIANTS = 10_000  # in a run on summary statistics, which holds the whole matrix of their LD
MIN_SAMPLES = 3
WORKBOOK_BYTES_PER_CELL = 80  # the workbook reader's own, and then a Python object

_NOT_WORTH_ASKING = 10**8


def size_in_words(size: float) -> str:
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:,.1f}".removesuffix(".0") + f" {unit}"
    return f"{size:.0f} bytes"


def check_size(what: str, size: float, cap: int) -> None:
    if size > cap:
        raise InputError(f"{what} is at least {size_in_words(size)}; the limit is {size_in_words(cap)}.")


def check_room(what: str, cells: int, bytes_per_cell: int) -> None:
    """Refuse, before any of it is allocated, a matrix that is past the cap or past the free memory."""
    needed = cells * bytes_per_cell
    advice = "Thin the markers, or take one chromosome at a time."
    if cells > MAX_CELLS:
        raise InputError(
            f"{what} has about {cells:,} values and would need {size_in_words(needed)} of memory; "
            f"the limit is {MAX_CELLS:,} values. {advice}"
        )
    if needed > _NOT_WORTH_ASKING and needed > (free := free_memory()):
        raise InputError(
            f"{what} has about {cells:,} values and would need {size_in_words(needed)} of memory, "
            f"but only {size_in_words(free)} is free. {advice}"
        )
