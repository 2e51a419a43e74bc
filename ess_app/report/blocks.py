"""The titled pieces of a result. Each is built on demand, on any thread, for one page or report."""

from dataclasses import dataclass

from bokeh.models import LayoutDOM

from ess_app.plots.peaks import strongest
from ess_app.plots.results import effects, fit, models
from ess_app.plots.results.genome import GenomePlot
from ess_app.plots.results.predictor import predictor_plot
from ess_app.report import passages
from ess_app.text.formats import number
from ess_app.text.fragments import TRUE_MARK, empty_state, heading
from ess_app.text.markup import Html, markup
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.analysis import Analysis
from ess_core.posterior.by_response import clearest_response
from ess_core.posterior.correlations import correlations_with
from ess_core.posterior.credible_sets import COVERAGE, LEAST_PURITY, WEAK_COVERAGE
from ess_core.posterior.partial_residuals import partial_residuals
from ess_core.results.summary import percent
from ess_core.support.wording import count, listed


@dataclass(frozen=True)
class Block:
    title: object
    hint: object  # how to read it
    content: tuple[Html | LayoutDOM, ...]


def genome(analysis: Analysis, plot: GenomePlot) -> Block:
    bars = "A bar is as tall as its signal is probable. " if analysis.signals or analysis.weak_signals else ""
    truth = markup(" {} marks a true effect.", TRUE_MARK) if analysis.dataset.truth else ""
    test = "the usual test" if analysis.dataset.kinship is None else "the mixed-model test"
    test += "" if analysis.dataset.q == 1 else ", on all responses together,"
    hint = markup(
        "Above: each predictor’s probability of an effect, given all the others (dashed: the prior). {}"
        "Below: {} of one predictor at a time (dashed: Bonferroni 5%).{}",
        bars,
        test,
        truth,
    )
    return Block("Where the evidence lies", hint, plot.panels)


def signals(analysis: Analysis, verdict: Verdict) -> Block:
    hint = (
        f"A signal is a credible set: predictors too alike to tell apart (|r| ≥ {LEAST_PURITY}), of which at "
        f"least one has an effect with probability {COVERAGE:.0%} or more. Its lead is the likeliest one."
    )
    content = [markup("<p class='after'>No set of predictors is that probable.</p>")]
    if analysis.signals:
        content = [passages.signals_table(analysis, analysis.signals, verdict)]
    if analysis.weak_signals:
        weaker = f"These sets reach {WEAK_COVERAGE:.0%} but not {COVERAGE:.0%}. Take them as hints."
        table = passages.signals_table(analysis, analysis.weak_signals, verdict)
        content.append(markup('<div class="after">{}</div>{}', heading("Weaker signals", weaker), table))
    return Block("Signals", hint, tuple(content))


def predictor(analysis: Analysis, index: int) -> Block:
    correlations = correlations_with(analysis.regression, index)
    view = clearest_response(analysis, index)
    partial = partial_residuals(view, index)
    taken_out = [count(partial.other_signals, "other signal")] if partial.other_signals else []
    taken_out += ["the covariates"] if len(analysis.dataset.covariates.columns) else []
    taken_out += ["relatedness"] if analysis.dataset.kinship is not None else []
    note = f"Partial residuals: the response without the effects of {listed(taken_out)}."
    facts = passages.predictor_facts(analysis, index)
    content = (
        predictor_plot(view, index, partial),
        markup('<p class="hint">{}</p><div class="after">{}</div>', note, facts) if taken_out else facts,
        passages.neighbours_table(analysis, index, correlations),
    )
    return Block(*passages.predictor_title(analysis, index), content)


def effect_sizes(analysis: Analysis) -> Block:
    hint = (
        "A dot is the effect if the predictor has one, with its 95% interval. As that assumes an effect, an "
        "interval clear of zero proves nothing. A diamond is the mean effect over all models."
    )
    plot = effects.effects_plot(analysis, strongest(analysis.inclusion, passages.TOP_PREDICTORS))
    return Block("How large the effects are", hint, (plot,))


def selection(analysis: Analysis, fdr: float) -> Block:
    hint = (
        "The Bayes factor is how many times the data raise a predictor’s odds. Effects are per unit of the "
        "predictor. Linked predictors share their probability, so a clear signal may have no member selected."
    )
    return Block("The likeliest predictors", hint, (passages.effects_table(analysis, fdr),))


def top_models(analysis: Analysis) -> list[Block]:
    listed = "A model is one choice of predictors. Its Bayes factor is against having none."
    drawn = "A row is a model. Columns of one colour that take turns are rivals for one signal."
    return [
        Block("The best models", listed, (passages.models_table(analysis),)),
        Block("What they are made of", drawn, (models.models_picture(analysis),)),
    ]


def distributions(analysis: Analysis) -> list[Block]:
    tau = analysis.prior.tau_prior(analysis.dataset.n)
    fixed = empty_state(f"τ is fixed at {number(tau.value)}", "So the data do not change it.")
    return [
        Block(
            "How many effects",
            "Where the bars follow the line, the data say little.",
            (models.size_plot(analysis),),
        ),
        Block(
            "The scale of the effects, τ",
            "A larger τ means larger effects, relative to the noise.",
            (fixed if tau.is_fixed else models.tau_plot(analysis),),
        ),
        *_background_share(analysis),
        Block(
            "For comparison: the paper’s estimate",
            "It weighs only the best visited models, and so is biased.",
            (models.renormalised_plot(analysis),),
        ),
    ]


def _background_share(analysis: Analysis) -> list[Block]:
    if analysis.background_share is None:
        return []
    hint = "Of what the predictors leave, the share that follows kinship. It is not the heritability."
    return [Block("The background share, h", hint, (models.share_plot(analysis),))]


def goodness_of_fit(analysis: Analysis) -> list[Block]:
    response = analysis.dataset.response
    explained = 1 - (response - analysis.fit.fitted).var() / response.var()
    parts = ["the covariates"] if len(analysis.dataset.covariates.columns) else []
    parts += ["the background that follows kinship"] if analysis.dataset.kinship is not None else []
    beside = f", with {' and '.join(parts)}," if parts else ""
    fitted = (
        f"The average over models{beside} explains {percent(explained)} of the variance here. "
        "Expect less in new samples."
    )
    residuals = "These should be an even band. For a funnel, a curve or a far point, transform the response."
    if analysis.dataset.kinship is not None:
        residuals += " With kinship the band rises, which is no fault."
    return [
        Block("Observed against fitted", fitted, (fit.fitted_plot(analysis),)),
        Block("Residuals", residuals, (fit.residual_plot(analysis),)),
    ]
