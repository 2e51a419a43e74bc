"""How to sample: the length of a run, the population, and the two presets of moves."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

from ess_core.kernel.catalogue import MOVES
from ess_core.model.likelihoods.normal import NormalLikelihood
from ess_core.support.errors import InputError, check_choice, number_above, whole_number

ModelMode = Literal["auto", "plain"]
SamplerName = Literal["tuned", "paper"]
Ladder = Literal["per-pair", "geometric", "fixed"]

MAX_SWEEPS = 10**12
MAX_CHAINS = 64
MAX_REPLICATES = 64
MAX_SEED = 2**53  # the largest whole number that a browser holds exactly
MAX_MODEL_SIZE = 5_000

CROSSOVERS = ("one-point", "uniform", "block", "adaptive")
EXCHANGES = ("delayed-rejection", "all-exchange", "even-odd")
# Without one of these the model size cannot change freely, so some models are out of reach.
SIZE_CHANGING = ("fast-scan", "mc3", "gibbs-scan", "informed")


@dataclass(frozen=True)
class Scheme:
    """The part of the settings that a preset chooses."""

    moves: tuple[str, ...]
    shared_tau: bool
    ladder: Ladder
    ladder_ratio: float
    crossover_share: float  # of sweeps that make a crossover instead of the paper's local move


PRESETS: dict[str, Scheme] = {
    "tuned": Scheme(
        moves=NormalLikelihood.tuned_moves,
        shared_tau=False,
        ladder="per-pair",
        ladder_ratio=1.1,
        crossover_share=0.2,
    ),
    "paper": Scheme(
        moves=("fast-scan", "gibbs-scan", *CROSSOVERS, "delayed-rejection", "all-exchange"),
        shared_tau=True,
        ladder="geometric",
        ladder_ratio=4.0,
        crossover_share=0.5,
    ),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything about a run but the data and the prior. None means "choose for me".

    Attributes:
        model: "auto" lets a quick pilot choose the model that the data call for. "plain" changes nothing.
        dominance: Whether a marker may also act as dominant, recessive or overdominant.
        sampler: The preset, "tuned" or "paper". It supplies the last four of these.
        sweeps: Sweeps kept after burn-in, in each replicate. By default the run goes on until it is precise.
        burn_in: Sweeps spent on tuning, and then discarded.
        chains: Chains in each population, the first at temperature 1.
        replicates: Independent populations, pooled in the result.
        seed: The same seed gives the same result.
        tolerance: A run is precise when every inclusion probability's Monte Carlo error is below this.
        time_limit: Seconds after which a run without `sweeps` stops, precise or not.
        max_size: The most predictors that a model may hold.
        moves: The names of the moves to use.
        shared_tau: One tau for all chains, as published. This biases the result unless tau is fixed.
        ladder: How burn-in tunes the temperatures: each gap, one ratio for all, or not at all.
        ladder_ratio: The ratio of neighbouring temperatures at the start.
    """

    model: ModelMode = "auto"
    dominance: bool | None = None
    sampler: SamplerName = "tuned"
    sweeps: int | None = None
    burn_in: int | None = None
    chains: int = 4
    replicates: int = 2
    seed: int = 1
    tolerance: float = 0.01
    time_limit: float = 300.0
    max_size: int | None = None
    moves: tuple[str, ...] | None = None
    shared_tau: bool | None = None
    ladder: Ladder | None = None
    ladder_ratio: float | None = None

    def __post_init__(self) -> None:
        check_choice(self.model, "model", get_args(ModelMode))
        check_choice(self.sampler, "sampler", get_args(SamplerName))
        checked: dict[str, object] = {
            "chains": whole_number(self.chains, "chains", 1, MAX_CHAINS),
            "replicates": whole_number(self.replicates, "replicates", 1, MAX_REPLICATES),
            "seed": whole_number(self.seed, "seed", 0, MAX_SEED),
            "tolerance": number_above(self.tolerance, "tolerance", 0, 0.5),
            "time_limit": number_above(self.time_limit, "time_limit", 0),
        }
        if self.sweeps is not None:
            checked["sweeps"] = whole_number(self.sweeps, "sweeps", 1, MAX_SWEEPS)
        if self.burn_in is not None:
            checked["burn_in"] = whole_number(self.burn_in, "burn_in", 0, MAX_SWEEPS)
        if self.max_size is not None:
            checked["max_size"] = whole_number(self.max_size, "max_size", 1, MAX_MODEL_SIZE)
        if self.dominance not in (None, True, False):
            raise InputError(f"Dominance must be True or False, not {self.dominance!r}.", "dominance")
        if self.shared_tau not in (None, True, False):
            raise InputError(f"Shared tau must be True or False, not {self.shared_tau!r}.", "shared_tau")
        if self.ladder is not None:
            check_choice(self.ladder, "ladder", get_args(Ladder))
        if self.ladder_ratio is not None:
            checked["ladder_ratio"] = number_above(self.ladder_ratio, "ladder_ratio", 1, 100)
        if self.moves is not None:
            checked["moves"] = _checked_moves(self.moves)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def scheme(self) -> Scheme:
        """The scheme for a normal response."""
        return self.scheme_for(NormalLikelihood.tuned_moves)

    def scheme_for(self, tuned_moves: tuple[str, ...]) -> Scheme:
        """The preset, with the moves that a likelihood names for it, and whatever these settings override."""
        preset = (
            replace(PRESETS["tuned"], moves=tuned_moves) if self.sampler == "tuned" else PRESETS[self.sampler]
        )
        chosen = {name: getattr(self, name) for name in ("moves", "shared_tau", "ladder", "ladder_ratio")}
        return replace(preset, **{k: v for k, v in chosen.items() if v is not None})


def _checked_moves(moves: tuple[str, ...]) -> tuple[str, ...]:
    moves = (moves,) if isinstance(moves, str) else tuple(moves)
    for move in moves:
        if move not in MOVES:
            raise InputError(f"There is no move {move!r}. The moves are {', '.join(MOVES)}.", "moves")
    if not set(moves) & set(SIZE_CHANGING):
        raise InputError(
            f"Switch on at least one move that adds and deletes predictors: {', '.join(SIZE_CHANGING)}.",
            "moves",
        )
    return tuple(move for move in MOVES if move in moves)
