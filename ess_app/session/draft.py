"""The analysis as the form holds it: what is valid, and what was typed but is not."""

from dataclasses import dataclass, field, replace
from typing import Any

from ess_app.text.controls import in_words_of_form
from ess_core.results.analysis import Analysis
from ess_core.support.errors import InputError

# A remedy sets these for what it saw in one trait, so they end with that trait.
_OF_ONE_TRAIT = ("transform", "exclude_samples", "exclude")


@dataclass(frozen=True)
class Draft:
    """The next run's analysis, while it is being edited.

    Attributes:
        rejected: For each choice with a bad entry, that entry and the reason. Any one stops a run.
        overruled: What the user had for each choice that a remedy has set for the present trait alone.
    """

    analysis: Analysis = field(default_factory=Analysis)
    rejected: dict[str, tuple[Any, str]] = field(default_factory=dict)
    overruled: dict[str, Any] = field(default_factory=dict)

    def edited(self, **changes: Any) -> "Draft":
        """Return a copy with these entries. Going on to other responses undoes the remedies for the last."""
        analysis, rejected = self.analysis, dict(self.rejected)
        if "responses" in changes and set(changes["responses"]).isdisjoint(analysis.responses):
            changes = self.overruled | changes
        for name, value in changes.items():
            rejected.pop(name, None)
            try:
                analysis = analysis.edited(**{name: value})
            except InputError as error:
                rejected[name] = (value, in_words_of_form(error))
        return Draft(analysis, rejected, {k: v for k, v in self.overruled.items() if k not in changes})

    def remedied(self, **changes: Any) -> "Draft":
        """Return a copy with a remedy's changes, and every other entry as it was typed."""
        before = self.analysis.choices
        return replace(
            self,
            analysis=self.analysis.amended(**changes),
            rejected={name: entry for name, entry in self.rejected.items() if name not in changes},
            overruled={name: before[name] for name in _OF_ONE_TRAIT if name in changes} | self.overruled,
        )

    def answered(self, **changes: Any) -> "Draft":
        """Return a copy with the answer to a question about the data, which holds for every trait."""
        return replace(self.remedied(**changes), overruled=self.overruled)

    def entry(self, name: str) -> Any:
        """Return what the control of this choice should show."""
        return self.rejected[name][0] if name in self.rejected else self.analysis.choices[name]

    def problems(self, p: int | None) -> dict[str, str]:
        """Give a message for each choice that would keep a run on `p` predictors from starting."""
        problems = {name: message for name, (_, message) in self.rejected.items()}
        if p is not None:
            try:
                self.analysis.prior.size_prior(p)
            except InputError as error:
                problems.setdefault(error.setting or "size_mean", in_words_of_form(error))
        return problems
