"""What a region looks like, on the page and in the figure alike. Positions are in the unit that is shown."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from ess_app.plots.callouts import ems
from ess_app.plots.peaks import thin_peaks
from ess_app.plots.style import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION
from ess_app.text.markup import short_label
from ess_core.data.marker_map import UNPLACED
from ess_core.results.loci import Locus, Stretch
from ess_core.support.wording import chromosome_name, shorten

# LocusZoom's five steps of r² and its purple lead, in hues that the colour-blind can tell apart.
LINKAGE_COLOURS = ("#3d63b8", SKY, GREEN, ORANGE, VERMILION)
LINKAGE_STEPS = ("0", "0.2", "0.4", "0.6", "0.8", "1")
LEAD_COLOUR = "#a349d1"
MAX_MARKERS = 3_000
_MOST_TRIED = 150  # genes, for a place with a name
_BESIDE_LEAD = 0.07  # as a share of the width
_GAP_EMS = 0.7


def axis_label(locus: Locus) -> str:
    name, units = locus.chromosome.name, locus.chromosome.units
    if name is None or name == UNPLACED:
        return f"{'Predictor' if name is None else 'Unplaced marker'}, in the order of the file"
    return units.axis_label(chromosome_name(short_label(name)))


def region_title(locus: Locus) -> str:
    """Name the region, as in "Signal 1, on chromosome 2 at 0.608 to 0.616 Mb"."""
    dataset, name = locus.result.dataset, locus.chromosome.name
    if locus.genes is not None and locus.gene is not None:
        subject, *ends = locus.genes.genes.loc[locus.gene, ["name", "left", "right"]]
        subject = f"Around {short_label(subject)}"
    elif locus.own is None:
        subject, ends = f"Around {short_label(dataset.predictors.names[locus.chosen])}", list(locus.core)
    else:
        subject, ends = signal_name(locus.own, is_own=True), list(locus.core)
    if name is None or name == UNPLACED:
        return subject
    return f"{subject}, on {chromosome_name(short_label(name))} at {locus.chromosome.units.stretch(*ends)}"


def signal_name(stretch: Stretch, is_own: bool) -> str:
    if not is_own:
        return str(stretch.number or "weaker")
    return f"Signal {stretch.number}" if stretch.number else "Weaker signal"


def markers_between(locus: Locus, start: float, end: float) -> pd.DataFrame:
    """List the markers to draw.

    Of very many, only the peaks and the members of signals. Those to be drawn on top come last.
    """
    posterior, chromosome = locus.posterior, locus.chromosome
    rows = chromosome.rows_between(start / chromosome.units.scale, end / chromosome.units.scale)
    inside = chromosome.predictors[rows]
    is_member = np.isin(inside, [] if locus.own is None else locus.own.signal.members)
    peaks = [
        thin_peaks(values[inside], MAX_MARKERS // 2)
        for values in (posterior.inclusion, posterior.single_predictor_scores)
    ]
    kept = np.unique(np.concatenate([*peaks, np.flatnonzero(is_member | (inside == locus.chosen))]))
    r_squared, steps = locus.r_squared(inside[kept]), len(LINKAGE_COLOURS)
    is_lead = inside[kept] == locus.lead
    colours = np.array(LINKAGE_COLOURS)[np.minimum((steps * r_squared).astype(int), steps - 1)]
    columns = {
        "predictor": inside[kept],
        "x": chromosome.positions[rows][kept] * chromosome.units.scale,
        "probability": posterior.inclusion[inside[kept]],
        "score": posterior.single_predictor_scores[inside[kept]],
        "r_squared": r_squared,
        "colour": np.where(is_lead, LEAD_COLOUR, colours),
        "is_member": is_member[kept],
        "is_lead": is_lead,
    }
    return pd.DataFrame(columns).sort_values(["is_lead", "is_member", "r_squared"])


def above_lead(markers: pd.DataFrame, width: float) -> list[tuple[float, float]]:
    """Where the lead's name goes, if it is among these: over it, and over any higher dot close beside it."""
    return [
        (x, markers["score"][(markers["x"] - x).abs() <= _BESIDE_LEAD * width].max())
        for x in markers["x"][markers["is_lead"]]
    ]


@dataclass(frozen=True)
class GeneTrack:
    """Genes in rows, each under its name, and below those one row of the genes that there is no room to name.

    Attributes:
        genes: With `left`, `right`, `row`, `colour`, and the `label`, which is centred on `label_x`.
        blocks: The `left`, `right`, `row` and `colour` of each exon, or of each gene that is drawn whole.
    """

    genes: pd.DataFrame
    blocks: pd.DataFrame

    @property
    def rows(self) -> int:
        return int(self.genes["row"].to_numpy().max(initial=0)) + 1

    @property
    def note(self) -> str:
        unnamed = int((self.genes["label"] == "").sum())
        if unnamed:
            return f"{unnamed:,} more {'gene' if unnamed == 1 else 'genes'}"
        return "" if len(self.genes) else "No genes here"


def gene_track(locus: Locus, start: float, end: float, ems_across: float, most_rows: int) -> GeneTrack:
    """Lay out the genes.

    Those nearest the signal are named first, each in the highest row with room for it.
    """
    assert locus.genes is not None
    scale, em = locus.chromosome.units.scale, (end - start) / ems_across
    genes = locus.genes_between(start / scale, end / scale)
    left, right = (genes[side].to_numpy() * scale for side in ("left", "right"))
    rows, labels, label_x = np.full(len(genes), -1), [""] * len(genes), np.zeros(len(genes))
    taken: list[list[tuple[float, float]]] = [[] for _ in range(most_rows)]
    for index, (name, strand) in enumerate(genes[["name", "strand"]].to_numpy()[:_MOST_TRIED]):
        label = {"+": "{}→", "-": "←{}"}.get(strand, "{}").format(shorten(name, 20))
        half = em * (ems(label) + _GAP_EMS) / 2
        ends = max(left[index], start), min(right[index], end)
        centre, slack = sum(ends) / 2, max(half - em - (ends[1] - ends[0]) / 2, 0)
        # A name is centred on its gene if it can be, and otherwise begins or ends over it.
        for shift, (row, others) in product((0, -slack, slack), enumerate(taken)):
            middle = min(max(centre + shift, start + half), end - half)
            low, high = min(middle - half, ends[0] - em / 4), max(middle + half, ends[1] + em / 4)
            if not any(low < other_high and other_low < high for other_low, other_high in others):
                others.append((low, high))
                rows[index], labels[index], label_x[index] = row, label, middle
                break
    rows[rows < 0] = rows.max(initial=-1) + 1
    colours = np.select([genes["stand_out"], genes["distance"] == 0], [VERMILION, BLUE], GREY)
    genes = genes.assign(left=left, right=right, row=rows, label=labels, label_x=label_x, colour=colours)
    return GeneTrack(genes, _blocks(locus, genes, scale / locus.genes.base_pairs))


def _blocks(locus: Locus, genes: pd.DataFrame, scale: float) -> pd.DataFrame:
    assert locus.genes is not None
    blocks = []
    for gene in genes.itertuples():
        exons = scale * locus.genes.annotation.exons_of(gene.Index) if gene.label else np.empty((0, 2))
        blocks += [
            (*ends, gene.row, gene.colour) for ends in (exons if len(exons) else [(gene.left, gene.right)])
        ]
    return pd.DataFrame(blocks, columns=["left", "right", "row", "colour"])
