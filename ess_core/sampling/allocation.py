"""Make the kernel's structures for a problem."""

from functools import partial
from typing import Any

import numpy as np

from ess_core.kernel import population as kernel
from ess_core.kernel.binary import ROWS_AT_ONCE
from ess_core.kernel.catalogue import STEPS
from ess_core.kernel.factor import Chain, Residuals
from ess_core.kernel.inverse import Inverse
from ess_core.kernel.model_prior import PriorTable
from ess_core.kernel.move_counter import STEP_LOG_COLUMNS, MoveCounter
from ess_core.kernel.moves.binary_replace import SCORED_LEAVES
from ess_core.kernel.products.design import Background, Design, summarise
from ess_core.kernel.responses.joint import SCAN_BLOCK
from ess_core.kernel.runtime.lanes import WIDTH, aligned_zeros, padded
from ess_core.kernel.runtime.random import Stream
from ess_core.kernel.variants import Variant, variant_for
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.likelihoods.newton import MOST_STEPS, SETTLED
from ess_core.model.likelihoods.normal import B_SIGMA
from ess_core.model.products.base import DEPENDENT, RotatedRows, Rows, TabledRows, WholeGram
from ess_core.sampling.gram import supply_gram
from ess_core.sampling.problem import Problem

# A random walk does best with steps of this many posterior standard deviations. Many are made shorter.
_SHARE_STEP = 4.0


def variant_of(problem: Problem) -> Variant:
    return variant_for(*problem.target.variant)


def new_designs(problem: Problem, count: int) -> list[Design]:
    """Make a design for each replicate. They share everything that is only read."""
    data, likelihood, model_prior = problem.dataset, problem.target.normal, problem.model_prior
    by_size = np.append(model_prior.by_size(problem.cap), -np.inf)
    make = partial(
        variant_of(problem).design,
        p=data.p,
        q=data.q,
        dof=likelihood.dof,
        sample_squares=data.n - 1,
        offset=2 * B_SIGMA,
        exponent=likelihood.exponent,
        is_g_prior=problem.prior.coefficients == "g",
        dependent=DEPENDENT,
        prior=PriorTable(by_size=by_size, log_weights=model_prior.log_weights),
        cap=problem.cap,
    )
    match given := problem.target.products.for_kernel():
        case Rows():
            shared = _unfilled_products(given, given.basis.shape[1])
            designs = [
                make(**shared, **_empty_cache(problem.gram_columns, data.p), **_binary_fields(problem))
                for _ in range(count)
            ]
            summarise(designs[0], np.ascontiguousarray(given.basis.T))
            supply_gram(problem.target.products.data.predictors, designs)
            return designs
        case TabledRows():
            return [make(**_tabled_fields(given), **_binary_fields(problem)) for _ in range(count)]
        case RotatedRows():
            return [make(**_rotated_fields(problem, given)) for _ in range(count)]
        case WholeGram():
            return [make(**_given_fields(given)) for _ in range(count)]


def _unfilled_products(given: Rows | TabledRows | RotatedRows, covariates: int) -> dict[str, Any]:
    p, responses = len(given.predictors), given.responses
    return {
        "rows": given.predictors,
        "responses": responses,
        "yy": (responses[:, None] * responses).sum(axis=-1),
        "loadings": np.empty((p, covariates)),
        "xx": np.empty(p),
        "xy": np.empty((len(responses), p)),
    }


def _tabled_fields(given: TabledRows) -> dict[str, Any]:
    return {
        **_unfilled_products(given, covariates=0),
        **_empty_cache(0, len(given.predictors)),
        **given.gram._asdict(),
        "xx": given.gram.diagonal(),
        "xy": given.xy,
        "last_used": np.zeros(len(given.gram.held), np.int64),
    }


def _rotated_fields(problem: Problem, given: RotatedRows) -> dict[str, Any]:
    return {
        **_unfilled_products(given, covariates=0),
        **_empty_cache(min(problem.gram_columns, problem.cap + 1), problem.dataset.p),
        "eigenvalues": given.eigenvalues,
        "share_step": _SHARE_STEP * given.share_error,
        "scan_precisions": np.empty(len(given.eigenvalues)),
        "weighted_row": np.empty(len(given.eigenvalues)),
    }


def _binary_fields(problem: Problem) -> dict[str, Any]:
    if not isinstance(likelihood := problem.target.likelihood, LogisticLikelihood):
        return {}
    most = len(likelihood.fixed) + problem.cap
    return {
        "outcome": np.ascontiguousarray(likelihood.outcome),
        "fixed": likelihood.fixed,
        "unweighted": likelihood.samples.dataset.predictors.unit,
        "scales": likelihood.scales,
        "fixed_precision": likelihood.fixed_precision,
        "null_mode": likelihood.null.mode,
        "null_log_fit": likelihood.null.log_fit,
        "settled": SETTLED,
        "most_steps": MOST_STEPS,
        "by_sample": aligned_zeros(problem.dataset.n),
        "weighted_columns": np.zeros((ROWS_AT_ONCE, problem.dataset.n)),
        "prior_precision": np.zeros((problem.cap, problem.cap)),
        "system": np.zeros((most, most)),
        "previous": np.zeros(most),
        "drawn": np.zeros(SCORED_LEAVES + 1, np.int64),
        "drawn_weights": np.zeros(SCORED_LEAVES + 1),
    }


def _given_fields(given: WholeGram) -> dict[str, Any]:
    """Fill a design's cache with every column from the start, so that the kernel never asks for a row."""
    q, p = given.xy.shape
    return {
        **_empty_cache(0, p),
        "rows": np.empty((p, 0), np.float32),
        "responses": np.empty((q, 0)),
        "loadings": np.empty((p, 0)),
        "xx": given.xx.diagonal().copy(),
        "xy": given.xy,
        "yy": given.yy,
        "columns": given.xx,
        "slot_of": np.arange(p, dtype=np.int32),
        "held": np.arange(p),
        "last_used": np.zeros(p, np.int64),
    }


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
    rotated_samples = problem.target.normal.dof * problem.target.products.has_background
    fields = {name: np.zeros(cap) for name in ("inverse_pivots", "z", "coordinates", "direction")}
    if q > 1:
        fields |= {name: np.zeros((q, q)) for name in ("fit", "misfit_factor", "trial_factor")}
        fields |= {name: np.zeros(q) for name in ("lost", "leaving", "entering")} | {"z": np.zeros((q, cap))}
    if isinstance(likelihood := problem.target.likelihood, LogisticLikelihood):
        mu, most = likelihood.null_chances, len(likelihood.fixed) + cap
        weights = mu * (1 - mu)
        fields |= {
            "weights": weights,
            "working": weights * likelihood.null.log_odds + likelihood.outcome - mu,
        }
        fields |= {"information": np.zeros((most, most)), "sums": np.zeros(most), "mode": np.zeros(most)}
    return variant_of(problem).chain(
        members=np.zeros(cap, np.int64),
        factor=np.zeros((cap, cap)),
        background=Background(precisions=np.zeros(rotated_samples), yy=np.zeros((q, q))),
        walker=walker,
        **fields,
    )


def new_residuals(problem: Problem) -> Residuals:
    p, q = problem.dataset.p, problem.dataset.q
    fields = {name: aligned_zeros(p) for name in ("lengths", "products", "along", "scores")}
    if q > 1:
        fields |= {
            "products": np.empty((q, p)),
            "fit": np.empty((q, q)),
            "whitened": np.empty((q, SCAN_BLOCK)),
        }
    return variant_of(problem).residuals(**fields)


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
    problem: Problem, design: Design, bits: np.random.BitGenerator, tables: dict[str, Any]
) -> kernel.Population:
    """Make a population with the moves' `tables`. Its plan is empty, and its chains have yet to be placed."""
    scheme, rungs, none = problem.scheme, problem.settings.chains, np.empty(0, np.int64)
    slots = rungs + kernel.SPARE_CHAINS
    return variant_of(problem).population(
        **tables,
        design=design,
        plan=kernel.SweepPlan(crossovers=none, exchanges=none, tau_steps=none),
        stream=Stream(bits),
        counter=new_move_counter(rungs),
        rungs=rungs,
        betas=scheme.ladder_ratio ** -np.arange(rungs, dtype=float),
        chains=tuple(new_chain(problem, walker) for walker in range(slots)),
        chain_index=np.arange(slots),
        residuals=new_residuals(problem),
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
