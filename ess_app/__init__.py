"""The dashboard and the `ess` command. In a notebook, `plot` and `report` show a result."""

from importlib import import_module
from typing import Any

__all__ = ["plot", "report"]


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module(f"{__name__}.figures.notebook").plot
    if name == "report":
        return import_module(f"{__name__}.report")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
