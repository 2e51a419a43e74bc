"""Bring what an older .ess file holds up to the present format, one version at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

Manifest = dict[str, Any]
Arrays = dict[str, np.ndarray]

_FORMAT_1_MOVES = ("fast-scan", "informed", "replace-one", "uniform", "block", "even-odd")


def _add_linked_pair_move(manifest: Manifest, arrays: Arrays) -> None:
    """The run goes on without it, so its moves are spelt out."""
    settings = manifest["settings"]
    if settings["sampler"] == "tuned" and settings["moves"] is None:
        settings["moves"] = list(_FORMAT_1_MOVES)
    for name in [name for name in arrays if name.endswith("ledger.proposed")]:
        replicate = name.removesuffix("ledger.proposed")
        for counts in (name, f"{replicate}ledger.accepted"):
            arrays[counts] = np.insert(arrays[counts], 5, 0, axis=0)
        arrays[f"{replicate}plan.linked_pairs"] = arrays[f"{replicate}pair_tickets.count"] = np.array(0)
        arrays[f"{replicate}pair_tickets.keys"] = np.zeros(0, np.int64)


def _add_format_3(manifest: Manifest, arrays: Arrays) -> None:
    _add_background_share(manifest, arrays)
    _add_diffuse_moves(manifest, arrays)


def _add_diffuse_moves(manifest: Manifest, arrays: Arrays) -> None:
    """The run goes on without add-drop and reheat. Its moves are spelt out if it could have used them."""
    settings = manifest["settings"]
    is_capped = manifest["record"]["max_size"] < len(arrays["record/replicates/0/inclusion"])
    if settings["sampler"] == "tuned" and settings["moves"] is None and is_capped:
        settings["moves"] = [*_FORMAT_1_MOVES, "linked-pair"]
    for name in [name for name in arrays if name.endswith("ledger.proposed")]:
        replicate = name.removesuffix("ledger.proposed")
        arrays[f"{replicate}plan.add_drop"] = arrays[f"{replicate}plan.reheats"] = np.array(0)
        arrays[f"{replicate}pair_tickets.trades"] = np.zeros((0, 3), np.int64)
        arrays[f"{replicate}pair_tickets.trade_count"] = np.array(0)
        arrays[f"{replicate}loci.entries"] = np.zeros((0, 0), np.int32)
        arrays[f"{replicate}tickets.hot_sums"] = np.zeros(0)


def _add_background_share(manifest: Manifest, arrays: Arrays) -> None:
    """Older runs had no kinship, so h was zero throughout."""
    for index, replicate in enumerate(manifest["record"]["replicates"]):
        for table in ("trace", "draws"):
            path = f"record/replicates/{index}/{table}"
            replicate[table]["background_share"] = None
            arrays[f"{path}/background_share"] = np.zeros_like(arrays[f"{path}/log_tau"])


# The first takes format 1 to 2, and so on. Each changes its arguments.
MIGRATIONS: tuple[Callable[[Manifest, Arrays], None], ...] = (_add_linked_pair_move, _add_format_3)
