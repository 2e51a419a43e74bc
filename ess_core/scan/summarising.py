"""Boil a Result down to an Outcome."""

import math

from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import region, signal_spans, spans
from ess_core.results.chosen_model import model_in_words
from ess_core.results.result import Result, posterior_of
from ess_core.results.signal_wording import effect_name, raising_allele
from ess_core.results.summary import caution
from ess_core.scan.outcome import Outcome, TraitSignal


def outcome_of(name: str, result: Result) -> Outcome:
    dataset, record = result.dataset, result.record
    posterior, diagnosis = posterior_of(result), result.diagnosis
    verdict, top = diagnosis.verdict, int(posterior.inclusion.argmax())
    by_strength = {"credible": posterior.signals, "weak": posterior.weak_signals}
    doubts = () if verdict.status == "converged" else (verdict.reason,)
    return Outcome(
        name,
        verdict.status,
        " ".join((*doubts, *record.notices)),
        p_any_signal=rounded(1 - posterior.size_probabilities[0]),
        mean_model_size=rounded(posterior.mean_model_size),
        top_predictor=str(dataset.predictors.names[top]),
        top_pip=rounded(posterior.inclusion[top]),
        n=dataset.n,
        p=dataset.p,
        seed=result.settings.seed,
        burn_in=record.burn_in,
        sweeps=record.kept,
        stop_reason=result.stop_reason,
        largest_mcse=rounded(diagnosis.errors.max()),
        signals=tuple(
            _signal(posterior, signal, strength, caution(posterior, signal, verdict))
            for strength, found in by_strength.items()
            for signal in found
        ),
        concerns=" | ".join(concern.kind for concern in posterior.review.concerns),
        model=model_in_words(dataset).removeprefix("Model: "),
        background_share=rounded(result.background_share),
    )


def _signal(posterior: Posterior, signal: Signal, strength: str, doubt: str) -> TraitSignal:
    dataset, lead = posterior.dataset, signal.lead
    interval = posterior.loci.intervals[lead]
    effect = posterior.in_own_units.locus_effects.if_included[lead]
    chromosome, position, _ = next(iter(spans(dataset, signal.members[:1])), (None, None, None))
    return TraitSignal(
        strength,
        round(signal.probability, 6),
        str(dataset.predictors.names[lead]),
        round(float(posterior.inclusion[lead]), 6),
        rounded(effect),
        chromosome if interval is None else interval.chromosome,
        position,
        region(signal_spans(posterior, signal)),
        round(signal.credible_set.purity, 6),
        tuple(map(str, dataset.predictors.names[signal.members])),
        doubt,
        None if interval is None else interval.start,
        None if interval is None else interval.end,
        raising_allele(posterior, signal, effect),
        "" if (scale := posterior.in_own_units.dataset.scale) == dataset.subject else scale,
        "" if posterior.is_plain(signal) else effect_name(posterior, lead),
    )


def rounded(value: float | None) -> float | None:
    """Round to six digits, well past the Monte Carlo error. JSON has no NaN or infinity."""
    return float(f"{value:.6g}") if value is not None and math.isfinite(value) else None
