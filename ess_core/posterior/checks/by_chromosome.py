"""Review a run that searched each chromosome with kinship from the others."""

from dataclasses import replace

from ess_core.data.kinship.leaving_out import without_chromosome
from ess_core.model.target import Target
from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern
from ess_core.posterior.checks.review import Review
from ess_core.support.arrays import Ints


def review_by_chromosome(case: Case, chromosomes: dict[str, Ints]) -> Review:
    """Recheck each signal under the kinship that found it. That of all markers would explain it away."""
    found = {name: [each for each in case.signals if each.lead in rows] for name, rows in chromosomes.items()}
    signals = {name: own for name, own in found.items() if own}
    concerns: dict[str, Concern] = {}
    withdrawn = frozenset[int]()
    for name, own in signals.items():
        target = Target.of(without_chromosome(case.dataset, name)).at(case.target.products.share)
        review = Review.of(replace(case, target=target, signals=own))
        withdrawn |= review.withdrawn
        for concern in review.concerns:
            first = concerns.get(concern.kind, concern)
            told = first if first.cautions else concern
            concerns[concern.kind] = replace(told, cautions=first.cautions | concern.cautions)
    return Review(tuple(concerns.values()), withdrawn) if signals else Review.of(case)
