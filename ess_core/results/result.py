"""The outcome of a run: the public face of `Posterior` and `Diagnosis`."""

import os
from dataclasses import InitVar, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup
from numpy.typing import ArrayLike

from ess_core.data.dataset import Dataset
from ess_core.diagnostics.verdict import Diagnosis, SearchStatus
from ess_core.posterior import evidence
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.term_posterior import TermPosterior
from ess_core.results import tables
from ess_core.results.analysis import Analysis
from ess_core.results.chosen_model import model_in_words, model_to_json
from ess_core.results.earlier import Earlier
from ess_core.results.inference_data import to_arviz
from ess_core.results.manuscript import manuscript_table
from ess_core.results.predictions import covariate_effects, prediction_intervals, predictions
from ess_core.results.run_file.contents import StoredRun
from ess_core.results.run_file.saving import write_run
from ess_core.results.summary import summarise
from ess_core.support.atomic import replacing
from ess_core.support.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Result(StoredRun):
    """What `fit` and `load` return. Each part is worked out when it is first asked for.

    docs/reference/api.md lists what is public: all but the constructor, `analysis`, `earlier`,
    `beside`, `record`, `state` and `diagnosis`.
    """

    diagnosis: Diagnosis = field(init=False, repr=False)
    # Spares working it out again. Not a field, or `replace` would hand it on to a result of other draws.
    _diagnosed: InitVar[Diagnosis | None] = None

    def __post_init__(self, _diagnosed: Diagnosis | None) -> None:
        object.__setattr__(self, "diagnosis", _diagnosed or Diagnosis.of(self))

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        """The summary and the table of signals, as a notebook shows them."""
        table = manuscript_table(self._posterior, self.diagnosis.verdict)
        words = Markup('<p style="white-space: pre-wrap">{}</p>').format(self.summary)
        # The classes keep Jupyter from typesetting names that hold dollar signs.
        whole = Markup('<div class="tex2jax_ignore mathjax_ignore">{}{}</div>')
        return str(whole.format(words, table.html() if table else ""))

    @property
    def analysis(self) -> Analysis:
        """All that was chosen for this run, with what the automatic choices came to."""
        made = Analysis.of(self.dataset, self.prior, self.settings)
        return replace(made, outcomes={**made.outcomes, "max_size": self.record.max_size})

    def beside(self, earlier: Earlier | None) -> "Result":
        """Return this result as the one that followed `earlier`, which its report then shows beside it."""
        if earlier is None:
            return self
        aligned = replace(earlier, inclusion=earlier.inclusion.reindex(self.dataset.predictors.names))
        return replace(self, earlier=aligned, _diagnosed=self.diagnosis)

    @property
    def summary(self) -> str:
        """The findings in plain words."""
        findings = str(summarise(self._posterior, self.diagnosis.verdict, self.settings))
        return "\n".join(filter(None, [model_in_words(self.dataset), findings]))

    @property
    def model(self) -> dict[str, Any]:
        """How the model was chosen, as `mode`, and under `choices` each departure from the plain one."""
        return model_to_json(self.dataset, self.settings)

    @property
    def inclusion(self) -> pd.Series:
        """The posterior probability that each term has an effect: a marker, a number, a factor or a pair."""
        return self._by_predictor(self._posterior.inclusion, "pip")

    @property
    def mcse(self) -> pd.Series:
        """The Monte Carlo error of each inclusion probability."""
        return self._by_predictor(self.diagnosis.errors, "mcse")

    @property
    def bayes_factors(self) -> pd.Series:
        """How many times the data have multiplied each predictor's odds of having an effect."""
        return self._by_predictor(self._posterior.bayes_factors, "bayes_factor")

    def select(self, fdr: float = evidence.DEFAULT_FDR) -> pd.Series:
        """The inclusion probabilities of the predictors chosen at this Bayesian false discovery rate."""
        return self.inclusion.iloc[evidence.discoveries(self._posterior.inclusion, fdr)]

    @property
    def signals(self) -> pd.DataFrame:
        """A row for each locus that has an effect with a probability of 95% or more, the largest first."""
        return tables.signals(self._posterior, self.diagnosis.verdict)

    @property
    def weak_signals(self) -> pd.DataFrame:
        """The same for the loci with a probability from a half up to 95%, the likeliest first."""
        return tables.weak_signals(self._posterior, self.diagnosis.verdict)

    @property
    def credible_sets(self) -> pd.DataFrame:
        """Which markers each of the `signals` may be: a row for each member of its 95% credible set."""
        return tables.credible_sets(self._posterior, self.diagnosis.verdict)

    @property
    def effects(self) -> pd.DataFrame:
        """The effects in the data's units: averaged over models, and given inclusion with a 95% interval."""
        return tables.effects(self._posterior)

    @property
    def covariate_effects(self) -> pd.DataFrame:
        """The intercept and each covariate's effect, with 95% intervals, on the scale of `effects`."""
        return covariate_effects(self._posterior)

    @property
    def signal_effects(self) -> pd.DataFrame:
        """A row for each signal and response: the lead's effect, its interval and how sure its sign is."""
        return tables.signal_effects(self._posterior)

    @property
    def group_means(self) -> pd.DataFrame:
        """The response's mean in each genotype or level of each signal, by any group that it depends on."""
        return tables.means_of_groups(self._posterior)

    @property
    def residual_correlations(self) -> pd.DataFrame:
        """How the responses go together in what the predictors and covariates leave unexplained."""
        return tables.correlations(self._posterior)

    @property
    def models(self) -> pd.DataFrame:
        """The most probable models, with their R² and their Bayes factor against no predictor."""
        return tables.models(self._posterior)

    @property
    def median_model(self) -> tuple[str, ...]:
        """The predictors whose inclusion probability is at least a half."""
        return tuple(self.dataset.predictors.names[self._posterior.median_members])

    @property
    def model_size(self) -> pd.Series:
        """The posterior probability of each number of predictors."""
        return tables.model_size(self._posterior)["probability"]

    @property
    def background_share(self) -> float | None:
        """The posterior mean of h: the share of the unexplained variance that follows kinship, if any."""
        share = self._posterior.background_share
        return None if share is None else share[0]

    @property
    def background_share_interval(self) -> tuple[float, float] | None:
        """The 95% interval of h. None without kinship."""
        share = self._posterior.background_share
        return None if share is None else share[1:]

    def predict(
        self, X: ArrayLike | None = None, covariates: ArrayLike | None = None, *, intervals: bool = False
    ) -> pd.Series | pd.DataFrame:
        """The expected response of new samples, averaged over models. Without `X`, the fitted values.

        For a binary response it is the probability of being a case.
        It is a Series, or for several responses a DataFrame with a column for each.

        Args:
            X: A row per sample. A DataFrame's columns are matched by name, and an array's by position.
                A missing value counts as the predictor's mean.
            covariates: Needed if the run had any, unless they are among the columns of `X`.
            intervals: Give a DataFrame with 95% intervals for a new value and for its expected value.
        """
        if X is None and covariates is not None:
            raise InputError("Give X, the predictors of the samples that have these covariates.", "X")
        return (prediction_intervals if intervals else predictions)(self._posterior, X, covariates)

    @property
    def verdict(self) -> SearchStatus:
        """The verdict on the search: "converged", "run-longer" or "stuck"."""
        return self.diagnosis.verdict.status

    @property
    def verdict_reason(self) -> str:
        """The grounds for the verdict, in plain words."""
        return self.diagnosis.verdict.reason

    @property
    def concerns(self) -> list[dict[str, Any]]:
        """Each way in which the data break the model, with its `kind`, `message` and `remedies`."""
        return [concern.to_json() for concern in self._posterior.review.concerns]

    def to_arviz(self) -> Any:
        """The draws as an xarray DataTree. Needs the `arviz` extra."""
        return to_arviz(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .ess file, which `ess_core.load` and the dashboard reopen."""
        with replacing(Path(path).expanduser(), durable=True) as file:
            write_run(self, file)

    @cached_property
    def _posterior(self) -> Posterior:
        if isinstance(self.dataset, Dataset) and self.dataset.offer is not None:
            return TermPosterior(self.dataset, self.prior, self.record)
        return Posterior(self.dataset, self.prior, self.record)

    def _by_predictor(self, values: np.ndarray, name: str) -> pd.Series:
        return pd.Series(values, tables.predictor_index(self.dataset), name=name)


def posterior_of(result: Result) -> Posterior:
    """Return a result's posterior, which has more than the public interface promises."""
    return result._posterior
