"""Make the kernel's structures for a problem."""

from typing import Any

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.kernel import population as kernel
from ess_core.kernel.factor import Chain, Residuals
from ess_core.kernel.inverse import Inverse
from ess_core.kernel.model_prior import PriorTable
from ess_core.kernel.move_counter import STEP_LOG_COLUMNS, MoveCounter
from ess_core.kernel.products.design import Background, Design, summarise
from ess_core.kernel.responses.joint import SCAN_BLOCK
from ess_core.kernel.runtime.lanes import WIDTH, aligned_zeros, padded
from ess_core.kernel.runtime.random import Stream
from ess_core.kernel.variants import Variant, variant_for
from ess_core.model.products.regression import B_SIGMA, DEPENDENT
from ess_core.sampling.gram import supply_gram
from ess_core.sampling.problem import Problem
from ess_core.sampling.settings import STEPS

# A random walk does best with steps of this many posterior standard deviations. Many are made shorter.
_SHARE_STEP = 4.0

_TAU_KINDS = {
    "fixed": kernel.FIXED,
    "zellner-siow": kernel.ZELLNER_SIOW,
    "exponential": kernel.EXPONENTIAL,
    "hyper-g": kernel.HYPER_G,
}


def variant_of(dataset: Dataset) -> Variant:
    return variant_for(dataset.kinship is not None, dataset.q > 1)


def new_designs(problem: Problem, count: int) -> list[Design]:
    """They share everything that is only read."""
    regression, model_prior = problem.regression, problem.model_prior
    common = {
        "p": problem.dataset.p,
        "q": problem.dataset.q,
        "dof": regression.dof,
        "sample_squares": problem.dataset.n - 1,
        "yy": (regression.responses[:, None] * regression.responses).sum(axis=-1),
        "offset": 2 * B_SIGMA,
        "exponent": regression.exponent,
        "is_g_prior": problem.prior.coefficients == "g",
        "dependent": DEPENDENT,
        "prior": PriorTable(
            by_size=np.append(model_prior.by_size(problem.cap), -np.inf), log_weights=model_prior.log_weights
        ),
        "cap": problem.cap,
    }
    if problem.dataset.kinship is None:
        return _independent_designs(problem, count, common)
    return [_kinship_design(problem, common) for _ in range(count)]


def _independent_designs(problem: Problem, count: int, common: dict[str, Any]) -> list[Design]:
    dataset, regression, p = problem.dataset, problem.regression, problem.dataset.p
    products = {
        "rows": dataset.predictors.unit,
        "responses": regression.responses,
        "loadings": np.empty((p, regression.basis.shape[1])),
        "xx": np.empty(p),
        "xy": np.empty((dataset.q, p)),
    }
    designs = [Design(**common, **products, **_empty_cache(problem.gram_columns, p)) for _ in range(count)]
    summarise(designs[0], np.ascontiguousarray(regression.basis.T))
    supply_gram(dataset.predictors, designs)
    return designs


def _kinship_design(problem: Problem, common: dict[str, Any]) -> Design:
    dataset, regression, rotation = problem.dataset, problem.regression, problem.regression.rotation
    assert rotation is not None
    return variant_of(dataset).design(
        **common,
        **_empty_cache(min(problem.gram_columns, problem.cap + 1), dataset.p),
        rows=rotation.rows_of(dataset.predictors),
        responses=regression.rotated_responses,
        loadings=np.empty((dataset.p, 0)),
        xx=np.empty(dataset.p),
        xy=np.empty((dataset.q, dataset.p)),
        eigenvalues=rotation.eigenvalues,
        share_step=_SHARE_STEP * rotation.share_error(dataset.q),
        scan_precisions=np.empty(regression.dof),
        weighted_row=np.empty(regression.dof),
    )


def _empty_cache(slots: int, p: int) -> dict[str, np.ndarray]:
    return {
        "columns": np.empty((slots, p)),
        "slot_of": np.full(p, -1, np.int32),
        "held": np.full(slots, -1),
        "last_used": np.zeros(slots, np.int64),
        "missing": np.zeros(slots, np.int64),
    }


def new_chain(problem: Problem, walker: int = 0) -> Chain:
    cap, q = problem.cap, problem.dataset.q
    rotated_samples = 0 if problem.dataset.kinship is None else problem.regression.dof
    fields = {name: np.zeros(cap) for name in ("inverse_pivots", "z", "coordinates", "direction")}
    if q > 1:
        fields |= {name: np.zeros((q, q)) for name in ("fit", "misfit_factor", "trial_factor")}
        fields |= {name: np.zeros(q) for name in ("lost", "leaving", "entering")} | {"z": np.zeros((q, cap))}
    return variant_of(problem.dataset).chain(
        members=np.zeros(cap, np.int64),
        factor=np.zeros((cap, cap)),
        background=Background(precisions=np.zeros(rotated_samples), yy=np.zeros((q, q))),
        walker=walker,
        **fields,
    )


def new_residuals(dataset: Dataset) -> Residuals:
    p, q = dataset.p, dataset.q
    fields = {name: aligned_zeros(p) for name in ("lengths", "products", "along", "scores")}
    if q > 1:
        fields |= {
            "products": np.empty((q, p)),
            "fit": np.empty((q, q)),
            "whitened": np.empty((q, SCAN_BLOCK)),
        }
    return variant_of(dataset).residuals(**fields)


def new_inverse(problem: Problem) -> Inverse:
    q, room = problem.dataset.q, padded(problem.cap + 1) + WIDTH
    by_member = ("diagonal", "pivots", "squares", "products", "slopes", "column", "trial_diagonal")
    return Inverse(
        stride=room,
        matrix=aligned_zeros(room * room),
        **{name: aligned_zeros(room) for name in by_member},
        **{name: aligned_zeros(q, room) for name in ("effects", "whitened")},
        **{name: np.zeros((q, q)) for name in ("fit", "misfit_factor")},
        **{name: np.zeros(q) for name in ("left", "whitened_left", "leaving_effects")},
    )


def new_move_counter(rungs: int) -> MoveCounter:
    return MoveCounter(
        proposed=np.zeros((len(STEPS), rungs), np.int64),
        accepted=np.zeros((len(STEPS), rungs), np.int64),
        swaps_proposed=np.zeros((rungs, rungs), np.int64),
        swaps_accepted=np.zeros((rungs, rungs), np.int64),
        swap_chances=np.zeros(rungs - 1),
        heading=np.zeros(rungs, np.int64),
        step_log=np.zeros((0, len(STEP_LOG_COLUMNS)), np.int64),
        step_log_chances=np.zeros(0),
    )


def new_population(
    problem: Problem,
    design: Design,
    plan: kernel.SweepPlan,
    newcomers: kernel.ProposalTable,
    pairs: kernel.PairTable,
    loci: kernel.LocusTable,
    bits: np.random.BitGenerator,
) -> kernel.Population:
    """Its chains have yet to be placed."""
    scheme, rungs = problem.settings.scheme, problem.settings.chains
    slots = rungs + kernel.SPARE_CHAINS
    return variant_of(problem.dataset).population(
        design=design,
        plan=plan,
        stream=Stream(bits),
        counter=new_move_counter(rungs),
        newcomers=newcomers,
        pairs=pairs,
        loci=loci,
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
        chains=tuple(new_chain(problem, walker) for walker in range(slots)),
        chain_index=np.arange(slots),
        residuals=new_residuals(problem.dataset),
        inverse=new_inverse(problem),
        steps=kernel.StepScratch(
            **{
                name: aligned_zeros(padded(problem.cap + 1))
                for name in ("log_chances", "log_priors", "gains", "weights", "running_sums")
            }
        ),
        sites=np.zeros(4 * problem.cap + 2, np.int64),
        weights=np.zeros(rungs * rungs),
    )
