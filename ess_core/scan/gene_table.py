"""The genes in or near each signal of a scan. The columns are public: they are those of its genes.csv."""

import pandas as pd

from ess_core.annotation.placing import PlacedGenes
from ess_core.results.gene_table import COLUMNS


def scan_gene_table(signals: pd.DataFrame, genes: PlacedGenes) -> pd.DataFrame:
    """A row for each gene of each credible signal that has a place, the nearest first."""
    margin, parts = genes.near / genes.base_pairs, []
    placed = signals[(signals["strength"] == "credible") & signals["position"].notna()]
    # A scan that version 0.1.0 made has no intervals.
    placed = placed.fillna({"interval_start": placed["position"], "interval_end": placed["position"]})
    for signal in placed.to_dict("records"):
        start, end, lead = signal["interval_start"], signal["interval_end"], signal["position"]
        near = genes.between(signal["chromosome"], start - margin, end + margin)
        near = near.assign(
            distance=genes.distances(near, start, end),
            lead_distance=genes.distances(near, lead, lead),
            position_unit="bp",
            **{name: signal[name] for name in ("trait", "set", "caution")},
        )
        parts.append(near.sort_values(["distance", "lead_distance"]))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=["trait", *COLUMNS]).astype({"chromosome": "str"})
