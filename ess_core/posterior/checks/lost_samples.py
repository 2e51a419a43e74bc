"""Many samples that a joint run has lost, because they have only some of its responses."""

from ess_core.data.account import no_value_of
from ess_core.data.dataset import Dataset
from ess_core.posterior.checks.concern import Concern, Rerun
from ess_core.support.wording import count, shorten

KIND = "lost-samples"
LARGE_SHARE = 0.2  # of the samples that have any of the responses


def concern(dataset: Dataset) -> Concern | None:
    lost = {name: len(dataset.account.lost_samples.get(no_value_of(name), ())) for name in dataset.responses}
    total, worst = sum(lost.values()), max(lost, key=lambda name: lost[name])
    if total < LARGE_SHARE * (dataset.n + total):
        return None
    message = (
        f"A joint run uses only the samples that have every response. That leaves {dataset.n:,} of "
        f"{count(dataset.n + total, 'sample')}, and {lost[worst]:,} lack {shorten(worst)}. It costs "
        "power, and can mislead if samples are missing for a reason, such as sickness."
    )
    others = tuple(name for name in dataset.responses if name != worst)
    remedy = Rerun(f"Leave out {shorten(worst)}", {"response": others})
    return Concern(KIND, "Many samples lack a response", message, remedies=(remedy,))
