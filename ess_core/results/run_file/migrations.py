"""Bring what an older .ess file holds up to the present format, one version at a time."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from ess_core.data.meaning.groups import are_labels
from ess_core.data.options import NO_TRIAL
from ess_core.sampling.records import spaced_ladders

Manifest = dict[str, Any]
Arrays = dict[str, np.ndarray]

_FORMAT_1_MOVES = ("fast-scan", "informed", "replace-one", "uniform", "block", "even-odd")
_FORMAT_3_STEPS = (
    *("fast-scan", "mc3", "gibbs-scan", "informed", "replace-one", "linked-pair", "one-point", "uniform"),
    *("block", "adaptive", "delayed-rejection", "all-exchange", "even-odd", "tau", "share", "add-drop"),
    "reheat",
)
_FORMAT_3_MOVE_STATE = {
    **{f"plan.{name}": f"informed.{name}" for name in ("informed_cold", "informed_hot", "local_share")},
    **{f"tickets.{name}": f"informed.{name}" for name in ("uniform_share", "log_chances")},
    "tickets.holders": "informed.entries",
    "promise": "informed.foresight",
    "plan.add_drop": "add-drop.add_drop",
    "tickets.hot_sums": "add-drop.hot_sums",
    "plan.reheats": "reheat.reheats",
    "loci.entries": "reheat.entries",
    **{f"plan.{name}": f"replace-one.{name}" for name in ("replace_interval", "replace_weight")},
    **{f"pair_tickets.{name}": f"linked-pair.{name}" for name in ("keys", "count")},
    "pair_tickets.trades": "rival-pair.trades",
    "pair_tickets.trade_count": "rival-pair.count",
    **{
        f"tau_walk.{name}": f"tau.{name}"
        for name in ("largest_adaptation", "log_sd", "batch_accepted", "acceptance")
    },
    "draws.background_share": "share.background_share",
}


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


def _add_format_4(manifest: Manifest, arrays: Arrays) -> None:
    _save_moves_by_name(manifest, arrays)
    _state_what_columns_mean(arrays)
    _make_plain(manifest, arrays)
    arrays["state/restarts"] = np.array(0)
    _add_ladders(manifest, arrays)
    # The time on the clock is the nearest that an older run has to its processor time.
    manifest["record"]["processor_seconds"] = manifest["record"]["sampling_seconds"]
    arrays["state/processor_seconds"] = arrays["state/seconds"]


def _add_ladders(manifest: Manifest, arrays: Arrays) -> None:
    """Take the ladder's path through burn-in from what the thinned trace still holds of it."""
    for index, replicate in enumerate(manifest["record"]["replicates"]):
        path, replicate["ladders"] = f"record/replicates/{index}", None
        sweep, temperature = arrays[f"{path}/trace/sweep"], arrays[f"{path}/trace/temperature"]
        ladders = spaced_ladders(sweep, temperature, min(manifest["record"]["burn_in"], sweep.max(initial=0)))
        arrays[f"{path}/ladders"] = arrays[f"state/replicate{index}.ladders"] = ladders


def _state_what_columns_mean(arrays: Arrays) -> None:
    """Record the levels of factors, and how numbers and repeats were read.

    Only its name, site=b, marked an indicator. Every number was a slope, and every average plain.
    """
    described = json.loads(arrays["data/description"].tobytes())
    lists = {"levels": "predictors", "covariate_levels": "covariates", "markers.levels": "markers"}
    for key, names in lists.items():
        parts = {name: name.partition("=") for name in described.get(names, ())}
        described[key] = {
            name: (factor, label) for name, (factor, _, label) in parts.items() if factor and label
        }
    if described["provenance"] is not None:
        options, covariates = described["provenance"]["options"], arrays["data/covariates"].T
        options["numbers"] = [
            name
            for name, values in zip(described["covariates"], covariates, strict=True)
            if are_labels(name, values)
        ]
        if options.get("average_repeats") and not options.get("trial"):
            options["trial"] = [NO_TRIAL]
    arrays["data/description"] = np.frombuffer(json.dumps(described).encode(), dtype=np.uint8)


def _make_plain(manifest: Manifest, arrays: Arrays) -> None:
    """Mark an older run as plain. Its transform of "none" was the default, and no choice."""
    manifest["settings"]["model"] = "plain"
    described = json.loads(arrays["data/description"].tobytes())
    if (origin := described["provenance"]) and origin["options"].get("transform") == "none":
        del origin["options"]["transform"]
        arrays["data/description"] = np.frombuffer(json.dumps(described).encode(), dtype=np.uint8)


def _save_moves_by_name(manifest: Manifest, arrays: Arrays) -> None:
    """Put each move's state and counts under its name, and drop what follows from the settings."""
    for name in [name for name in arrays if name.endswith("ledger.proposed")]:
        replicate = name.removesuffix("ledger.proposed")
        # A trade was one predictor for two. Its row now has six places for each side.
        trades = arrays[f"{replicate}pair_tickets.trades"]
        arrays[f"{replicate}pair_tickets.trades"] = np.insert(trades, [1] * 5 + [3] * 4, -1, axis=1)
        arrays[f"{replicate}moves.rival-pair.pinned"] = np.array(0)
        for old, new in _FORMAT_3_MOVE_STATE.items():
            if replicate + old in arrays:
                arrays[f"{replicate}moves.{new}"] = arrays.pop(replicate + old)
        for kind in ("proposed", "accepted"):  # Formats 1 and 2 have only the first rows.
            for step, row in zip(_FORMAT_3_STEPS, arrays.pop(f"{replicate}ledger.{kind}"), strict=False):
                arrays[f"{replicate}counts.{step}.{kind}"] = row
        for unused in [
            key for key in arrays if key.startswith((f"{replicate}plan.", f"{replicate}tau_walk."))
        ]:
            del arrays[unused]


# The first takes format 1 to 2, and so on. Each changes its arguments.
MIGRATIONS: tuple[Callable[[Manifest, Arrays], None], ...] = (
    _add_linked_pair_move,
    _add_format_3,
    _add_format_4,
)
