"""Every compiled function that Python calls, with its one signature."""

from typing import Any

from numba import types

from ess_core.kernel.chain import Chain, place
from ess_core.kernel.design import Design, summarise
from ess_core.kernel.full_scan import Residuals, score_neighbours
from ess_core.kernel.partners import find_partners
from ess_core.kernel.population import Population
from ess_core.kernel.recording import RecordBuffers
from ess_core.kernel.runtime.compiling import CACHE_FOLDER
from ess_core.kernel.sweep import advance

_SIGNATURES: dict[Any, tuple[Any, ...]] = {
    summarise: (Design, types.float64[::1], types.float64[:, ::1]),
    place: (Design, Chain, types.int64[::1], types.float64),
    score_neighbours: (Design, Chain, Residuals, types.int64),
    find_partners: (Design, Chain, types.int64, types.int64[::1], types.float64[::1]),
    advance: (Population, RecordBuffers, types.int64),
}


def is_cached() -> bool:
    return CACHE_FOLDER is not None and len({file.name for file in CACHE_FOLDER.rglob("*.nbc")}) >= len(
        _SIGNATURES
    )


def compile_all() -> None:
    for function, arguments in _SIGNATURES.items():
        function.compile(tuple(getattr(argument, "_numba_type_", argument) for argument in arguments))
        function.disable_compile()
