"""What a result says about relatedness: the methods, and what allowing for it changed."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ess_app.text.formats import number
from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.leaving_out import can_leave_out
from ess_core.data.kinship.matrix import is_from_own_predictors
from ess_core.posterior.checks.concern import Rerun
from ess_core.posterior.credible_sets import COVERAGE
from ess_core.results.comparison import Support
from ess_core.results.data_files import KINSHIP_FILE
from ess_core.results.earlier import Earlier, NamedSignal
from ess_core.results.result import Result, posterior_of
from ess_core.support.wording import count, listed

_SURVIVES = 0.5
_BY_CHROMOSOME = (
    " Each chromosome was searched separately, with its own markers left out of K and with its share of the "
    "expected number of effects. The h quoted is from the chromosome with the most effects. Effect sizes and "
    "intervals were then estimated for all loci together, with K from all markers."
)
LEAVE_OUT = Rerun("Leave each chromosome out", {"kinship": "loco"})


class Phrases(NamedTuple):
    """The parts of a result's wording that depend on whether it allows for relatedness."""

    test: str = "the usual test"
    taken_out: tuple[str, ...] = ()  # of partial residuals
    fitted_with: tuple[str, ...] = ()
    about_residuals: str = ""
    facts: Mapping[str, str] = {}  # about the data


def phrases(data: Data) -> Phrases:
    """Return the wording for these data. Without kinship, most of it is empty."""
    if (dataset := _related(data)) is None:
        return Phrases()
    how = ", a chromosome left out at a time" if data.kinship_source == "loco" else ""
    return Phrases(
        test="the mixed-model test",
        taken_out=("relatedness",),
        fitted_with=("the background that follows kinship",),
        about_residuals=" With kinship the band rises, which is no fault.",
        facts={"Kinship": _source(dataset) + how},
    )


def kinship_title(data: Data) -> str:
    """Name the picture of kinship, which is drawn from the markers unless a matrix is in use."""
    return "Kinship, as given" if data.kinship_source == "given" else "Kinship, from the markers"


def exported_flags(data: Data) -> list[str]:
    """Give the arguments that bring back the kinship of data that were exported as files."""
    if (dataset := _related(data)) is None:
        return ["--kinship", "none"] if data.options.kinship == "none" else []
    return ["--kinship", dataset.kinship_source if is_from_own_predictors(dataset) else KINSHIP_FILE]


def methods_text(result: Result) -> str:
    dataset, share = _related(result.dataset), posterior_of(result).background_share
    if dataset is None:
        return ""
    how = _source(dataset) + (", each standardised" if dataset.kinship_source != "given" else "")
    found = ""
    if share is not None:
        mean, low, high = (number(value, 2) for value in share)
        found = f" (posterior mean {mean}, 95% interval {low} to {high})"
    return (
        "To allow for relatedness, the residual covariance was proportional to hK + (1 − h)I, with the "
        f"kinship matrix K {how}, centred and scaled to a trace of n − 1. The background share h had a "
        f"uniform prior and was sampled with the model{found}."
    ) + (_BY_CHROMOSOME if dataset.kinship_source == "loco" else "")


def could_leave_out(data: Data) -> bool:
    """Say whether a run with kinship could be made again with kinship from the other chromosomes."""
    return data.kinship_source in ("markers", "given") and can_leave_out(data.marker_map)


def what_survives(earlier: Earlier, compared: Sequence[tuple[NamedSignal, Support, Support]]) -> str:
    """Say what kinship did to the earlier signals, if allowing for it was the only change."""
    if [(change.field, change.before) for change in earlier.changes] != [("kinship", "none")]:
        return ""
    rows = compared[: len(earlier.signals)]
    holds = [signal.lead for signal, _, after in rows if after.probability >= COVERAGE]
    goes = [signal.lead for signal, _, after in rows if after.probability < _SURVIVES]
    said = ""
    if holds:
        said += f" With kinship, {listed(holds, most=6)} still {'holds' if len(holds) == 1 else 'hold'}."
    if goes:
        said += f" Relatedness could explain {listed(goes, most=6)}."
    if len(holds) < len(rows):
        said += " Kinship costs power, so a signal that weakens or goes is unproven rather than false."
    return said


def _related(data: Data) -> Dataset | None:
    return data if isinstance(data, Dataset) and data.kinship is not None else None


def _source(dataset: Dataset) -> str:
    """Say where the kinship came from, to follow the word "kinship"."""
    if dataset.kinship is not None and dataset.kinship.markers is not None:
        return f"from {count(len(dataset.kinship.markers.names), 'marker')}"
    return next((f"from {file.label}" for file in dataset.files if file.role == "kinship"), "as given")
