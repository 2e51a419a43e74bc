"""A response with only two values, such as sick and healthy, that was fitted with a straight line."""

import numpy as np

from ess_core.posterior.checks.case import Case
from ess_core.posterior.checks.concern import Concern, Rerun, Sketch
from ess_core.posterior.checks.rechecking import Rechecked
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.support.wording import count

KIND = "two-valued"
RARE_SHARE = 0.2
_FEWEST_EXPECTED = 5  # carriers with the rarer value, below which a normal approximation fails (Cochran 1954)


def concern(case: Case, rechecked: Rechecked) -> Concern | None:
    if not case.has_run or not case.is_two_valued or case.dataset.classes is not None:
        return None
    values, counts = np.unique(case.dataset.response, return_counts=True)
    rarer = int(counts.argmin())
    message = (
        f"{case.response_name} is {values[rarer]:.4g} in {count(int(counts[rarer]), 'sample')} and "
        f"{values[1 - rarer]:.4g} in {counts[1 - rarer]:,}, but the model assumes normal noise."
    )
    if is_rare := counts[rarer] < RARE_SHARE * case.dataset.n:
        message += " With one value so rare, chance matches look like strong effects."
    changes: dict[str, object] = {"family": "binary"}
    if case.joint is not None:
        changes["response"] = (case.dataset.response_name,)
    if case.dataset.options.transform is not None:
        changes["transform"] = "none"
    ticks = tuple(f"{value:.4g}" for value in values)
    sketch = Sketch(
        case.response_name, "Samples", np.arange(2.0), counts.astype(float), ticks=ticks, bars=True
    )
    carriers = {each.lead: marker_facts(case.dataset, each.lead).carriers for each in case.signals}
    cautions = {
        lead: f"A straight line overrates a match of {count(number, 'carrier')} with so rare a value."
        for lead, number in carriers.items()
        if is_rare and number is not None and number * counts[rarer] < _FEWEST_EXPECTED * case.dataset.n
    }
    remedy = Rerun("Use the logistic model", changes)
    return Concern(KIND, "The response has only two values", message, sketch, (remedy,), cautions)
