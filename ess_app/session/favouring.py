"""Let a gene's name stand for the region around it."""

from ess_app.session.gene_state import GenesOnMap


def region_to_favour(text: str, genes: GenesOnMap) -> str:
    """The stretch of the map near the gene of this name. Any other text is given back as it is."""
    placed = genes.placed
    if placed is None or text in placed.genes["chromosome"].cat.categories:
        return text
    near = placed.near / placed.base_pairs
    for _, gene in placed.named([text]).iterrows():
        return f"{gene['chromosome']}:{max(gene['left'] - near, 0):.10g}-{gene['right'] + near:.10g}"
    return text
