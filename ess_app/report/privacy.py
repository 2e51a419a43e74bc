"""What a report is made from by default: a result that names no sample and no folder."""

from dataclasses import replace

from ess_core.annotation.placing import PlacedGenes
from ess_core.data.withholding import with_samples_withheld, without_folders
from ess_core.results.result import Result


def without_samples(result: Result) -> Result:
    """Return the result with its samples withheld. Its concerns and cautions are then worded afresh."""
    return replace(result, dataset=with_samples_withheld(result.dataset), _diagnosed=result.diagnosis)


def without_folder(genes: PlacedGenes | None) -> PlacedGenes | None:
    """Return the genes as those of a file that is known by its name alone."""
    if genes is None or genes.annotation.file is None:
        return genes
    (file,) = without_folders([genes.annotation.file])
    return replace(genes, annotation=replace(genes.annotation, file=file))
