"""Markdown tables, and the line that says where their figures come from."""

import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numba
import psutil

from ess_core.version import __version__


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def figure(value: float, digits: int = 2) -> str:
    """Rounded to significant digits, and never with an exponent."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if rounded >= 10**digits else f"{rounded:f}".rstrip("0").rstrip(".")


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    return (
        f"ESS Explorer {__version__}, Python {platform.python_version()}, numba {numba.__version__}, "
        f"{platform.system()}; {model[1] if model else platform.machine()}, {psutil.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB."
    )
