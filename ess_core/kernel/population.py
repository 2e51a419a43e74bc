"""One replicate: its chains on a ladder of temperatures, and all that its moves need."""

from ess_core.kernel.factor import Chain, Residuals
from ess_core.kernel.move_counter import MoveCounter
from ess_core.kernel.products.design import Design
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import Stream
from ess_core.kernel.runtime.struct import FloatVector, Int32Vector, IntVector, Struct
from ess_core.kernel.score import log_posterior

SPARE_CHAINS = 2
FIXED, ZELLNER_SIOW, EXPONENTIAL, HYPER_G = range(4)


class SweepPlan(Struct):
    """What a sweep does. Zero switches a move off."""

    fast_scan: int
    mc3: int
    local_share: float  # of sweeps that make those two
    informed_cold: int  # proposals a sweep, on the cold chain
    informed_hot: int  # and on each other chain
    gibbs_interval: int
    replace_interval: int
    replace_weight: float  # the number of sweeps that one Rao-Blackwellised estimate counts for
    linked_pairs: int  # proposals a sweep
    crossovers: IntVector
    crossover_share: float  # of sweeps; they are among the others
    exchanges: IntVector
    share_steps: int  # for each chain, in a run with kinship


class ProposalTable(Struct):
    """Where the informed move finds newcomers: uniformly among `entries`, or else among all predictors.

    A likely predictor has many entries.
    """

    entries: Int32Vector
    uniform_share: float
    log_chances: FloatVector  # by predictor, of being drawn either way


class PairTable(Struct):
    """The pairs that the linked-pair move may add, as first × p + second with first < second."""

    keys: IntVector  # in order; a likely pair appears many times
    count: int


class TauWalk(Struct):
    kind: int
    parameter: float
    shared: int
    largest_adaptation: float
    log_sd: FloatVector  # by rung
    batch_accepted: IntVector
    acceptance: FloatVector  # in the last finished batch


class Population(Struct):
    """Each variant of the kernel narrows the classes of `design`, `chains` and `residuals`."""

    design: Design
    plan: SweepPlan
    stream: Stream
    counter: MoveCounter
    newcomers: ProposalTable
    pairs: PairTable
    tau_walk: TauWalk

    sweep: int
    rungs: int
    betas: FloatVector  # 1 / temperature, by rung
    chains: tuple[Chain, ...]
    chain_index: IntVector  # by rung, and then the spares. An exchange swaps these

    # Scratch space.
    residuals: Residuals
    sites: IntVector
    weights: FloatVector


@compiled
def chain_at(population: Population, rung: int) -> Chain:
    return population.chains[population.chain_index[rung]]


@compiled
def fitness(population: Population, rung: int) -> float:
    """The untempered log p(y | model, tau) + log p(model)."""
    return log_posterior(population.design, chain_at(population, rung))


@compiled
def trade_places(population: Population, rung: int, other: int) -> None:
    index = population.chain_index
    index[rung], index[other] = index[other], index[rung]
