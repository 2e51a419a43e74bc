"""Make the kernel's structures for a problem."""

import numpy as np

from ess_core.kernel import population as kernel
from ess_core.kernel.chain import Chain
from ess_core.kernel.design import Design, summarise
from ess_core.kernel.full_scan import Residuals
from ess_core.kernel.move_counter import JOURNAL_COLUMNS, TAU, MoveCounter
from ess_core.kernel.runtime.random import Stream
from ess_core.model.products.regression import B_SIGMA, DEPENDENT
from ess_core.sampling.gram import is_small, whole_gram
from ess_core.sampling.problem import Problem

_TAU_KINDS = {
    "fixed": kernel.FIXED,
    "zellner-siow": kernel.ZELLNER_SIOW,
    "exponential": kernel.EXPONENTIAL,
    "hyper-g": kernel.HYPER_G,
}


def new_designs(problem: Problem, count: int) -> list[Design]:
    """They share everything that is only read."""
    regression, n, p = problem.regression, problem.dataset.n, problem.dataset.p
    whole = is_small(n, p)
    slots = p if whole else problem.gram_columns
    shared = {
        "p": p,
        "rows": problem.dataset.predictors.unit,
        "loadings": np.empty((p, regression.basis.shape[1])),
        "xx": np.empty(p),
        "xy": np.empty(p),
        "dof": regression.dof,
        "yy": np.square(regression.y).sum(),
        "offset": 2 * B_SIGMA,
        "exponent": regression.exponent,
        "is_g_prior": problem.prior.coefficients == "g",
        "dependent": DEPENDENT,
        "log_prior": np.append(problem.size_prior.log_model_prior(problem.cap), -np.inf),
        "cap": problem.cap,
    }
    designs = [
        Design(
            **shared,
            columns=np.empty((0 if whole else slots, p)),
            slot_of=np.arange(p, dtype=np.int32) if whole else np.full(p, -1, np.int32),
            held=np.arange(p) if whole else np.full(slots, -1),
            last_used=np.zeros(slots, np.int64),
            missing=np.zeros(slots, np.int64),
        )
        for _ in range(count)
    ]
    summarise(designs[0], regression.y, np.ascontiguousarray(regression.basis.T))
    if whole:
        columns = whole_gram(problem.dataset.predictors, designs[0].loadings)
        for design in designs:
            design.columns = columns
    return designs


def new_chain(cap: int, walker: int = 0) -> Chain:
    vectors = {name: np.zeros(cap) for name in ("inverse_pivots", "z", "coordinates", "direction")}
    return Chain(members=np.zeros(cap, np.int64), factor=np.zeros((cap, cap)), walker=walker, **vectors)


def new_residuals(p: int) -> Residuals:
    return Residuals(**{name: np.empty(p) for name in ("lengths", "products", "along", "scores")})


def new_move_counter(rungs: int) -> MoveCounter:
    return MoveCounter(
        proposed=np.zeros((TAU + 1, rungs), np.int64),
        accepted=np.zeros((TAU + 1, rungs), np.int64),
        swaps_proposed=np.zeros((rungs, rungs), np.int64),
        swaps_accepted=np.zeros((rungs, rungs), np.int64),
        swap_chances=np.zeros(rungs - 1),
        heading=np.zeros(rungs, np.int64),
        journal=np.zeros((0, len(JOURNAL_COLUMNS)), np.int64),
        journal_log_chances=np.zeros(0),
    )


def new_population(
    problem: Problem,
    design: Design,
    plan: kernel.SweepPlan,
    tickets: kernel.ProposalTable,
    pair_tickets: kernel.PairTable,
    bits: np.random.BitGenerator,
) -> kernel.Population:
    """Its chains have yet to be placed."""
    scheme, rungs = problem.settings.scheme, problem.settings.chains
    slots = rungs + kernel.SPARE_CHAINS
    return kernel.Population(
        design=design,
        plan=plan,
        stream=Stream(bits),
        ledger=new_move_counter(rungs),
        tickets=tickets,
        pair_tickets=pair_tickets,
        tau_walk=kernel.TauWalk(
            kind=_TAU_KINDS[problem.tau_prior.kind],
            parameter=problem.tau_prior.value,
            shared=scheme.shared_tau,
            log_sd=np.zeros(rungs),
            batch_accepted=np.zeros(rungs, np.int64),
            acceptance=np.full(rungs, np.nan),
        ),
        rungs=rungs,
        betas=scheme.ladder_ratio ** -np.arange(rungs, dtype=float),
        chains=tuple(new_chain(problem.cap, walker) for walker in range(slots)),
        chain_index=np.arange(slots),
        residuals=new_residuals(design.p),
        sites=np.zeros(4 * problem.cap + 2, np.int64),
        weights=np.zeros(rungs * rungs),
    )
