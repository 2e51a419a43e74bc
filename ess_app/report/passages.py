"""The findings as HTML."""

import math
from collections.abc import Callable, Iterable, Sequence
from importlib.resources import files

import numpy as np

from ess_app.plots.peaks import strongest
from ess_app.plots.results.common import set_colour
from ess_app.plots.style import ink_on
from ess_app.text.formats import number, probability, with_minus
from ess_app.text.fragments import TRUE_MARK, hint, notice
from ess_app.text.markup import Html, join, markup, short_label, table
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.by_response import effects_by_response
from ess_core.posterior.evidence import discoveries
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.models import RankedModel
from ess_core.posterior.posterior import Posterior
from ess_core.posterior.regions import region_in_words, signal_place
from ess_core.posterior.samples.genotypes import marker_facts
from ess_core.results.action_wording import contrast, mode_name, scope_name
from ess_core.results.chosen_model import model_in_words
from ess_core.results.odds_ratios import r_squared_name, spread_name, written_odds_ratios
from ess_core.results.result import Result, posterior_of
from ess_core.results.signal_wording import counted_allele, effect_name, pair_of
from ess_core.results.summary import DescribedSignal, caution, cautions_by_member, summarise
from ess_core.support.arrays import Floats, Ints
from ess_core.support.wording import count, percent, shorten, to_useful_digits

STYLESHEET = files(__package__).joinpath("findings.css").read_text("utf-8")
TOP_PREDICTORS = 15
TOP_MODELS = 10
NEIGHBOURS = 5
_MOST_ROWS = 200
_MOST_NAMES = 8
_MOST_MEMBERS = 5
_SURE = 0.995  # beyond this, the odds rest on too few sweeps to be quoted


def summary(result: Result) -> Html:
    def line(signal: DescribedSignal) -> Html:
        doubt = markup(' <span class="caution">{}</span>', signal.caution) if signal.caution else ""
        badge = _badge(signal.number, signal.caution)
        return markup('<p class="signal">{}<span>{}{}</span></p>', badge, signal.sentence, doubt)

    model = model_in_words(result.dataset)
    said = summarise(posterior_of(result), result.diagnosis.verdict, result.settings)
    return markup(
        '<div class="summary">{}<h2>{}</h2>{}{}{}</div>',
        markup('<p class="hint chosen-model">{}</p>', model) if model else "",
        said.headline,
        join(map(line, said.signals)),
        join(markup('<p class="remark">{}</p>', remark) for remark in said.remarks),
        join(notice(text, "warning") for text in result.record.notices),
    )


def signals_table(posterior: Posterior, signals: Sequence[Signal], verdict: Verdict) -> Html:
    has_sizes = posterior.dataset.q == 1  # A joint run has them by response, in a table of its own.

    def row(signal: Signal) -> list[object]:
        place, doubt = _short(signal_place(posterior, signal)), caution(posterior, signal, verdict)
        if pair := pair_of(posterior.dataset, signal.lead):
            place = " with ".join(_short(region_in_words(posterior.dataset, np.array([j]))) for j in pair)
            place = "" if place.startswith(" ") or place.endswith(" ") else place  # One has no place.
        members = _names(posterior, signal.members, _MOST_MEMBERS)
        if place:
            members = markup('{}<p class="hint">{}</p>', place, members if len(signal.members) > 1 else "")
        if doubt:
            members = markup('{}<p class="caution">{}</p>', members, doubt)
        lead = markup('<button data-predictor="{}">{}</button>', signal.lead, _name(posterior, signal.lead))
        action = ", ".join(filter(None, (mode_name(posterior, signal), scope_name(posterior, signal))))
        lead = join(
            [
                lead,
                markup('<p class="action">{}</p>', action) if action else "",
                hint(_about_calls(posterior, signal.lead)),
            ]
        )
        figures: list[object] = [probability(signal.probability)]
        if has_sizes:
            figures += [
                _signal_effect(posterior, signal),
                _variance_share(*posterior.variance_explained(signal)),
            ]
        index = posterior.set_numbers[signal.lead]
        return [_badge(index, doubt) if index else "", lead, members, *figures]

    where = "Credible set" if posterior.dataset.marker_map is None else "95% interval, and credible set"
    header = ["", "Lead", where, "Probability"]
    if has_sizes:
        scale = posterior.in_own_units.dataset.scale_of(short_label(posterior.dataset.title))
        header.append("Odds ratio" if posterior.dataset.has_odds_ratios else f"Effect on {scale}")
        header.append(f"{spread_name(posterior.dataset).capitalize()} explained")
    return scrolling_table(header, map(row, signals), range(3, len(header)))


def _signal_effect(posterior: Posterior, signal: Signal) -> Html:
    (found,) = effects_by_response(posterior.in_own_units, signal)
    effect, interval = effect_with_interval(found.effect, found.low, found.high, write=_writer(posterior))
    allele = shorten(counted_allele(posterior.dataset, signal.lead), 8)
    per = f" per {allele}" if allele else ""
    if posterior.dataset.step != "unit":
        per = f" per SD of {allele}" if allele else " per SD"
    if compared := contrast(posterior, signal):
        words = markup('<p class="hint contrast">{}</p>', compared)
        return markup('<span class="name">{}{}</span>{}', effect, hint(interval), words)
    return markup('<span class="name">{}{}{}</span>', effect, per, hint(interval))


def _column_note(posterior: Posterior, predictor: int) -> str:
    """Say which column a term's effect is of, as in "recessive", unless that is the term itself."""
    own = str(posterior.dataset.predictors.names[predictor])
    note = effect_name(posterior, predictor).removeprefix(own).strip(":= ()")
    return "highest against lowest" if note == "range" else shorten(note, 20)


def _effect_noun(posterior: Posterior) -> str:
    return "Odds ratio" if posterior.dataset.has_odds_ratios else "Effect"


def _writer(posterior: Posterior) -> Callable[..., list[str]]:
    """Return the function that writes effects and their interval as the page shows them."""
    return written_odds_ratios if posterior.dataset.has_odds_ratios else to_useful_digits


def effect_with_interval(
    *values: float, write: Callable[..., list[str]] = to_useful_digits
) -> tuple[str, str]:
    """An effect and its interval, to the digits that the interval makes worth showing."""
    if math.isnan(values[0]):
        return "–", ""
    effect, low, high = map(with_minus, write(*values))
    return effect, f"{low} to {high}"


def _variance_share(mean: float, low: float, high: float) -> Html:
    if math.isnan(mean):
        return Html("–")
    digits = 0 if mean >= 0.03 else 1
    return join([f"{mean:.{digits}%}", hint(f"{100 * low:.{digits}f}\u2060–\u2060{high:.{digits}%}")])


def signal_label(lead: str, size: int, place: str, truth: Sequence[str]) -> Html:
    """Name a signal by its lead, its size and its place, for a table that has other things to say."""
    others = f"or {size - 1:,} more" if size > 1 else ""
    details = ", ".join(filter(None, (others, _short(place))))
    return markup('{} <span class="hint">{}</span>', _marked(lead, truth), details)


def caution_mark(doubt: str) -> Html:
    return markup('<span class="caution" title="{}">in doubt</span>', doubt) if doubt else Html("")


def predictor_facts(posterior: Posterior, predictor: int) -> Html:
    facts = {
        "Probability": probability(posterior.inclusion[predictor]),
        "Bayes factor": _bayes_factor(posterior, predictor),
        **_effect_facts(posterior, predictor),
        **({} if posterior.dataset.has_odds_ratios else {"In units of": _scale(posterior)}),
        "p-value, alone": power_of_ten(-posterior.single_predictor_scores[predictor]),
    }
    if calls := _about_calls(posterior, predictor):
        facts["Calls"] = calls
    doubt = cautions_by_member(posterior).get(predictor, "")
    return join([markup('<p class="caution">{}</p>', doubt) if doubt else "", definitions(facts.items())])


def _scale(posterior: Posterior) -> str:
    dataset = posterior.dataset
    return dataset.scale_of(short_label(dataset.response_name) if dataset.q == 1 else "each response")


def _effect_facts(posterior: Posterior, predictor: int) -> dict[str, Html | str]:
    cells = {view.dataset.response_name: effect_cells(view, predictor) for view in posterior.by_response}
    averaged, included, interval = cells[posterior.dataset.response_name]
    if not interval or len(cells) == 1:
        effect = f"{included} ({interval})" if interval else "too seldom in a model to tell"
        return {
            f"{_effect_noun(posterior)} if included": effect,
            f"Mean {_effect_noun(posterior).lower()}": averaged,
        }
    lines = (markup("{}: {} ({})", shorten(name, 14), *rest) for name, (_, *rest) in cells.items())
    return {"If included": join(lines, "<br>")}


def predictor_title(posterior: Posterior, predictor: int) -> tuple[Html, str]:
    """Return a predictor's name, and where it is."""
    place = region_in_words(posterior.dataset, np.array([predictor]))
    return labelled(posterior, predictor), f"On {place}." if place else ""


def neighbours_table(posterior: Posterior, predictor: int, correlations: Floats) -> Html:
    closest = [j for j in strongest(np.abs(correlations), NEIGHBOURS + 1) if j != predictor][:NEIGHBOURS]
    rows = [
        (labelled(posterior, j), with_minus(f"{correlations[j]:.2f}"), probability(posterior.inclusion[j]))
        for j in closest
    ]
    return scrolling_table(["Most correlated", "r", "Probability"], rows, (1, 2)) if rows else Html("")


def effects_table(posterior: Posterior, fdr: float) -> Html:
    selected = len(discoveries(posterior.inclusion, fdr))
    shown = strongest(posterior.inclusion, min(max(TOP_PREDICTORS, selected), _MOST_ROWS))
    rows = [
        (
            "✓" if rank < selected else "",
            labelled(posterior, j),
            probability(posterior.inclusion[j]),
            _bayes_factor(posterior, j),
            *effect_cells(posterior, j),
        )
        for rank, j in enumerate(shown)
    ]
    mean = f"Mean {_effect_noun(posterior).lower()}"
    header = ["", "Predictor", "Probability", "Bayes factor", mean, "If included", "95% interval"]
    chosen = f"{count(selected, 'predictor')} (✓)" if selected else "no predictor"
    lead = markup("<p>A false discovery rate of {}% selects <b>{}</b>.</p>", number(100 * fdr), chosen)
    units = hint(
        f"Effects are in units of {_scale(posterior)}, per {posterior.dataset.step} of the predictor."
    )
    if posterior.dataset.has_odds_ratios:
        units = hint("Odds ratios are per unit of the predictor. Their mean over models is geometric.")
    return join([lead, scrolling_table(header, rows, range(2, 7)), units])


def models_table(posterior: Posterior) -> Html:
    def row(label: object, model: RankedModel) -> tuple[object, ...]:
        members = model.members[np.argsort(-posterior.inclusion[model.members], kind="stable")]
        names = _names(posterior, members, _MOST_NAMES) if len(members) else "none"
        chance = power_of_ten(math.log10(model.probability)) if model.probability > 0 else "–"
        return label, names, chance, f"{model.r_squared:.3f}", power_of_ten(model.log10_bayes_factor)

    rows = [row(rank, model) for rank, model in enumerate(posterior.top_models[:TOP_MODELS], 1)]
    rows.append(row(markup("<b>Median</b>"), posterior.median_model))
    share = sum(model.probability for model in posterior.top_models[:TOP_MODELS])
    spread = (
        "The probability is spread over so many models that no single one's can be estimated."
        if math.isnan(share)
        else f"Together the numbered models hold {percent(share)} of the probability."
    )
    median = "The median model holds the predictors with a probability of at least 0.5."
    listing = scrolling_table(
        ["", "Predictors", "Probability", r_squared_name(posterior.dataset), "Bayes factor"], rows, (2, 3, 4)
    )
    return markup('{}<p class="hint after">{} {}</p>', listing, spread, median)


def definitions(pairs: Iterable[tuple[object, object]]) -> Html:
    return markup("<dl>{}</dl>", join(markup("<dt>{}</dt><dd>{}</dd>", *pair) for pair in pairs))


def scrolling_table(header: Sequence[str], rows: Iterable[Sequence[object]], numeric: Sequence[int]) -> Html:
    return markup('<div class="scroll">{}</div>', table(header, rows, numeric))


def _short(place: str) -> str:
    place = place.replace("chromosome ", "chr ", 1)
    return "\u00a0".join(place.rsplit(" ", 1))  # The unit stays with its number.


def _about_calls(posterior: Posterior, predictor: int) -> str:
    frequency, carriers, missing = marker_facts(posterior.dataset, predictor)
    said = [] if carriers is None else [f"MAF {frequency:.2g}", count(carriers, "carrier")]
    if said or missing:
        said.append(f"{percent(missing)} missing" if missing else "none missing")
    return ", ".join(part.replace(" ", "\u00a0") for part in said)


def _badge(number: int, doubt: str) -> Html:
    if doubt:
        return markup('<span class="badge doubtful" title="{}">{}?</span>', doubt, number)
    colour = set_colour(number)
    return markup(
        '<span class="badge" style="background: {}; color: {}">{}</span>', colour, ink_on(colour), number
    )


def _name(posterior: Posterior, predictor: int) -> Html:
    return _marked(posterior.dataset.predictors.names[predictor], posterior.dataset.truth)


def _marked(name: str, truth: Sequence[str]) -> Html:
    mark = markup("&nbsp;{}", TRUE_MARK) if name in truth else ""
    return markup('<span class="name"><span title="{}">{}</span>{}</span>', name, short_label(name), mark)


def labelled(posterior: Posterior, predictor: int) -> Html:
    """Return a predictor's name with its signal's badge."""
    index, doubt = posterior.set_numbers[predictor], cautions_by_member(posterior).get(predictor, "")
    mark = _badge(index, doubt) if index else caution_mark(doubt)
    return markup('<span class="name">{} {}</span>', _name(posterior, predictor), mark)


def _names(posterior: Posterior, predictors: Ints, most: int) -> Html:
    rest = f" and {len(predictors) - most:,} more" if len(predictors) > most else ""
    return join([join((_name(posterior, j) for j in predictors[:most]), ", "), rest])


def effect_cells(posterior: Posterior, predictor: int) -> tuple[str, str, str]:
    """Averaged, if included, and the interval: all to the digits that the interval makes worth showing."""
    effects = posterior.effects
    values = [column[predictor] for column in (effects.averaged, effects.if_included, *effects.interval)]
    if math.isnan(values[-1]):
        return "1" if posterior.dataset.has_odds_ratios else "0", "–", ""
    note = _column_note(posterior, predictor)
    averaged, included, low, high = map(with_minus, _writer(posterior)(*values))
    return averaged, included, f"{low} to {high}{note and f', {note}'}"


def _bayes_factor(posterior: Posterior, predictor: int) -> str:
    factor, prior = posterior.bayes_factors[predictor], posterior.prior_inclusion[predictor]
    if posterior.inclusion[predictor] < _SURE:
        return number(float(f"{factor:.2g}"))
    return f">{number(float(f'{min(factor, _SURE / (1 - _SURE) * (1 - prior) / prior):.2g}'))}"


def power_of_ten(log10: float) -> Html | str:
    """Write a number from its logarithm, since the number itself may be too large or small for a float."""
    if -3 <= log10 < 5:
        return f"{10**log10:#.2g}" if log10 < 0.99 else number(float(f"{10**log10:.2g}"))
    exponent = math.floor(log10 - math.log10(0.995))
    return markup("{} × 10<sup>{}</sup>", f"{10 ** (log10 - exponent):.1f}", with_minus(str(exponent)))
