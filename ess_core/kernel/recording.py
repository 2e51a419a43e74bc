"""Write each sweep into tables of fixed size. Python makes room in them before they fill."""

from ess_core.kernel.factor import Chain
from ess_core.kernel.population import Population, chain_at
from ess_core.kernel.products.design import Design
from ess_core.kernel.responses.single import explained_share
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.struct import FloatCube, FloatVector, Int32Matrix, IntVector, Struct
from ess_core.kernel.score import log_posterior

TRACE_COLUMNS = 12
(
    LOG_POSTERIOR,
    SIZE,
    LOG_TAU,
    TAU_LOG_SD,
    TAU_ACCEPTANCE,
    BETA,
    WALKER,
    LOG_POSTERIOR_LOW,
    SIZE_LOW,
    LOG_POSTERIOR_HIGH,
    SIZE_HIGH,
    BACKGROUND_SHARE,
) = range(TRACE_COLUMNS)

_BUCKET = 8


class ModelTable(Struct):
    """A model in each row."""

    members: Int32Matrix
    size: IntVector
    log_tau: FloatVector
    background_share: FloatVector
    log_posterior: FloatVector
    r_squared: FloatVector


class RecordBuffers(Struct):
    trace: FloatCube  # row × rung × column
    trace_doublings: int  # a row stands for 2 to this power sweeps

    # The rest is of the cold chain, and starts afresh when burn-in ends.
    kept: int
    inclusion_sums: FloatVector  # in the current batch
    inclusion_weight: float
    size_counts: IntVector
    log_tau_sum: float
    draws: ModelTable
    draw_doublings: int
    visited: ModelTable  # a hash table
    keys: IntVector
    visits: IntVector
    first_sweep: IntVector


@compiled
def _store(table: ModelTable, row: int, design: Design, chain: Chain) -> None:
    for i in range(chain.size):
        table.members[row, i] = chain.members[i]
    table.size[row], table.log_tau[row] = chain.size, chain.log_tau
    table.log_posterior[row] = log_posterior(design, chain)
    table.r_squared[row] = explained_share(design, chain)
    table.background_share[row] = chain.background.share


@compiled
def _key(chain: Chain) -> int:
    """A 63-bit hash of the members, in any order."""
    key = 0
    for i in range(chain.size):
        mixed = (chain.members[i] + 1) * 0x2545F4914F6CDD1D
        mixed = (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D
        key += mixed ^ (mixed >> 32)
    return key & (2**63 - 1)


@compiled
def _visit(population: Population, buffers: RecordBuffers, chain: Chain) -> None:
    """Count a visit to a model. A new one takes the place of the worst in its bucket, if it is better."""
    key, table = _key(chain), buffers.visited
    score = log_posterior(population.design, chain)
    first = (key >> 8) % (len(buffers.keys) // _BUCKET) * _BUCKET
    row = first
    for candidate in range(first, first + _BUCKET):
        if buffers.visits[candidate] == 0 or buffers.keys[candidate] == key:
            row = candidate
            break
        if table.log_posterior[candidate] < table.log_posterior[row]:
            row = candidate
    known = buffers.visits[row] > 0 and buffers.keys[row] == key
    buffers.visits[row] += known
    if buffers.visits[row] == 0 or score > table.log_posterior[row]:
        _store(table, row, population.design, chain)
        if not known:
            buffers.keys[row], buffers.visits[row], buffers.first_sweep[row] = key, 1, population.sweep + 1


@compiled
def _trace(population: Population, buffers: RecordBuffers) -> None:
    row = population.sweep >> buffers.trace_doublings
    is_new = row << buffers.trace_doublings == population.sweep
    for rung in range(population.rungs):
        chain, cell = chain_at(population, rung), buffers.trace[row, rung]
        cell[LOG_POSTERIOR], cell[SIZE] = log_posterior(population.design, chain), chain.size
        cell[LOG_TAU], cell[BETA], cell[WALKER] = chain.log_tau, population.betas[rung], chain.walker
        cell[BACKGROUND_SHARE] = chain.background.share
        cell[TAU_LOG_SD] = population.tau_walk.log_sd[rung]
        cell[TAU_ACCEPTANCE] = population.tau_walk.acceptance[rung]
        for column in range(SIZE + 1):
            if is_new or cell[column] < cell[LOG_POSTERIOR_LOW + column]:
                cell[LOG_POSTERIOR_LOW + column] = cell[column]
            if is_new or cell[column] > cell[LOG_POSTERIOR_HIGH + column]:
                cell[LOG_POSTERIOR_HIGH + column] = cell[column]


@compiled
def record_sweep(population: Population, buffers: RecordBuffers) -> None:
    _trace(population, buffers)
    chain = chain_at(population, 0)
    for i in range(chain.size):
        buffers.inclusion_sums[chain.members[i]] += 1
    buffers.inclusion_weight += 1
    buffers.size_counts[chain.size] += 1
    buffers.log_tau_sum += chain.log_tau
    _visit(population, buffers, chain)
    buffers.kept += 1
    rows = buffers.kept >> buffers.draw_doublings
    if rows << buffers.draw_doublings == buffers.kept:
        _store(buffers.draws, rows - 1, population.design, chain)
