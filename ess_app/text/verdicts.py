"""The two verdicts in words: one on the search, and one on the model and the data."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ess_app.text.fragments import Severity, notice
from ess_app.text.markup import Html, markup
from ess_core.support.wording import count

if TYPE_CHECKING:
    from ess_core.posterior.checks.concern import Concern

SEARCH_HEADLINES: dict[str, tuple[str, Severity]] = {
    "converged": ("The search has converged", "success"),
    "run-longer": ("The search should run longer", "warning"),
    "stuck": ("The search is stuck", "error"),
}


def model_headline(concerns: Sequence["Concern"]) -> str:
    return f"{count(len(concerns), 'concern') if concerns else 'No concern'} about the model or the data"


def verdict_notice(headline: str, detail: object, severity: Severity) -> Html:
    return notice(markup("<b>{}.</b> {}", headline, detail), severity)
