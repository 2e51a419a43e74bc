"""Let a gene's name stand for the region around it."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ess_core.annotation.placing import PlacedGenes


def region_to_favour(text: str, placed: "PlacedGenes | None") -> str:
    """The stretch of the map near the gene of this name. Any other text is given back as it is."""
    if placed is None or text in placed.genes["chromosome"].cat.categories:
        return text
    near = placed.near / placed.base_pairs
    for _, gene in placed.named([text]).iterrows():
        return f"{gene['chromosome']}:{max(gene['left'] - near, 0):.10g}-{gene['right'] + near:.10g}"
    return text
