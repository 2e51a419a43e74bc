"""Data that were made from summary statistics, with the check of their z scores against the LD."""

from dataclasses import dataclass, field

import pandas as pd

from ess_core.data.sufficient import SufficientData
from ess_core.data.summaries.consistency import Consistency, Finding

FINDING_NAMES = {
    Finding.AGREES: "agrees",
    Finding.FLIPPED: "flipped",
    Finding.CONTRADICTED: "contradicted",
    Finding.SUBTRACTED: "doubtful LD",
}
UNITS = {"own": "{}", "sd": "standardised {}", "log-odds": "log odds of {}", "log-hazard": "log hazard of {}"}


@dataclass(frozen=True, eq=False, repr=False)
class SummaryData(SufficientData):
    """Data from summary statistics.

    Effects are of the statistics' own effect alleles: it is the LD that is turned to suit them.

    Attributes:
        variants: A row for every variant of the region, in use or not. See `variant_table`.
        ridge: The share by which the correlations were shrunk.
        panel_size: The size of panel that was allowed for. None for the study's own LD.
        units: What the effects are in, as a key of UNITS.
    """

    variants: pd.DataFrame = field(default_factory=pd.DataFrame)
    ridge: float = 0.0
    panel_size: float | None = None
    units: str = "own"

    @property
    def has_odds_ratios(self) -> bool:
        return self.units == "log-odds"

    @property
    def step(self) -> str:
        return "SD" if self.units == "sd" else "unit"

    def scale_of(self, name: str) -> str:
        return UNITS[self.units].format(name)


def variant_table(rows: pd.DataFrame, checked: pd.Index, consistency: Consistency) -> pd.DataFrame:
    """What became of each row, of which those in `checked` were compared with the LD."""
    signs = rows.loc[checked, "sign"].to_numpy()
    # This takes the expected scores back to the scale of z.
    ratio = (rows.loc[checked, "z"] * signs / consistency.observed).abs().fillna(1.0)
    findings = pd.Series(consistency.findings, checked).map(FINDING_NAMES)
    table = rows[["variant", "chromosome", "position", "effect_allele", "other_allele", "z"]].assign(
        expected_z=consistency.expected * signs * ratio,
        panel_allele=rows["sign"].map({1: "same", -1: "other"}).where(rows["partner"] >= 0, ""),
        check=findings.reindex(rows.index).fillna(""),
        left_out=rows["lost"],
    )
    return table.reset_index(drop=True)
