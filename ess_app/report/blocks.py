"""The titled pieces of a result. Each is built on demand, on any thread, for one page or report."""

from dataclasses import dataclass

from bokeh.models import LayoutDOM

from ess_app.plots.peaks import strongest
from ess_app.plots.results import cases, effects, fit, models
from ess_app.plots.results.genome import GenomePlot
from ess_app.plots.results.groups import ABOUT_MEANS, groups_plot
from ess_app.plots.results.predictor import ABOUT_GROUPS, predictor_plot
from ess_app.report import kinship, needs, passages
from ess_app.report.needs import only_with
from ess_app.text.formats import number
from ess_app.text.fragments import TRUE_MARK, empty_state, heading
from ess_app.text.markup import Html, markup, short_label
from ess_core.data.dataset import Dataset
from ess_core.data.withholding import are_withheld
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.by_response import clearest_response
from ess_core.posterior.credible_sets import COVERAGE, WEAK_COVERAGE
from ess_core.posterior.posterior import Posterior
from ess_core.results.classifying import Roc
from ess_core.results.group_means import crossed_groups
from ess_core.results.partial_residuals import partial_residuals
from ess_core.support.wording import count, listed, percent


@dataclass(frozen=True)
class Block:
    title: object
    hint: object  # how to read it
    content: tuple[Html | LayoutDOM, ...]


def genome(posterior: Posterior, plot: GenomePlot) -> Block:
    bars = "A bar is as tall as its signal is probable. " if posterior.all_signals else ""
    truth = markup(" {} marks a true effect.", TRUE_MARK) if posterior.dataset.truth else ""
    test = "the logistic test" if posterior.dataset.classes else kinship.phrases(posterior.dataset).test
    test += "" if posterior.dataset.q == 1 else ", on all responses together,"
    hint = markup(
        "Above: each predictor’s probability of an effect, given all the others (dashed: the prior). {}"
        "Below: {} of one predictor at a time (dashed: Bonferroni 5%).{}",
        bars,
        test,
        truth,
    )
    return Block("Where the evidence lies", hint, plot.panels)


def signals(posterior: Posterior, verdict: Verdict) -> Block:
    hint = (
        f"A signal is a locus that has an effect with probability {COVERAGE:.0%} or more. Its credible "
        "set says which predictors it may be, and its lead is the likeliest. Small figures are 95% intervals."
    )
    content = [markup("<p class='after'>No locus is that probable.</p>")]
    if posterior.signals:
        content = [passages.signals_table(posterior, posterior.signals, verdict)]
    if posterior.weak_signals:
        weaker = f"These reach {WEAK_COVERAGE:.0%} but not {COVERAGE:.0%}. Take them as hints."
        table = passages.signals_table(posterior, posterior.weak_signals, verdict)
        content.append(markup('<div class="after">{}</div>{}', heading("Weaker signals", weaker), table))
    return Block("Signals", hint, tuple(content))


def predictor(posterior: Posterior, index: int) -> Block:
    content = (
        *_against_samples(posterior, index),
        markup('<div class="after">{}</div>', passages.predictor_facts(posterior, index)),
        passages.neighbours_table(posterior, index, posterior.correlations_with(index)),
    )
    return Block(*passages.predictor_title(posterior, index), content)


@only_with(needs.samples)
def _against_samples(posterior: Posterior, index: int) -> list[Html | LayoutDOM]:
    """Plot the response against a predictor, and say what was taken out of it."""
    if posterior.dataset.classes is not None:
        return _shares_of_cases(posterior, index)
    view, dataset = clearest_response(posterior, index), posterior.dataset
    partial = partial_residuals(view, index)
    taken_out = [count(partial.other_signals, "other signal")] if partial.other_signals else []
    assert isinstance(dataset, Dataset)
    cells = crossed_groups(dataset, index)
    is_shown = bool(cells and cells.second and cells.second.name == dataset.interact)
    if len(dataset.covariate_terms) > is_shown:
        taken_out.append("the other covariates" if is_shown else "the covariates")
    taken_out += kinship.phrases(dataset).taken_out
    notes = (
        [f"Partial residuals: the response without the effects of {listed(taken_out)}."] if taken_out else []
    )
    if cells is not None and (cells.second or cells.is_of_levels):
        response = view.dataset.scale_of(short_label(view.dataset.response_name))
        response += ", adjusted" if taken_out else ""
        values = cells.with_own_covariate(partial.values, view.regression.dataset)
        plot, notes = groups_plot(dataset, cells, values, response), [*notes, ABOUT_MEANS]
    else:
        notes += [ABOUT_GROUPS] if are_withheld(dataset) else []
        plot = predictor_plot(view, index, partial, is_adjusted=bool(taken_out))
    return [plot, markup('<p class="hint">{}</p>', " ".join(notes))] if notes else [plot]


def _shares_of_cases(posterior: Posterior, index: int) -> list[Html | LayoutDOM]:
    dataset = posterior.dataset
    assert isinstance(dataset, Dataset)
    if (cells := crossed_groups(dataset, index)) is not None and (cells.second or cells.is_of_levels):
        plot, about = groups_plot(dataset, cells, dataset.response, "Share of cases"), ABOUT_MEANS
    else:
        plot, about = cases.share_plot(posterior, index), cases.ABOUT_SHARES
    return [plot, markup('<p class="hint">{}</p>', about)]


def effect_sizes(posterior: Posterior) -> Block:
    hint = (
        "A dot is the effect if the predictor has one, with its 95% interval. As that assumes an effect, an "
        "interval clear of the dashed line proves nothing. A diamond is the mean effect over all models."
    )
    plot = effects.effects_plot(posterior, strongest(posterior.inclusion, passages.TOP_PREDICTORS))
    return Block("How large the effects are", hint, (plot,))


def selection(posterior: Posterior, fdr: float) -> Block:
    hint = (
        "The Bayes factor is how many times the data raise a predictor’s odds. "
        "Linked predictors share their probability, so a clear signal may have no member selected."
    )
    return Block("The likeliest predictors", hint, (passages.effects_table(posterior, fdr),))


def top_models(posterior: Posterior) -> list[Block]:
    if not needs.joint_models(posterior.dataset):
        why = "Each chromosome was searched by itself, so no model holds markers of two."
        return [Block("The best models", "", (empty_state("No joint models", why),))]
    listed = "A model is one choice of predictors. Its Bayes factor is against having none."
    drawn = "A row is a model. Columns of one colour that take turns are rivals for one signal."
    return [
        Block("The best models", listed, (passages.models_table(posterior.columns),)),
        Block("What they are made of", drawn, (models.models_picture(posterior.columns),)),
    ]


def distributions(posterior: Posterior) -> list[Block]:
    tau = posterior.prior.tau_prior(posterior.dataset.n)
    fixed = empty_state(f"τ is fixed at {number(tau.value)}", "So the data do not change it.")
    return [
        Block(
            "How many effects",
            "Where the bars follow the line, the data say little.",
            (models.size_plot(posterior),),
        ),
        Block(
            "The scale of the effects, τ",
            "A larger τ means larger effects, relative to the noise.",
            (fixed if tau.is_fixed else models.tau_plot(posterior),),
        ),
        *_background_share(posterior),
        *_papers_estimate(posterior),
    ]


@only_with(needs.joint_models)
def _papers_estimate(posterior: Posterior) -> list[Block]:
    return [
        Block(
            "For comparison: the paper’s estimate",
            "It weighs only the best visited models, and so is biased.",
            (models.renormalised_plot(posterior.columns),),
        ),
    ]


@only_with(needs.background)
def _background_share(posterior: Posterior) -> list[Block]:
    hint = "Of what the predictors leave, the share that follows kinship. It is not the heritability."
    return [Block("The background share, h", hint, (models.share_plot(posterior),))]


def _fit_to_classes(posterior: Posterior) -> list[Block]:
    dataset = posterior.fit.dataset
    roc = Roc.of(dataset.response, posterior.fit.fitted)
    beside = " with the covariates" if dataset.covariate_names else ""
    area = (
        f"The area under the curve is {roc.area:.2f}: the chance that the average over models{beside} ranks "
        "a case above a control. These samples chose the model, so expect less in new ones."
    )
    about = "Samples are grouped by their fitted probability. The intervals (95%) should cover the line."
    calibration = Block("Calibration, in-sample", about, (cases.calibration_plot(posterior),))
    if are_withheld(dataset):  # Each step of the curve is one sample.
        return [calibration, Block("ROC, in-sample", "", (markup("<p>{}</p>", area),))]
    return [calibration, Block("ROC curve, in-sample", area, (cases.roc_plot(roc),))]


@only_with(needs.samples)
def goodness_of_fit(posterior: Posterior) -> list[Block]:
    if posterior.dataset.classes is not None:
        return _fit_to_classes(posterior)
    response, phrases = posterior.fit.dataset.response, kinship.phrases(posterior.dataset)
    explained = 1 - (response - posterior.fit.fitted).var() / response.var()
    parts = ["the covariates"] if posterior.dataset.covariate_names else []
    parts += phrases.fitted_with
    beside = f", with {' and '.join(parts)}," if parts else ""
    fitted = (
        f"The average over models{beside} explains {percent(explained)} of the variance here. "
        "Expect less in new samples."
    )
    if are_withheld(posterior.dataset):
        return [Block("Variance explained", "", (markup("<p>{}</p>", fitted),))]
    residuals = "These should be an even band. For a funnel, a curve or a far point, transform the response."
    residuals += phrases.about_residuals
    return [
        Block("Observed against fitted", fitted, (fit.fitted_plot(posterior),)),
        Block("Residuals", residuals, (fit.residual_plot(posterior),)),
    ]
