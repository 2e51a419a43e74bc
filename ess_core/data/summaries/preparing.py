"""From a region's statistics and a panel to data that can be searched, with an account of every variant."""

import numpy as np
import pandas as pd

from ess_core.data.account import Account
from ess_core.data.marker_map import make_map, map_for
from ess_core.data.options import Options
from ess_core.data.sufficient import CorrelatedColumns
from ess_core.data.summaries.allowance import SIGNAL_COST
from ess_core.data.summaries.consistency import Consistency, Finding
from ess_core.data.summaries.data import SummaryData, variant_table
from ess_core.data.summaries.departures import wald_to_score, why_inexact
from ess_core.data.summaries.fading import fade, fitted_reach
from ess_core.data.summaries.locus import RegionRows, too_many
from ess_core.data.summaries.matching import is_frequency_of_other_allele, match_variants, settle_strands
from ess_core.data.summaries.panel import Panel
from ess_core.data.summaries.refusing import checked_ld
from ess_core.data.table import distinct
from ess_core.data.weights import Weights, weighted
from ess_core.support.arrays import Floats, chunks
from ess_core.support.errors import InputError
from ess_core.support.limits import MAX_LD_VARIANTS, MIN_SAMPLES, check_room
from ess_core.support.wording import count, shorten, some, suggestion

ASSUMED_PANEL_SIZE = 500  # about that of a population in the 1000 Genomes Project

_LEAST_SHARE_OF_SAMPLES = 0.7
_WIDEST_LOCUS, _LONGEST_CHROMOSOME = 10**7, 10**9
_SUGGESTIVE_Z = 4.0
_MASKING_INFLATION = 2.0
_REASONS = {
    Finding.CONTRADICTED: "its neighbours contradict its z",
    Finding.SUBTRACTED: "a signal only by subtracting doubtful LD",
}


def summary_data(
    source: str,
    locus: RegionRows,
    panel: Panel,
    response: str,
    options: Options,
    weights: Weights | None,
    units: str,
) -> SummaryData:
    """Match, filter and check the variants, and allow for a panel that is not the study's own."""
    rows, notes = match_variants(source, locus, panel)
    rows["variant"] = _names(rows)
    if is_frequency_of_other_allele(rows) and not any("effect_allele" in text for text in options.columns):
        notes.append(
            f"The frequencies in {source} are those of the other allele. If its effects are too, as "
            "MungeSumstats writes them, their signs are reversed: add --columns effect_allele=A2."
        )
    if (number := int((rows["lost"] == "").sum())) > MAX_LD_VARIANTS:
        raise too_many(source, number, rows)
    notes += settle_strands(rows, panel)
    if weights is None and rows["weight"].notna().any():
        given = rows.dropna(subset="weight")
        weights = Weights.of(source, given["variant"], given["weight"])
    n = _sample_size(source, rows, options)
    _filter(rows, options, weights)
    used = rows[rows["lost"] == ""]
    if used.empty:
        raise InputError(f"No variant of {source} is left. {' '.join(_losses(rows))}")
    check_room("The matrix of LD", len(used) ** 2, 16)
    z, se, signs = (used[each].to_numpy() for each in ("z", "se", "sign"))
    stretch = wald_to_score(z, se) if units == "log-odds" else np.ones(len(z))
    doubt = why_inexact(panel, used, options.n, stretch)
    is_own, z, se = options.in_sample and not doubt, z * stretch, se / stretch
    # With the study's own LD, a missing call was filled with the mean, which weakens r just as using n does.
    own_n = n if is_own else (used["n"] * n / _usual(used["n"])).fillna(n).to_numpy()
    with_response = z / np.sqrt(z**2 + np.maximum(own_n - 2, 1))
    scores = signs * with_response * np.sqrt(n)
    assumed = n if options.in_sample else ASSUMED_PANEL_SIZE
    size = None if is_own else options.panel_size or panel.size or assumed
    ld = panel.correlations(used["partner"].to_numpy())
    ld, consistency, mending = checked_ld(source, panel.source, scores, ld, n, size)
    for finding, reason in _REASONS.items():
        rows.loc[used.index[consistency.findings == finding], "lost"] = reason
    is_flipped, kept = consistency.findings == Finding.FLIPPED, consistency.kept
    if consistency.panel_size is not None:
        mending += _fade(ld, used, consistency)
    length = np.sqrt(n - 1) / (se * np.sqrt(z**2 + own_n - 2))
    has_units = bool(np.isfinite(length[kept]).all())
    names = pd.Index(used["variant"][kept], dtype=object)
    columns = CorrelatedColumns(
        names,
        _turned(ld, np.where(is_flipped, -signs, signs), consistency),
        length[kept] if has_units else np.full(len(names), np.sqrt(n - 1)),
    )
    notes += [
        *mending,
        *_changes(used, is_flipped, panel),
        *_losses(rows),
        *_breadth(used, consistency),
        _allowance(consistency, panel, options, doubt),
        *([] if has_units else ["There are no standard errors, so effects are in standard deviations."]),
    ]
    lost = rows[rows["lost"] != ""].groupby("lost", sort=False)["variant"]
    alleles, others = (used[each][kept].to_numpy(dtype=object) for each in ("effect_allele", "other_allele"))
    data = SummaryData(
        columns,
        with_response[kept],
        float(np.sqrt(n - 1)),
        response,
        n,
        map_for(names, [make_map(used["variant"], used["chromosome"], used["position"], "bp")]),
        notes=tuple(notes),
        account=Account(
            left_out={str(reason): tuple(who) for reason, who in lost},
            counted_alleles=alleles if alleles.any() else None,
            other_alleles=others if others.any() else None,
        ),
        inflation=float(consistency.allowance.inflation),
        variants=variant_table(rows, used.index, consistency),
        ridge=consistency.allowance.ridge,
        panel_size=consistency.panel_size,
        units=units if has_units else "sd",
    )
    known = pd.Index(rows["variant"], dtype=object)
    if weights is not None:
        weights.check_names(known)
    return weighted(data, weights, known, options)


def _names(rows: pd.DataFrame) -> pd.Index:
    """A variant without a name is called by its place, or else by its row. Those in use keep theirs."""
    made = [
        name or (f"{chromosome}:{position:.0f}" if chromosome and position > 0 else f"variant{row + 1}")
        for row, name, chromosome, position in rows[["variant", "chromosome", "position"]].itertuples()
    ]
    order = np.argsort((rows["lost"] != "").to_numpy(), kind="stable")
    return distinct([made[place] for place in order], "")[0][np.argsort(order)]


def _usual(sizes: pd.Series) -> float:
    """The sample size of a variant that all the study's samples have. A few odd rows cannot set it."""
    return float(sizes.dropna().quantile(0.9, interpolation="higher")) if sizes.notna().any() else np.nan


def _sample_size(source: str, rows: pd.DataFrame, options: Options) -> int:
    n = options.n or _usual(rows.loc[rows["lost"] == "", "n"])
    if not n >= MIN_SAMPLES:
        raise InputError(
            f"{source} does not give the number of samples. State it (--n). For cases and controls, it is "
            "4 / (1/cases + 1/controls).",
            "n",
        )
    return round(n)


def _filter(rows: pd.DataFrame, options: Options, weights: Weights | None) -> None:
    for name in pd.Index(options.exclude, dtype=object).difference(pd.Index(rows["variant"])):
        raise InputError(f"There is no variant {name!r}. {suggestion(name, rows['variant'])}", "exclude")
    frequency = rows["frequency"].fillna(rows["panel_frequency"])
    if options.min_maf and frequency.isna().all():
        raise InputError("Neither the statistics nor the panel give allele frequencies.", "min_maf")
    is_rare = np.minimum(frequency, 1 - frequency) < options.min_maf
    least = _LEAST_SHARE_OF_SAMPLES * _usual(rows.loc[rows["lost"] == "", "n"])
    for reason, is_lost in {
        "excluded": rows["variant"].isin(options.exclude),
        "a prior weight of 0": rows["variant"].isin([] if weights is None else weights.zeros),
        f"minor allele frequency below {options.min_maf:g}": is_rare,
        f"tested in under {_LEAST_SHARE_OF_SAMPLES:.0%} of the samples": rows["n"] < least,
    }.items():
        rows.loc[is_lost & (rows["lost"] == ""), "lost"] = reason


def _fade(ld: Floats, used: pd.DataFrame, consistency: Consistency) -> list[str]:
    """Let the LD fade in place if it should, by position or else by the order of the rows, and say so."""
    places, unit = np.arange(len(used), dtype=float), "rows"
    if used["position"].notna().all():
        places = pd.factorize(used["chromosome"])[0] * _LONGEST_CHROMOSOME + used["position"].to_numpy()
        unit = "bp"
    reach = fitted_reach(consistency.mended, ld, places, consistency.kept, consistency.allowance)
    fade(ld, places, reach)
    if np.isinf(reach):
        return []
    return [
        f"The z scores do not share the panel's distant LD, so it is made to fade over {reach:,.0f} {unit}."
    ]


def _turned(ld: Floats, signs: Floats, consistency: Consistency) -> Floats:
    """The ridged LD of the kept variants, for the statistics' alleles. It may overwrite `ld`."""
    kept = consistency.kept
    if not kept.all():
        ld, signs = ld[np.ix_(kept, kept)], signs[kept]
    for part in chunks(*ld.shape):
        ld[part] *= np.outer(signs[part] * (1 - consistency.allowance.ridge), signs)
    np.fill_diagonal(ld, 1.0)
    return ld


def _by_strength(rows: pd.DataFrame) -> str:
    ordered = rows.sort_values("z", key=np.abs, ascending=False, kind="stable")[["variant", "z"]].to_numpy()
    return some([name if np.isnan(z) else f"{shorten(name)} (z = {z:.1f})" for name, z in ordered], 3)


def _changes(used: pd.DataFrame, is_flipped: np.ndarray, panel: Panel) -> list[str]:
    said = []
    if swapped := int((used["sign"] < 0).sum()):
        said.append(
            f"{panel.source} counts the other allele at {count(swapped, 'variant')}, which is allowed for."
        )
    if is_flipped.any():
        said.append(
            f"Mended {count(int(is_flipped.sum()), 'flipped allele')}, whose z had the opposite sign to what "
            f"its neighbours predict: {_by_strength(used[is_flipped])}."
        )
    return said


def _losses(rows: pd.DataFrame) -> list[str]:
    """A sentence for each reason, after a warning if a lost variant is as strong as any that is kept."""
    lost, strength = rows[rows["lost"] != ""], rows["z"].abs()
    said = [
        f"Left out {count(len(who), 'variant')} ({reason}): {_by_strength(who)}."
        for reason, who in lost.groupby("lost", sort=False)
    ]
    best = max(strength[rows["lost"] == ""].max(), _SUGGESTIVE_Z)
    if len(stronger := lost[strength[lost.index] > best]):
        said.insert(
            0,
            f"The strongest variant is left out: {_by_strength(stronger)}. If it is the cause, a signal will "
            "point at its neighbours.",
        )
    return said


def _breadth(used: pd.DataFrame, consistency: Consistency) -> list[str]:
    is_wide = used["chromosome"].nunique() > 1 or np.ptp(used["position"].to_numpy()) > _WIDEST_LOCUS
    if not is_wide or consistency.allowance.inflation < 1.2:
        return []
    return ["These span many loci, and each widens the allowance for all. One region at a time finds more."]


def _allowance(consistency: Consistency, panel: Panel, options: Options, doubt: str) -> str:
    ridge, inflation = consistency.allowance
    if consistency.panel_size is None:
        return "The LD is the study's own, so it is taken as exact."
    if options.in_sample:
        cause = f"{doubt or 'The z scores are not quite those of this LD'}, so the LD is not taken as exact"
    elif options.panel_size or panel.size:
        cause = f"The LD is from a panel of {consistency.panel_size:,.0f} samples"
    else:
        cause = f"The LD is taken to be from a panel of {ASSUMED_PANEL_SIZE} other samples (--panel-size)"
    divided = f", and chi-squares divided by {inflation:.2f}" if inflation >= 1.005 else ""
    said = f"{cause}. To allow for its errors, correlations are shrunk by {ridge:.1%}{divided}."
    if inflation < _MASKING_INFLATION:
        return said
    return (
        f"{said} So a further signal with a z under about {np.sqrt(SIGNAL_COST * inflation):.0f} goes unseen."
    )
