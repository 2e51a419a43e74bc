"""The genes in or near each signal. The columns are public: they are those of genes.csv."""

import warnings

import pandas as pd

from ess_core.annotation.placing import PlacedGenes, place_genes
from ess_core.annotation.reading import read_annotation
from ess_core.data.files import GivenFile, InputFile
from ess_core.results.loci import Locus
from ess_core.results.result import Result, posterior_of

COLUMNS = (
    *("set", "gene", "name", "chromosome", "start", "end", "strand", "distance", "lead_distance"),
    *("position_unit", "biotype", "description", "caution"),
)


def nearby_genes(result: Result, annotation: GivenFile) -> pd.DataFrame:
    """A row for each gene in or near each of the result's signals, as in genes.csv.

    Args:
        annotation: A file in GFF3, GTF or BED, for the assembly that the result's map was made on.
    """
    return gene_table(result, genes_for(result, annotation))


def genes_for(result: Result, annotation: GivenFile) -> PlacedGenes:
    """Read an annotation for a Python caller, place it on the result's map, and warn of any doubt."""
    genes = place_genes(read_annotation(InputFile.of(annotation)), result.dataset.marker_map)
    for doubt in genes.warnings:
        warnings.warn(doubt, stacklevel=3)
    return genes


def gene_table(result: Result, genes: PlacedGenes) -> pd.DataFrame:
    """A signal's nearest genes come first. One with members on several chromosomes has genes on each."""
    assert result.dataset.marker_map is not None
    chromosomes, parts = result.dataset.marker_map["chromosome"], []
    for number, signal in enumerate(posterior_of(result).signals, 1):
        best_on_each = signal.members[~chromosomes.iloc[signal.members].duplicated().to_numpy()]
        for member in best_on_each:
            locus = Locus(result, int(member), genes)
            near = locus.near_genes.sort_values(["distance", "lead_distance"])
            if member != signal.lead:
                near["lead_distance"] = pd.NA
            parts.append(near.assign(set=number, position_unit="bp", caution=locus.caution))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=COLUMNS).astype({"chromosome": "str", "lead_distance": "Int64"})
