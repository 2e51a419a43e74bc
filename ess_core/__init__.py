"""Bayesian variable selection by Evolutionary Stochastic Search.

The names in `__all__` are the public interface. They load on first use, so that importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ess_core.support.errors import InputError
from ess_core.version import __version__

if TYPE_CHECKING:
    from ess_core.data.files import InputFile
    from ess_core.data.loading import read
    from ess_core.model.priors.prior import Prior
    from ess_core.results.gene_table import nearby_genes
    from ess_core.results.reopening import load
    from ess_core.results.result import Result
    from ess_core.running.fit import fit
    from ess_core.running.fit_summary import fit_summary

__all__ = [
    "InputError",
    "InputFile",
    "Prior",
    "Result",
    "__version__",
    "fit",
    "fit_summary",
    "load",
    "nearby_genes",
    "read",
    "scan",
]

_HOMES = {
    "InputFile": "data.files",
    "Prior": "model.priors.prior",
    "Result": "results.result",
    "fit": "running.fit",
    "fit_summary": "running.fit_summary",
    "load": "results.reopening",
    "nearby_genes": "results.gene_table",
    "read": "data.loading",
}


def __getattr__(name: str) -> Any:
    if name == "scan":  # a package that can be called
        return import_module(f"{__name__}.scan")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
