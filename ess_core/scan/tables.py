"""Outcomes as the tables that users read. The columns are part of the folder's format."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ess_core.scan.outcome import UNCHECKED, Outcome
from ess_core.scan.trait_places import TraitPlaces

_TRAIT_COLUMNS: dict[str, Any] = {
    "trait": object,
    "verdict": object,
    "p_any_signal": float,
    "credible_sets": "Int64",
    "weak_signals": "Int64",
    "mean_model_size": float,
    "top_predictor": object,
    "top_pip": float,
    "n": "Int64",
    "p": "Int64",
    "seed": "Int64",
    "burn_in": "Int64",
    "sweeps": "Int64",
    "stop_reason": object,
    "largest_mcse": float,
    "reason": object,
    "concerns": object,
    "cautions": "Int64",
    "background_share": float,
    "model": object,
}
_SIGNAL_COLUMNS: dict[str, Any] = {
    "trait": object,
    "set": "int64",
    "strength": object,
    "probability": float,
    "lead": object,
    "lead_pip": float,
    "effect_if_included": float,
    "chromosome": object,
    "position": float,
    "region": object,
    "size": "int64",
    "min_abs_correlation": float,
    "members": object,
    "verdict": object,
    "caution": object,
    "interval_start": float,
    "interval_end": float,
    "raising_allele": object,
    "scale": object,
    "effect_of": object,
}


def trait_table(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    rows = [
        {
            **vars(outcome),
            "trait": outcome.name,
            "credible_sets": _count(outcome, "credible"),
            "weak_signals": _count(outcome, "weak"),
            "cautions": _cautions(outcome),
        }
        for outcome in outcomes
    ]
    return pd.DataFrame(rows, columns=list(_TRAIT_COLUMNS)).astype(_TRAIT_COLUMNS).set_index("trait")


def signal_table(outcomes: Sequence[Outcome], places: TraitPlaces | None = None) -> pd.DataFrame:
    """A row for each signal of each trait. `cis_or_trans` is blank unless `places` has the trait."""
    rows = [
        {
            **vars(signal),
            "trait": outcome.name,
            "set": number,
            "size": len(signal.members),
            "members": " | ".join(signal.members),
            "verdict": outcome.verdict,
        }
        for outcome in outcomes
        for number, signal in enumerate(outcome.signals, 1)
    ]
    table = pd.DataFrame(rows, columns=list(_SIGNAL_COLUMNS)).astype(_SIGNAL_COLUMNS)
    return table.assign(cis_or_trans=places.kinds(table) if places and len(places.places) else "")


def _cautions(outcome: Outcome) -> int | None:
    if outcome.failed or outcome.concerns == UNCHECKED:
        return None
    return sum(bool(signal.caution) for signal in outcome.signals)


def _count(outcome: Outcome, strength: str) -> int | None:
    return None if outcome.failed else sum(signal.strength == strength for signal in outcome.signals)
