"""The signals as a table for a paper: few columns, rounded numbers, and a caption that defines them."""

import math
from collections.abc import Callable
from typing import NamedTuple

from markupsafe import Markup

from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.by_response import effects_by_response
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.results.odds_ratios import spread_name, written_odds_ratios
from ess_core.results.signal_wording import counted_allele, effect_name
from ess_core.results.summary import caution
from ess_core.support.wording import count, listed, to_useful_digits

_RULE = "border-bottom: 1px solid; "
_CELL = "padding: 2px 8px; text-align: left"


class ManuscriptTable(NamedTuple):
    """All of it is plain text, with the user's names in it."""

    caption: str
    header: list[str]
    rows: list[list[str]]

    def html(self) -> Markup:
        """The caption and the table, with their styles inline so that they survive a paste."""

        def line(tag: str, cells: list[str], rules: str) -> Markup:
            cell = Markup('<{0} style="{1}{2}">{3}</{0}>')
            return Markup("<tr>{}</tr>").format(
                Markup().join(cell.format(tag, rules, _CELL, c) for c in cells)
            )

        head = line("th", self.header, f"border-top: 1px solid; {_RULE}")
        body = Markup().join(line("td", row, _RULE * (row is self.rows[-1])) for row in self.rows)
        whole = Markup(
            '<p>{}</p><table style="border-collapse: collapse"><thead>{}</thead><tbody>{}</tbody></table>'
        )
        return whole.format(self.caption, head, body)


def manuscript_table(posterior: Posterior, verdict: Verdict) -> ManuscriptTable | None:
    """The signals that have no caution. None if there are none."""
    sound = [each for each in posterior.signals if not caution(posterior, each, verdict)]
    if not sound:
        return None
    rows = [{"Signal": str(number), **_cells(posterior, each)} for number, each in enumerate(sound, 1)]
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    caption = _caption(posterior, verdict, header, sound)
    return ManuscriptTable(caption, header, [[row[title] or "–" for title in header] for row in rows])


def _cells(posterior: Posterior, signal: Signal) -> dict[str, str]:
    data, interval = posterior.dataset, posterior.loci.intervals[signal.lead]
    place = ("", "", "")
    if interval is not None and data.marker_map is not None:
        position, stretch = data.marker_map["position"].iloc[signal.lead], interval[1:]
        place = (interval.chromosome, *_positions(posterior, position, *stretch))
    unit = data.map_units.shown
    # A factor, or a blend of codings, has group means and no one effect.
    has_effect = posterior.is_plain(signal) or posterior.actions[signal.lead].coding is not None
    cells = {
        **dict(zip(("Chromosome", f"Position ({unit})", f"95% interval ({unit})"), place, strict=True)),
        "Lead": str(data.predictors.names[signal.lead]),
        "Probability": ">0.99" if signal.probability >= 0.995 else f"{signal.probability:.2f}",
        "Allele": counted_allele(data, signal.lead),
        "Effect of": ""
        if posterior.is_plain(signal) or not has_effect
        else effect_name(posterior, signal.lead),
    }
    for found in effects_by_response(posterior.in_own_units, signal):
        title = "Effect" if data.q == 1 else f"Effect on {found.response}"
        title, write = ("Odds ratio", written_odds_ratios) if data.classes else (title, to_useful_digits)
        cells[f"{title} (95% interval)"] = (
            _with_interval(write, found.effect, found.low, found.high) * has_effect
        )
    share, low, high = 100 * posterior.variance_explained(signal)
    return cells | {
        f"{spread_name(data).capitalize()} explained (%)": f"{share:.1f} ({low:.1f} to {high:.1f})"
    }


def _positions(posterior: Posterior, position: float, start: float, end: float) -> tuple[str, str]:
    units = posterior.dataset.map_units
    form = f",.{units.decimals(start, end)}f"
    at, low, high = (format(each * units.scale, form) for each in (position, start, end))
    return at, f"{low} to {high}"


def _with_interval(write: Callable[..., list[str]], effect: float, low: float, high: float) -> str:
    if math.isnan(effect):
        return ""
    return "{} ({} to {})".format(*write(effect, low, high)).replace("-", "−")


def _caption(posterior: Posterior, verdict: Verdict, header: list[str], listed_signals: list[Signal]) -> str:
    data, is_placed = posterior.dataset, "Chromosome" in header
    is_related = data.kinship_source != "none" or any("kinship" in each.changes for each in data.choices)
    allowed, spread = [*data.covariate_terms, *["relatedness"] * is_related], spread_name(data)
    effects = (
        f"Odds ratios, from a logistic model, are for {data.subject} being {data.classes.case}"
        if data.classes
        else f"Effects are in units of {posterior.in_own_units.dataset.scale}"
    )
    names = data.predictors.names
    pairs = [pair for pair in posterior.loci.cancelling_pairs if {*pair[:2]} <= {*listed_signals}]
    left_out = len(posterior.signals) - len(listed_signals)
    sentences = [
        f"{'Loci' if is_placed else 'Predictors'} with an effect on {data.subject}, by Bayesian variable "
        f"selection among {count(data.p, 'marker' if is_placed else 'predictor')} "
        f"in {count(data.n, 'sample')}"
        f"{f', allowing for {listed(allowed, most=8)}' if allowed else ''}.",
        "Probability is the posterior probability of an effect "
        f"{'at the locus' if is_placed else 'of the lead or a predictor correlated with it'}, and those of "
        "0.95 or more are listed. The lead is the likeliest single one.",
        "The interval is for the position of the cause, which need not be a marker." * is_placed,
        any(title.startswith(("Effect", "Odds")) for title in header) * f"{effects}, per "
        f"{'copy of the allele shown' if 'Allele' in header else 'unit of the lead'}"
        f"{', unless they are of another contrast' * ('Effect of' in header)}.",
        f"{spread.capitalize()} explained is the {'mean ' * (data.q > 1)}share of the {spread} of "
        f"{data.subject if data.classes else data.scale}"
        f"{', after the covariates,' * bool(data.covariate_terms)} that the model loses without the signal.",
        *(
            f"{names[first.lead]} and {names[second.lead]} are linked, and their effects partly cancel: "
            f"together they explain {100 * share:.1f}%."
            for first, second, share in pairs
        ),
        f"Not listed: {count(left_out, 'signal')} that failed a check of the model." * bool(left_out),
        "Provisional: the search had not converged." * (verdict.status != "converged"),
    ]
    return " ".join(filter(None, sentences))
