"""Take one region's rows out of an association file of any length, or list the regions to choose from."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.data.marker_map import bare_name, natural_order
from ess_core.data.options import parse_region
from ess_core.data.summaries.association_file import numbers_in, with_alleles, with_statistics
from ess_core.data.summaries.panel import PLACE_IN_NAME
from ess_core.support.errors import Answer, InputError
from ess_core.support.limits import MAX_LD_VARIANTS
from ess_core.support.wording import shorten, some

_MOST_ROWS = 20 * MAX_LD_VARIANTS  # A panel may lack most of them, and a file may hold several traits.
_FLANK = 500_000
_REGIONS_LISTED = 10


class RegionRows(NamedTuple):
    """A region's rows, indexed by their place among the `total` rows of the file."""

    rows: pd.DataFrame
    total: int


def read_locus(
    source: str, blocks: Iterable[pd.DataFrame], region: str | None, panel_places: Callable[[], pd.DataFrame]
) -> RegionRows:
    """Read a region's rows, and hold no others.

    `panel_places` is asked for if the file gives no positions.
    """
    wanted = None if region is None else parse_region(region)
    kept: list[pd.DataFrame] = []
    peaks: list[pd.DataFrame] = []
    chromosomes: set[str] = set()
    total = inside = 0
    for unplaced in blocks:
        total += len(unplaced)
        block = _placed(unplaced, panel_places)
        if wanted is not None:
            names = block["chromosome"].cat.categories
            chromosomes.update(names)
            same = [name for name in names if bare_name(name.strip()) == bare_name(wanted.chromosome)]
            block = block[
                block["chromosome"].isin(same) & block["position"].between(wanted.start, wanted.end)
            ]
        if len(block):
            inside += len(block)
            kept.append(with_statistics(block))
        if inside > _MOST_ROWS:
            peaks, kept = [_peaks(pd.concat([*peaks, *kept]))], []
    if peaks:
        raise too_many(source, inside, peaks[0])
    if not total:
        raise InputError(f"{source} has no rows of statistics. Of PLINK's tests, only ADD is used.")
    if not kept:
        has = f"It has the chromosomes {some(natural_order(list(chromosomes)), 30)}, in base pairs."
        unplaced_note = "Neither it nor the panel says where its variants are."
        raise InputError(
            f"{source} has no variant in {region}. {has if chromosomes else unplaced_note}", "region"
        )
    rows = with_alleles(pd.concat(kept))
    chromosome = rows["chromosome"].astype(object).fillna("").map(str.strip).astype(object)
    return RegionRows(rows.assign(chromosome=chromosome), total)


def too_many(source: str, number: int, rows: pd.DataFrame) -> InputError:
    """The refusal of more variants than a run takes, with the strongest regions as its answers."""
    peaks, answers = _peaks(rows), list[Answer]()
    while len(peaks) and len(answers) < _REGIONS_LISTED:
        top = peaks.iloc[0]
        is_near = (peaks["chromosome"] == top["chromosome"]) & (
            (peaks["position"] - top["position"]).abs() <= 2 * _FLANK
        )
        # Where one region is all that there is, it is too dense, and must be narrower.
        flank = _FLANK if answers or not is_near.all() else np.ptp(peaks["position"]) / 4 or _FLANK / 10
        region = f"{top['chromosome']}:{max(top['position'] - flank, 0):.0f}-{top['position'] + flank:.0f}"
        name = top.get("variant")
        label = (
            shorten(name) if isinstance(name, str) and name else f"{top['chromosome']}:{top['position']:.0f}"
        )
        answers.append(Answer(f"Around {label}, z = {top['z']:.1f}", {"region": region}))
        peaks = peaks[~is_near]
    advice = "Choose a region. These are the strongest." if answers else "Cut it down to one region."
    return InputError(
        f"{source} gives {number:,} variants, and a run takes {MAX_LD_VARIANTS:,} at most. {advice}",
        "region",
        answers,
    )


def _peaks(rows: pd.DataFrame) -> pd.DataFrame:
    """The strongest row of each stretch, the strongest first."""
    rows = rows[rows.columns.intersection(["variant", "chromosome", "position", "z"])]
    rows = rows.dropna(subset=["chromosome", "position", "z"]).reset_index(drop=True)
    stretches = [rows["chromosome"], rows["position"] // (_FLANK // 5)]
    best = rows["z"].abs().groupby(stretches, observed=True).idxmax()
    return rows.loc[best].sort_values("z", key=np.abs, ascending=False, kind="stable")


def _placed(block: pd.DataFrame, panel_places: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """Give rows a place: their own, or that in names such as 1:12345:A:G, or the panel's."""
    if "chromosome" in block and "position" in block:
        return block.astype({"chromosome": "category"}).assign(
            position=numbers_in(block["position"], are_whole=True)
        )
    names = block["variant"].astype(str) if "variant" in block else pd.Series("", block.index)
    if names.head(100).str.match(PLACE_IN_NAME).mean() > 0.5:
        chromosome, position = (cells for _, cells in names.str.extract(PLACE_IN_NAME).items())
    else:
        chromosome, position = (cells for _, cells in panel_places().reindex(names).items())
    return block.assign(chromosome=pd.Categorical(chromosome.to_numpy()), position=position.to_numpy(float))
