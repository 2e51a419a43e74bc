"""The prior and the settings as a form holds them: what is valid, and what was typed but is not."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from ess_app.text.controls import in_words_of_form
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import Settings
from ess_core.support.errors import InputError

PRIOR_FIELDS = tuple(f.name for f in fields(Prior))


@dataclass(frozen=True)
class Choices:
    """`rejected` holds, for each field with a bad entry, that entry and the reason."""

    prior: Prior = field(default_factory=Prior)
    settings: Settings = field(default_factory=Settings)
    rejected: dict[str, tuple[Any, str]] = field(default_factory=dict)

    def edited(self, **changes: Any) -> "Choices":
        prior, settings, rejected = self.prior, self.settings, dict(self.rejected)
        for name, value in changes.items():
            rejected.pop(name, None)
            try:
                if name in PRIOR_FIELDS:
                    prior = replace(prior, **{name: value})
                else:
                    settings = replace(settings, **{name: value})
            except InputError as error:
                rejected[name] = (value, in_words_of_form(error))
        return Choices(prior, settings, rejected)

    def with_prior(self, prior: Prior) -> "Choices":
        rejected = {name: entry for name, entry in self.rejected.items() if name not in PRIOR_FIELDS}
        return Choices(prior, self.settings, rejected)

    @staticmethod
    def default(name: str) -> Any:
        return Choices().entry(name)

    def entry(self, name: str) -> Any:
        """What the field's control should show."""
        if name in self.rejected:
            return self.rejected[name][0]
        return getattr(self.prior if name in PRIOR_FIELDS else self.settings, name)

    def problems(self, p: int | None) -> dict[str, str]:
        """A message for each field that would keep a run on `p` predictors from starting."""
        problems = {name: message for name, (_, message) in self.rejected.items()}
        if p is not None:
            try:
                self.prior.size_prior(p)
            except InputError as error:
                problems.setdefault(error.setting or "size_mean", in_words_of_form(error))
        return problems
