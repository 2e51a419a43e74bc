"""The kernel is compiled once for each kind of model, when that kind is first used."""

import gc
from dataclasses import dataclass
from functools import cache
from typing import Any

from numba import types

from ess_core.kernel.binary import BinaryChain, BinaryDesign
from ess_core.kernel.chain import place
from ess_core.kernel.full_scan import score_neighbours
from ess_core.kernel.moves import binary_replace, screened_step  # noqa: F401 (they replace steps)
from ess_core.kernel.partners import find_partners
from ess_core.kernel.population import Population
from ess_core.kernel.products.design import Design, preload_columns, summarise
from ess_core.kernel.products.kinship import KinshipDesign
from ess_core.kernel.recording import RecordBuffers
from ess_core.kernel.responses.joint import JointChain, JointResiduals
from ess_core.kernel.responses.single import SingleChain, SingleResiduals
from ess_core.kernel.runtime.cache import CACHE_FOLDER
from ess_core.kernel.sweep import advance, advance_without_rare_moves
from ess_core.support.errors import InputError


@dataclass(frozen=True)
class Variant:
    """The classes of Struct that one kind of model uses. They decide which functions are compiled."""

    design: Any
    chain: Any
    residuals: Any
    population: Any

    def is_cached(self, with_rare_moves: bool) -> bool:
        signatures = self._signatures(with_rare_moves).items()
        return CACHE_FOLDER is not None and all(
            function._cache.holds(types) for function, types in signatures
        )

    def compile(self, with_rare_moves: bool) -> None:
        """Compile every function that Python calls, or load it from the cache."""
        was_collecting = gc.isenabled()
        gc.disable()  # numba makes so many objects that collecting would take a tenth of the time
        try:
            for function, signature in self._signatures(with_rare_moves).items():
                function.compile(signature)
        finally:
            if was_collecting:
                gc.enable()

    def _signatures(self, with_rare_moves: bool) -> dict[Any, tuple[Any, ...]]:
        design, chain, ints, floats = self.design, self.chain, types.int64[::1], types.float64[::1]
        arguments: dict[Any, tuple[Any, ...]] = {
            summarise: (design, types.float64[:, ::1]),
            preload_columns: (design, ints),
            place: (design, chain, ints, types.float64, types.float64),
            score_neighbours: (design, chain, self.residuals, types.int64),
            find_partners: (design, chain, ints, ints, ints, floats),
            advance if with_rare_moves else advance_without_rare_moves: (
                self.population,
                RecordBuffers,
                types.int64,
            ),
        }
        return {
            function: tuple(getattr(kind, "_numba_type_", kind) for kind in kinds)
            for function, kinds in arguments.items()
        }


# For each kind of products and kind of likelihood, the classes of design, chain and residuals.
_ONE, _SEVERAL = (SingleChain, SingleResiduals), (JointChain, JointResiduals)
VARIANTS: dict[tuple[str, str], tuple[Any, Any, Any]] = {
    ("independent samples", "one normal response"): (Design, *_ONE),
    ("independent samples", "several normal responses"): (Design, *_SEVERAL),
    ("related samples", "one normal response"): (KinshipDesign, *_ONE),
    ("related samples", "several normal responses"): (KinshipDesign, *_SEVERAL),
    ("sufficient statistics", "one normal response"): (Design, *_ONE),
    ("independent samples", "a binary response"): (BinaryDesign, BinaryChain, SingleResiduals),
}


def variant_for(products: str, likelihood: str) -> Variant:
    """Look a kind of model up in VARIANTS, and refuse one that is not there."""
    if (products, likelihood) not in VARIANTS:
        possible = " or ".join(kind for kind, other in VARIANTS if other == likelihood) or "other data"
        raise InputError(f"A run of {likelihood} needs {possible}, and these data are {products}.")
    return _variant(*VARIANTS[products, likelihood])


@cache
def _variant(design: Any, chain: Any, residuals: Any) -> Variant:
    fields = {"design": design, "chains": tuple[chain, ...], "residuals": residuals}
    name = f"PopulationOf{design.__name__}And{chain.__name__}"
    return Variant(design, chain, residuals, type(name, (Population,), {"__annotations__": fields}))
