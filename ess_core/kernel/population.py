"""One replicate: its chains on a ladder of temperatures, and all that its moves need."""

from ess_core.kernel.factor import Chain, Residuals
from ess_core.kernel.inverse import Inverse
from ess_core.kernel.move_counter import MoveCounter
from ess_core.kernel.products.design import Design
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.random import Stream, below, uniform
from ess_core.kernel.runtime.struct import FloatVector, Int32Matrix, Int32Vector, IntMatrix, IntVector, Struct
from ess_core.kernel.score import log_posterior

SPARE_CHAINS = 2
TRADE_SIDE = 6  # the most predictors on one side of a trade
FIXED, ZELLNER_SIOW, EXPONENTIAL, HYPER_G = range(4)


class SweepPlan(Struct):
    """What a sweep does. Zero switches a move off."""

    fast_scan: int
    mc3: int
    local_share: float  # of sweeps that make those two
    informed_cold: int  # proposals a sweep, on the cold chain
    informed_hot: int  # and on each other chain
    add_drop: int  # steps a sweep, on the cold chain
    hot_interval: int  # sweeps between a hot chain's series of them
    add_drop_weight: float  # the number of sweeps that the cold chain's steps count for
    reheats: int  # a sweep
    reheat_steps: int
    reheat_depth: float  # the share of beta that is gone at the hottest point
    gibbs_interval: int
    replace_interval: int
    replace_weight: float  # the number of sweeps that one Rao-Blackwellised estimate counts for
    linked_pairs: int  # proposals a sweep
    recalls: int  # likewise
    crossovers: IntVector
    crossover_share: float  # of sweeps; they are among the others
    exchanges: IntVector
    tau_steps: IntVector  # by rung
    share_steps: int  # for each chain, in a run with kinship

    @property
    def is_for_diffuse(self) -> bool:
        """Whether it is the plan for a posterior of many weak effects. For Python only."""
        return self.add_drop > 0


class ProposalTable(Struct):
    """Where moves find newcomers: uniformly among `entries`, or else among all predictors.

    A likely predictor has many entries.
    """

    entries: Int32Vector
    uniform_share: float
    log_chances: FloatVector  # by predictor, of being drawn either way
    hot_sums: FloatVector  # by predictor: the sweeps that it has spent in the hot chains, under add-drop


class PairTable(Struct):
    """The pairs that the linked-pair move may add, as first × p + second with first < second."""

    keys: IntVector  # in order; a likely pair appears many times
    count: int


class TradeTable(Struct):
    """The trades that the rival-pair move may make."""

    trades: IntMatrix  # a row each: two sides of TRADE_SIDE places, with -1 in those that are not used
    count: int
    pinned: int  # the first rows, which came from the probe and are never pushed out


class LocusTable(Struct):
    """The groups of correlated predictors that may be reheated."""

    entries: Int32Matrix  # a row for each locus, in order; a likely predictor appears many times
    log_chances: FloatVector  # scratch space by predictor, which is minus infinity between moves


class ExplanationTable(Struct):
    """The sets of likely predictors that the run has seen together, for the recall move."""

    entries: Int32Matrix  # a row each, falling and padded with -1. The rows are in order, and many repeat
    is_likely: Int32Vector  # by predictor
    present: Int32Vector  # scratch space


class StepScratch(Struct):
    """For a series of add-drop steps. Vectors have an entry for dropping each member, and one for none."""

    log_chances: FloatVector  # of drawing the one who would then be outside
    log_priors: FloatVector
    gains: FloatVector  # in the untempered log posterior
    weights: FloatVector
    running_sums: FloatVector  # of the weights
    leaving: int  # in the last step that changed the model, or -1
    gain: float  # of that step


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
    rivals: TradeTable
    loci: LocusTable
    explanations: ExplanationTable
    tau_walk: TauWalk

    sweep: int
    rungs: int
    betas: FloatVector  # 1 / temperature, by rung
    chains: tuple[Chain, ...]
    chain_index: IntVector  # by rung, and then the spares. An exchange swaps these

    # Scratch space.
    residuals: Residuals
    inverse: Inverse
    steps: StepScratch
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
def draw_newcomer(population: Population) -> int:
    table, stream = population.newcomers, population.stream
    if uniform(stream) >= table.uniform_share:
        return table.entries[below(stream, len(table.entries))] + 0
    return below(stream, population.design.p)


@compiled
def trade_places(population: Population, rung: int, other: int) -> None:
    index = population.chain_index
    index[rung], index[other] = index[other], index[rung]
