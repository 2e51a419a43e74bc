"""The blocks that only a run of several responses has."""

from collections.abc import Mapping

from ess_app.plots.results.forest import forest_plot
from ess_app.plots.results.forest_rows import Forest
from ess_app.plots.style import BLUE, VERMILION
from ess_app.report import checks, passages
from ess_app.report.blocks import Block
from ess_app.text.formats import small_chance, with_minus
from ess_app.text.fragments import empty_state, hint
from ess_app.text.markup import Html, join, markup
from ess_core.posterior.by_response import effects_by_response, residual_correlations
from ess_core.posterior.credible_sets import COVERAGE
from ess_core.posterior.posterior import Posterior
from ess_core.results.comparison import Support, compare_signals
from ess_core.results.loci import cautions_by_lead
from ess_core.results.result import Result, posterior_of
from ess_core.support.wording import count, listed, percent, shorten


def effects(result: Result) -> list[Block]:
    """The forest plot, and its numbers as a table."""
    posterior, title = posterior_of(result), "Which responses each signal affects"
    if not posterior.signals:
        advice = "Under Signals, click any predictor to see its effect on each response."
        return [Block(title, "", (empty_state("There is no signal", advice),))]
    forest = Forest.of(posterior, cautions_by_lead(result))
    drawn = (
        "A dot is the effect of the signal’s lead, with its 95% interval. It is hollow if that holds zero: "
        "the effect may then be small, or absent."
    )
    more = f" The table has {count(forest.left_out, 'more signal')}." if forest.left_out else ""
    tabled = (
        f"In units of {result.dataset.scale_of('each response')}, per unit of the lead. Wrong sign is the "
        "chance that the true effect goes the other way."
    )
    return [
        Block(title, drawn + more, (forest_plot(result.dataset, forest),)),
        Block("The effects in numbers", tabled, (_effects_table(posterior, cautions_by_lead(result)),)),
    ]


def correlations(posterior: Posterior) -> Block:
    names, values = list(posterior.dataset.response_names), residual_correlations(posterior)
    labels = list(map(_response_label, names))
    rows = [
        [labels[r], *map(_tinted, values[r, :r]), *[""] * (len(names) - 1 - r)] for r in range(1, len(names))
    ]
    table = passages.scrolling_table(["", *labels[:-1]], rows, range(1, len(names)))
    advice = (
        "How the responses go together in what the predictors leave unexplained. A joint run gains most on "
        "an effect that goes against this pattern."
    )
    return Block("Residual correlations", advice, (table,))


def beside_separate_runs(result: Result, separate: Mapping[str, Result]) -> Html:
    """What only one of the two ways finds, in words, over each signal's probability in every run."""
    results = [result, *separate.values()]
    together: list[str] = []
    apart: list[str] = []
    for row in compare_signals([posterior_of(each) for each in results]):
        jointly, *alone = map(_is_found, row.support)
        if jointly != any(alone):
            (together if jointly else apart).append(row.posterior.dataset.predictors.names[row.signal.lead])
    said = [
        f"Only the joint run finds {listed(together)}." if together else "",
        f"Only a separate run finds {listed(apart)}." if apart else "",
    ]
    runs = {"Together": result} | {_response_label(name): each for name, each in separate.items()}
    note = (
        f"Each figure is a signal’s probability, in bold from {percent(COVERAGE)}. The separate runs use the "
        "same samples and prior. Each is one more chance of a false signal."
    )
    return join(
        [
            markup("<p>{}</p>", " ".join(said).strip() or "Both ways find the same signals."),
            checks.signals_side_by_side(runs),
            hint(note),
        ]
    )


def _response_label(name: str, width: int = 14) -> Html:
    return markup('<span class="name" title="{}">{}</span>', name, shorten(name, width))


def _is_found(support: Support) -> bool:
    return support.probability >= COVERAGE and not support.caution


def _effects_table(posterior: Posterior, cautions: Mapping[int, str]) -> Html:
    rows = []
    for signal in posterior.signals:
        label = passages.labelled(posterior, signal.lead)
        for view, found in zip(posterior.by_response, effects_by_response(posterior, signal), strict=True):
            effect, interval = passages.effect_with_interval(found.effect, found.low, found.high)
            is_firm = found.is_clear and signal.lead not in cautions
            name = _response_label(found.response, 18)
            cells = markup("<b>{}</b>" if is_firm else "{}", effect), interval, small_chance(found.wrong_sign)
            rows.append([label, name, *cells, percent(view.variance_explained(signal)[0])])
            label = Html("")
    header = ["Signal", "Response", "Effect", "95% interval", "Wrong sign", "Variance"]
    return passages.scrolling_table(header, rows, range(2, 6))


def _tinted(correlation: float) -> Html:
    colour = BLUE if correlation > 0 else VERMILION
    tint = f"color-mix(in srgb, {colour} {55 * abs(correlation):.0f}%, transparent)"
    style = f"padding: 2px 6px; border-radius: 4px; background: {tint}"
    return markup('<span style="{}">{}</span>', style, with_minus(f"{correlation:z.2f}"))
