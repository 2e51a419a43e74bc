"""What a report is made from by default: a result that names no sample and no folder."""

from dataclasses import replace

from ess_core.annotation.placing import PlacedGenes
from ess_core.data.withholding import may_name_a_sample, with_samples_withheld, without_folders
from ess_core.results.earlier import NamedSignal
from ess_core.results.result import Result


def without_samples(result: Result) -> Result:
    """Return the result with its samples withheld. Its concerns and cautions are then worded afresh."""

    def reworded(signal: NamedSignal) -> NamedSignal:
        if not may_name_a_sample(result.dataset, signal.support.caution):
            return signal
        return signal._replace(support=signal.support._replace(caution="The earlier run cast doubt on it."))

    earlier = result.earlier and replace(result.earlier, signals=tuple(map(reworded, result.earlier.signals)))
    dataset = with_samples_withheld(result.dataset)
    return replace(result, dataset=dataset, earlier=earlier, _diagnosed=result.diagnosis)


def without_folder(genes: PlacedGenes | None) -> PlacedGenes | None:
    """Return the genes as those of a file that is known by its name alone."""
    if genes is None or genes.annotation.file is None:
        return genes
    (file,) = without_folders([genes.annotation.file])
    return replace(genes, annotation=replace(genes.annotation, file=file))
