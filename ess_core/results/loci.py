"""The stretch of a chromosome around a signal or a marker: what a plot of a region shows."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ess_core.annotation.placing import PlacedGenes
from ess_core.posterior.loci.chromosome import Chromosome
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import signal_spans
from ess_core.results.result import Result, posterior_of
from ess_core.results.summary import caution
from ess_core.support.arrays import Floats, Ints

_LINKED = 0.4  # Without genes, a region takes in the markers that have this r² with its lead.
_MARKERS_SEARCHED = 300  # for those, on each side
_MARKERS_BESIDE, _MARKERS_BESIDE_GENES = 6, 2  # Fewer are shown with genes, which need room for their names.
_MARGIN = 0.15


def cautions_by_lead(result: Result) -> dict[int, str]:
    """Why to doubt each of the signals that there is reason to doubt."""
    posterior, verdict = posterior_of(result), result.diagnosis.verdict
    reasons = {each.lead: caution(posterior, each, verdict) for each in posterior.all_signals}
    return {lead: reason for lead, reason in reasons.items() if reason}


class Stretch(NamedTuple):
    """A signal's interval, or its members' span on another chromosome. A weaker one has the `number` 0."""

    number: int
    signal: Signal
    start: float
    end: float


def near_stretch(chromosome: Chromosome, genes: PlacedGenes, start: float, end: float) -> tuple[float, float]:
    """Where to look for the gene behind a marker, whose cause can lie anywhere short of the next one."""
    low, high = chromosome.widened(start, end, 1)
    margin = genes.near / genes.base_pairs
    return min(low, start - margin), max(high, end + margin)


@dataclass(frozen=True, eq=False)
class Locus:
    """The stretch of a chromosome around one predictor. Positions are in the map's own unit.

    Attributes:
        chosen: The predictor that was asked for.
        gene: The row in the annotation of the gene that was asked for, if one was.
    """

    result: Result
    chosen: int
    genes: PlacedGenes | None = None
    gene: int | None = None

    @classmethod
    def of_gene(cls, result: Result, genes: PlacedGenes, row: int) -> "Locus":
        """Return a gene's locus: around the likeliest member of a signal near it, or its nearest marker."""
        name, left, right = genes.genes.loc[row, ["chromosome", "left", "right"]]
        chromosome = Chromosome.named(result.dataset, name)
        near = chromosome.predictors[chromosome.rows_between(*near_stretch(chromosome, genes, left, right))]
        posterior = posterior_of(result)
        if len(members := near[posterior.set_numbers[near] > 0]):
            return cls(result, int(members[posterior.inclusion[members].argmax()]), genes, row)
        nearest = np.abs(chromosome.positions - (left + right) / 2).argmin()
        return cls(result, int(chromosome.predictors[nearest]), genes, row)

    @property
    def posterior(self) -> Posterior:
        return posterior_of(self.result)

    @cached_property
    def chromosome(self) -> Chromosome:
        return Chromosome.holding(self.result.dataset, self.chosen)

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The stretch of every signal with a member on this chromosome."""
        numbered = [
            *enumerate(self.posterior.signals, 1),
            *((0, weak) for weak in self.posterior.weak_signals),
        ]
        found = []
        for number, signal in numbered:
            if len(at := self.chromosome.positions_of(signal.members)):
                here = (
                    each[1:]
                    for each in signal_spans(self.posterior, signal)
                    if each[0] == self.chromosome.name
                )
                found.append(Stretch(number, signal, *next(here, (at[0], at[-1]))))
        return found

    @cached_property
    def own(self) -> Stretch | None:
        """The stretch of the signal that the chosen predictor is in."""
        return next((each for each in self.stretches if self.chosen in each.signal.members), None)

    @property
    def lead(self) -> int:
        """The predictor whose correlations colour the others."""
        return self.chosen if self.own is None else self.own.signal.lead

    @property
    def caution(self) -> str:
        return cautions_by_lead(self.result).get(self.lead, "")

    @cached_property
    def core(self) -> tuple[float, float]:
        """The ends of the signal, or the place of a predictor that is in none."""
        place = self.chromosome.positions_of(self.chosen)[0]
        return (place, place) if self.own is None else (self.own.start, self.own.end)

    @cached_property
    def centre(self) -> float:
        """The place of the lead, or of the chosen member if the lead is on another chromosome."""
        return float(
            [*self.chromosome.positions_of(self.lead), *self.chromosome.positions_of(self.chosen)][0]
        )

    @property
    def has_genes(self) -> bool:
        return self.genes is not None and self.genes.covers(self.chromosome.name)

    @cached_property
    def window(self) -> tuple[float, float]:
        """What is shown at first."""
        chromosome, (start, end) = self.chromosome, self.core
        if self.genes is not None and self.has_genes:
            low, high = self._near
            if self.gene is not None:
                low = min(low, self.genes.genes.at[self.gene, "left"])
                high = max(high, self.genes.genes.at[self.gene, "right"])
            beside = chromosome.widened(start, end, _MARKERS_BESIDE_GENES)
        else:
            rows = chromosome.rows_between(*chromosome.widened(start, end, _MARKERS_SEARCHED))
            linked = chromosome.positions[rows][self.r_squared(chromosome.predictors[rows]) >= _LINKED]
            low, high = linked.min(initial=start), linked.max(initial=end)
            beside = chromosome.widened(start, end, _MARKERS_BESIDE)
        low, high = min(low, beside[0]), max(high, beside[1])
        margin = _MARGIN * (high - low) or 1.0
        return float(max(low - margin, min(0, chromosome.positions[0]) - margin / 8)), float(high + margin)

    def r_squared(self, predictors: Ints) -> Floats:
        """Return the r² of these predictors with the lead, given the covariates."""
        return self.posterior.target.products.correlations(np.array([self.lead]), predictors)[0] ** 2

    def genes_between(self, start: float, end: float) -> pd.DataFrame:
        """The genes of most interest come first, and each has its `distance` and `lead_distance` in bp.

        Those that `stand_out` are the one that was asked for and the one that the response is named after.
        """
        assert self.genes is not None and self.chromosome.name is not None
        genes = self.genes.between(self.chromosome.name, start, end)
        wanted = [self.gene, *self.genes.annotation.find(list(self.result.dataset.response_names))]
        genes = genes.assign(
            distance=self.genes.distances(genes, *self.core),
            lead_distance=self.genes.distances(genes, self.centre, self.centre),
            stand_out=genes.index.isin(wanted),
        )
        has_no_symbol = genes["name"] == genes["gene"]
        return genes.iloc[
            np.lexsort((genes["lead_distance"], has_no_symbol, genes["distance"], ~genes["stand_out"]))
        ]

    @cached_property
    def near_genes(self) -> pd.DataFrame:
        """The genes in or near the signal, as `genes_between` gives them."""
        assert self.genes is not None
        return self.genes_between(*self._near)

    @property
    def _near(self) -> tuple[float, float]:
        """Where its genes are sought. An interval allows for an untyped cause, but a marker does not."""
        assert self.genes is not None
        if self.own is None or self.lead not in self.chromosome.predictors:
            return near_stretch(self.chromosome, self.genes, *self.core)
        margin = self.genes.near / self.genes.base_pairs
        return self.own.start - margin, self.own.end + margin
