"""What to say of a run when it stands beside another."""

import numpy as np

from ess_app.text.formats import duration, number
from ess_app.views.mixing.tables import error_text, r_hat_text
from ess_core.results.odds_ratios import r_squared_name
from ess_core.results.result import Result, posterior_of
from ess_core.support.wording import percent


def outcome_of(result: Result) -> dict[str, str]:
    diagnosis, record, posterior = result.diagnosis, result.record, posterior_of(result)
    tempering, is_tempered = diagnosis.tempering, result.settings.chains > 1
    r_hat = np.fmax.reduce([measured.r_hat for measured in diagnosis.convergence.values()])
    n_eff = np.fmin.reduce([measured.n_eff for measured in diagnosis.convergence.values()])
    evaluations = sum(replicate.tally.evaluations for replicate in record.replicates)
    seconds = max(record.processor_seconds, 1e-3)
    at_least = "≥ " if record.replicates[0].draws.stride > 1 else ""  # thinning hides some of a run's worth
    precision = {
        "Largest Monte Carlo error": error_text(diagnosis.errors.max()),
        "Least effective sample size": at_least + number(np.floor(n_eff)),
        "The same, per second": at_least + number(n_eff / seconds),
    }
    share, best = result.background_share, posterior.columns.top_models
    return {
        "Search": diagnosis.verdict.status.replace("-", " ").capitalize(),
        "Concerns": ", ".join(concern.kind for concern in posterior.review.concerns) or "none",
        "Burn-in + sweeps": f"{record.burn_in:,} + {record.kept:,}",
        "Computing time": duration(seconds),
        "Models evaluated": f"{evaluations:,}",
        "Largest R-hat": r_hat_text(r_hat),
        # A stuck run's figures would flatter it.
        **(dict.fromkeys(precision, "unknown") if diagnosis.verdict.status == "stuck" else precision),
        "Hottest temperature": number(tempering.hottest),
        "Lowest swap rate": percent(tempering.swap_rates.min()) if is_tempered else "–",
        "Round trips, in all replicates": f"{tempering.round_trips:,}" if is_tempered else "–",
        "Mean model size": number(result.model_size @ result.model_size.index),
        **({} if share is None else {"Background share, h": number(share, 2)}),
        f"{r_squared_name(posterior.dataset)} of the best model": f"{best[0].r_squared:.3f}" if best else "–",
    }
