"""Pair each row of statistics with a variant of the panel, and settle whether they count the same allele."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.marker_map import bare_name
from ess_core.data.summaries.locus import RegionRows
from ess_core.data.summaries.panel import Panel
from ess_core.support.arrays import Bools, Floats
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_UNKNOWN_ALLELES = ("", "0", ".")
_LEAST_OVERLAP = 0.1  # Between two builds, a few positions agree by chance.
_TELLING_FREQUENCY = 0.1  # the distance from a half
_TELLING_LD, _TELLING_Z = 0.7, 3.0


class Matched(NamedTuple):
    """The rows of statistics, with more columns, and what was done, in sentences.

    `partner` is the variant's place in the panel. `sign` is -1 where the panel counts the other allele.
    `lost` is the reason that a row is left out, or "".
    """

    rows: pd.DataFrame
    notes: list[str]


def match_variants(source: str, locus: RegionRows, panel: Panel) -> Matched:
    rows = locus.rows.assign(partner=-1, sign=1.0, is_complement=False, lost="").astype({"lost": object})
    are_known = rows["variant"].any() or rows["position"].notna().any()
    if (panel.variants["variant"] == "").all() or not are_known:
        rows["partner"] = _in_order(source, locus, panel)
        notes = [f"{panel.source} is taken to have the variants of {source}, in that order and coding."]
    else:
        rows, notes = _paired(source, rows, panel), []
    rows.loc[rows["z"].isna(), "lost"] = "no usable statistic"
    _lose_repeats(rows)
    found = rows.index[rows["lost"] == ""]
    usable, frequencies = panel.survey(rows.loc[found, "partner"].to_numpy())
    rows.loc[found[~usable], "lost"] = "constant or missing in the panel"
    rows["panel_frequency"] = pd.Series(frequencies, found)
    partners = panel.variants.reindex(rows["partner"]).set_axis(rows.index)
    rows["has_alleles"] = (rows["effect_allele"] != "") & ~partners["counted"].fillna("").isin(
        _UNKNOWN_ALLELES
    )
    rows["is_ambiguous"] = rows["has_alleles"] & (
        (rows["effect_allele"].map(_complement) == rows["other_allele"])
        | (partners["counted"].fillna("").map(_complement) == partners["other"])
    )
    if not notes and not rows["has_alleles"].any():
        notes.append(
            f"{source} and {panel.source} do not both give alleles, so they are taken to count the same."
        )
    is_unplaced = rows["position"].isna()
    rows.loc[is_unplaced, ["chromosome", "position"]] = partners.loc[is_unplaced, ["chromosome", "position"]]
    rows["variant"] = rows["variant"].where(rows["variant"] != "", partners["variant"].fillna(""))
    return Matched(rows, notes)


def settle_strands(rows: pd.DataFrame, panel: Panel) -> list[str]:
    """Give A/T and C/G variants their sign, or leave them out. Their alleles fit either strand."""
    used = rows[(rows["lost"] == "") & rows["has_alleles"]]
    plain, ambiguous = used[~used["is_ambiguous"]], used[used["is_ambiguous"]]
    turned = plain["is_complement"].to_numpy(dtype=bool)
    if not turned.any():
        return []  # The files share a strand. The check of z against LD finds any exception.
    notes = [f"The panel has {count(int(turned.sum()), 'variant')} on the other strand."]
    if not len(ambiguous):
        return notes
    if turned.all():
        rows.loc[ambiguous.index, "sign"] *= -1
        return notes
    ours, theirs = ambiguous["frequency"] - 0.5, (ambiguous["panel_frequency"] - 0.5) * ambiguous["sign"]
    is_telling = np.minimum(ours.abs(), theirs.abs()) >= _TELLING_FREQUENCY
    agreement = np.where(is_telling, np.sign(ours * theirs), _agreement_with_ld(ambiguous, plain, panel))
    rows.loc[ambiguous.index[agreement < 0], "sign"] *= -1
    rows.loc[ambiguous.index[agreement == 0], "lost"] = "A/T or C/G, on an unknown strand"
    if settled := int((agreement != 0).sum()):
        notes.append(f"Settled the strand of {count(settled, 'A/T or C/G variant')} by frequency or by LD.")
    return notes


def is_frequency_of_other_allele(rows: pd.DataFrame) -> bool:
    """Whether the file's frequencies are plainly those of the allele that it seems not to count."""
    used = rows[(rows["lost"] == "") & rows["has_alleles"]]
    products = ((used["frequency"] - 0.5) * (used["panel_frequency"] - 0.5) * used["sign"]).dropna()
    # A column of minor allele frequencies says nothing.
    return len(products) >= 20 and (products < 0).mean() > 0.9 and used["frequency"].max() > 0.55


def _agreement_with_ld(ambiguous: pd.DataFrame, plain: pd.DataFrame, panel: Panel) -> Floats:
    """1 where a close neighbour's z bears the present sign out, -1 where it denies it, and otherwise 0."""
    is_strong: Bools = (ambiguous["z"].abs() >= _TELLING_Z).to_numpy()
    strong, witnesses = ambiguous[is_strong], plain[plain["z"].abs() >= _TELLING_Z]
    agreement = np.zeros(len(ambiguous))
    if len(strong) and len(witnesses):
        among_all = panel.correlations(np.append(strong["partner"], witnesses["partner"]))
        ld = among_all[: len(strong), len(strong) :]
        best = np.abs(ld).argmax(axis=1)
        r, theirs = ld[np.arange(len(ld)), best], (witnesses["z"] * witnesses["sign"]).to_numpy()[best]
        agreement[is_strong] = np.sign(strong["z"] * strong["sign"] * r * theirs) * (np.abs(r) >= _TELLING_LD)
    return agreement


def _in_order(source: str, locus: RegionRows, panel: Panel) -> np.ndarray:
    """The panel may be of the whole file, or of the region alone."""
    size = len(panel.variants)
    if size not in (locus.total, len(locus.rows)):
        raise InputError(
            f"{source} has {count(len(locus.rows), 'variant')} and {panel.source} has {size:,}, and they "
            "do not both name them, so they cannot be matched. Name the variants in both, or give the same "
            "ones in the same order.",
            "ld",
        )
    return locus.rows.index.to_numpy() if size == locus.total else np.arange(size)


def _paired(source: str, rows: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    """Pair rows with the panel by name or place. Of several candidates, the best fit of alleles wins."""
    theirs = panel.variants
    if not theirs["variant"].isin(rows["variant"]).any() and not theirs["counted"].any():
        suffixed = theirs["variant"].str.extract(r"^(.+)_([ACGT]+)$")  # as PLINK's --recode A names them
        theirs = theirs.assign(variant=suffixed[0].fillna(""), counted=suffixed[1].fillna(""))
    is_near = theirs["variant"].isin(rows["variant"]) | theirs["position"].isin(rows["position"].dropna())
    left = rows[["variant", "position", "effect_allele", "other_allele"]].assign(on=_keys(rows["chromosome"]))
    right = theirs[is_near].assign(on=lambda near: _keys(near["chromosome"]))
    left, right = left.reset_index(names="row"), right.reset_index(names="partner")
    by_name = left[left["variant"] != ""].merge(right, on="variant", suffixes=("", "_panel"))
    _check_build(source, panel.source, by_name)
    by_place = left.dropna(subset="position").merge(right, on=["on", "position"], suffixes=("", "_panel"))
    pairs = pd.concat([by_name, by_place], ignore_index=True)
    alleles = pairs[["effect_allele", "other_allele", "counted", "other"]].to_numpy()
    fits = np.array([_orientation(*four) for four in alleles], dtype=float).reshape(-1, 2)
    pairs = pairs.assign(sign=fits[:, 0], is_complement=fits[:, 1] > 0)
    best = pairs[pairs["sign"] != 0].sort_values("is_complement", kind="stable").drop_duplicates("row")
    _check_overlap(source, rows, panel, len(best), pairs["row"].nunique())
    rows["lost"] = np.where(rows.index.isin(pairs["row"]), "other alleles in the panel", "not in the panel")
    for column in ("partner", "sign", "is_complement"):
        rows.loc[best["row"], column] = best[column].to_numpy()
    rows.loc[best["row"], "lost"] = ""
    return rows


def _orientation(effect: str, other: str, counted: str, uncounted: str) -> tuple[int, bool]:
    """The sign, or 0 if the alleles differ, and whether the panel is on the other strand."""
    counted, uncounted = (
        "" if allele in _UNKNOWN_ALLELES else allele.upper() for allele in (counted, uncounted)
    )
    if not effect or not counted:
        return 1, False
    strands = [(effect, other)]
    if len(effect) == 1 and len(other) <= 1:
        strands.append((_complement(effect), _complement(other)))
    for is_complement, (first, second) in enumerate(strands):
        is_open = not second or not uncounted
        if first == counted and (is_open or second == uncounted):
            return 1, bool(is_complement)
        if is_open and (first == uncounted or second == counted or not (second or uncounted)):
            return -1, bool(is_complement)
        if (first, second) == (uncounted, counted):
            return -1, bool(is_complement)
    return 0, False


def _lose_repeats(rows: pd.DataFrame) -> None:
    """Leave out rows that repeat a variant of the panel. One stays if they agree, and otherwise none."""
    used = rows[rows["lost"] == ""]
    aligned = (used["z"] * used["sign"]).groupby(used["partner"])
    rows.loc[used.index[used["partner"].duplicated()], "lost"] = "a repeat of another row"
    disagree = aligned.transform("max") - aligned.transform("min") > 0.01
    rows.loc[used.index[disagree], "lost"] = "repeated, with different statistics"


def _check_build(source: str, panel: str, by_name: pd.DataFrame) -> None:
    placed = by_name.dropna(subset=["position", "position_panel"])
    # Programs differ by one on where an insertion or a deletion is.
    moved = placed[(placed["position"] - placed["position_panel"]).abs() > 1]
    if len(moved) > len(placed) / 2:
        first = moved.iloc[0]
        raise InputError(
            f"{source} and {panel} seem to be on different genome builds: {len(moved):,} of the "
            f"{len(placed):,} variants that both name are at different positions, such as {first['variant']} "
            f"at {first['position']:,.0f} and {first['position_panel']:,.0f}. Lift one over. Or, to go by "
            "names and use the panel's positions, add --columns position=none.",
            "ld",
        )


def _check_overlap(source: str, rows: pd.DataFrame, panel: Panel, matched: int, met: int) -> None:
    theirs = panel.variants
    span = theirs[theirs["position"].between(rows["position"].min(), rows["position"].max())]
    possible = int(_keys(span["chromosome"]).isin(_keys(rows["chromosome"])).sum()) or len(theirs)
    if matched and matched >= max(_LEAST_OVERLAP * min(possible, len(rows)), met / 2):
        return

    def shown(variants: pd.DataFrame) -> str:
        return some([
            name if np.isnan(position) else f"{name} at {chromosome}:{position:.0f}".removeprefix(" at ")
            for name, chromosome, position in variants[["variant", "chromosome", "position"]].to_numpy()[:2]
        ])  # fmt: skip

    alleles = f", and {met - matched:,} more are there with other alleles" if met > matched else ""
    raise InputError(
        f"Only {matched:,} of the {count(len(rows), 'variant')} of {source} are in {panel.source}{alleles}. "
        f"They may be on different genome builds or of different regions, or name their variants "
        f"differently: the first has {shown(rows)}; the panel has {shown(span if len(span) else theirs)}.",
        "ld",
    )


def _keys(chromosomes: pd.Series) -> pd.Series:
    """The same for chr1 and 1, and for X and PLINK's 23."""
    keys = {name: bare_name(name) for name in chromosomes.unique()}
    return chromosomes.map({name: "x" if key == "23" else key for name, key in keys.items()}).astype(object)


def _complement(allele: str) -> str:
    return allele.translate(_COMPLEMENT)
