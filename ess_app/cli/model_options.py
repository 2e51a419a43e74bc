"""The flags for the prior and the sampler, shared by the commands. Defaults and rules come from ess_core."""

from dataclasses import asdict, dataclass
from typing import Annotated

from cyclopts import Parameter

from ess_app.cli.flags import ADVANCED, OPTIONAL, PRIOR, SAMPLER, WHOLE
from ess_app.text.command_line import split_names
from ess_core.model.priors.prior import Coefficients, Prior
from ess_core.sampling.settings import MOVES, Ladder, ModelMode, SamplerName, Settings

_MOVES = Parameter(help=f"The moves to use, as A,B, from: {', '.join(MOVES)}.")


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class PriorOptions:
    """The prior.

    Parameters
    ----------
    coefficients
        The prior on the coefficients.
    tau
        Their scale: a number, fixed, zellner-siow, exponential:MEAN or hyper-g:C.
    size_mean
        The expected number of predictors with an effect. By default 4, or p/4 if that is less.
    size_variance
        The variance of that number. By default twice the binomial's.
    """

    coefficients: Annotated[Coefficients, PRIOR, Parameter(name="--prior")] = Prior.coefficients
    tau: Annotated[str, PRIOR] = str(Prior.tau)
    size_mean: Annotated[float | None, PRIOR] = Prior.size_mean
    size_variance: Annotated[float | None, PRIOR] = Prior.size_variance

    def prior(self) -> Prior:
        return Prior(**asdict(self))


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class SamplerOptions:
    """How to choose the model, and how to sample.

    Parameters
    ----------
    model
        With auto, a quick look at the data chooses the scale, kinship and whatever else they call for, and
        says so. What you set yourself always wins. With plain, nothing is changed.
    dominance
        Let markers also act as dominant, recessive or overdominant. By default, auto turns it on if needed.
    sampler
        The preset: the quickest, or the algorithm as published.
    sweeps
        Sweeps to keep after burn-in, in each replicate. By default, as many as it takes to be precise.
    burn_in
        Sweeps spent on tuning and then discarded. Automatic by default.
    chains
        Tempered chains in each replicate.
    replicates
        Independent repeats, run on threads and pooled.
    seed
        The same seed gives the same result.
    tolerance
        Without --sweeps, stop when every probability's Monte Carlo error is below this.
    time_limit
        Without --sweeps, stop after this many seconds even if not precise.
    max_size
        The most predictors that a model may hold. Automatic by default.
    shared_tau
        One tau for all chains, as published. This biases the result unless tau is fixed.
    ladder
        How burn-in tunes the temperatures: each gap, one ratio for all, or not at all.
    ladder_ratio
        The ratio of neighbouring temperatures at the start.
    """

    model: Annotated[ModelMode, PRIOR] = Settings.model
    dominance: Annotated[bool | None, PRIOR] = Settings.dominance
    sampler: Annotated[SamplerName, SAMPLER] = Settings.sampler
    sweeps: Annotated[int | None, SAMPLER, WHOLE] = Settings.sweeps
    burn_in: Annotated[int | None, SAMPLER, WHOLE] = Settings.burn_in
    chains: Annotated[int, SAMPLER, WHOLE] = Settings.chains
    replicates: Annotated[int, SAMPLER, WHOLE] = Settings.replicates
    seed: Annotated[int, SAMPLER, WHOLE] = Settings.seed
    tolerance: Annotated[float, SAMPLER] = Settings.tolerance
    time_limit: Annotated[float, SAMPLER] = Settings.time_limit
    max_size: Annotated[int | None, SAMPLER, WHOLE] = Settings.max_size
    moves: Annotated[tuple[str, ...], ADVANCED, OPTIONAL, _MOVES] = ()
    shared_tau: Annotated[bool | None, ADVANCED] = Settings.shared_tau
    ladder: Annotated[Ladder | None, ADVANCED] = Settings.ladder
    ladder_ratio: Annotated[float | None, ADVANCED] = Settings.ladder_ratio

    def settings(self) -> Settings:
        return Settings(**{**asdict(self), "moves": split_names(self.moves) or None})
