"""The signals as a table for a paper: few columns, rounded numbers, and a caption that defines them."""

import math
from collections.abc import Callable
from typing import NamedTuple

from markupsafe import Markup

from ess_core.data.base import Data
from ess_core.data.marker_map import UNPLACED
from ess_core.diagnostics.verdict import Verdict
from ess_core.posterior.by_response import effects_by_response
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.results.action_wording import contrast
from ess_core.results.kinship_wording import allowed_for
from ess_core.results.odds_ratios import spread_name, written_odds_ratios
from ess_core.results.signal_wording import counted_allele, pair_of
from ess_core.results.summary import caution
from ess_core.support.wording import count, listed, to_useful_digits

_RULE = "border-bottom: 1px solid; "
_CELL = "padding: 2px 8px; text-align: left"


class ManuscriptTable(NamedTuple):
    """A table with its caption. All of it is plain text, with the user's names in it."""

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
        chromosome, position = data.marker_map[["chromosome", "position"]].iloc[signal.lead]
        at, stretch = _positions(posterior, position, *interval[1:])
        place = (interval.chromosome, at if chromosome == interval.chromosome else "", stretch)
    elif (pair := pair_of(data, signal.lead)) and data.marker_map is not None:
        chromosomes, positions = data.marker_map.iloc[pair][["chromosome", "position"]].to_numpy().T
        if UNPLACED not in chromosomes:
            both = (_positions(posterior, each, each, each)[0] for each in positions)
            place = (" × ".join(chromosomes), " × ".join(both), "")
    unit = data.map_units.shown
    cells = {
        **dict(zip(("Chromosome", f"Position ({unit})", f"95% interval ({unit})"), place, strict=True)),
        "Lead": str(data.predictors.names[signal.lead]),
        "Probability": ">0.99" if signal.probability >= 0.995 else f"{signal.probability:.2f}",
        "Allele": counted_allele(data, signal.lead),
        "Contrast": contrast(posterior, signal),
    }
    for found in effects_by_response(posterior.in_own_units, signal):
        title = "Effect" if data.q == 1 else f"Effect on {found.response}"
        title, write = (
            ("Odds ratio", written_odds_ratios) if data.has_odds_ratios else (title, to_useful_digits)
        )
        cells[f"{title} (95% interval)"] = _with_interval(write, found.effect, found.low, found.high)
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


def _caption(posterior: Posterior, verdict: Verdict, header: list[str], shown: list[Signal]) -> str:
    data, is_placed = posterior.dataset, "Chromosome" in header
    sentences = _about_search(data, is_placed)
    if any(title.startswith(("Effect", "Odds")) for title in header):
        sentences.append(_about_effects(posterior, header))
    sentences.append(_about_shares(data))
    names = data.predictors.names
    sentences += [
        f"{names[first.lead]} and {names[second.lead]} are linked, and their effects partly cancel: "
        f"together they explain {100 * share:.1f}%."
        for first, second, share in posterior.loci.cancelling_pairs
        if first in shown and second in shown
    ]
    if left_out := len(posterior.signals) - len(shown):
        sentences.append(f"Not listed: {count(left_out, 'signal')} that failed a check of the model.")
    if verdict.status != "converged":
        sentences.append("Provisional: the search had not converged.")
    return " ".join(sentences)


def _about_search(data: Data, is_placed: bool) -> list[str]:
    found, tried = ("Loci", "marker") if is_placed else ("Predictors", "predictor")
    pairs = 0 if data.offer is None else sum(each.kind == "pair" for each in data.offer.codings)
    where = "at the locus" if is_placed else "of the lead or a predictor correlated with it"
    allowing = f", allowing for {listed(allowed, most=8)}" if (allowed := allowed_for(data)) else ""
    sentences = [
        f"{found} with an effect on {data.subject}, by Bayesian variable selection among "
        f"{count(data.p - pairs, tried)} in {count(data.n, 'sample')}{allowing}.",
        f"Probability is the posterior probability of an effect {where}, and those of 0.95 or more are "
        "listed. The lead is the likeliest single one.",
    ]
    if is_placed:
        sentences.append("The interval is for the position of the cause, which need not be a marker.")
    return sentences


def _about_effects(posterior: Posterior, header: list[str]) -> str:
    data = posterior.dataset
    if data.classes:
        effects = f"Odds ratios, from a logistic model, are for {data.subject} being {data.classes.case}"
    elif data.has_odds_ratios:
        effects = f"Odds ratios are for {data.subject}"
    else:
        effects = f"Effects are in units of {posterior.in_own_units.dataset.scale}"
    unit = f"{data.step} of the lead"
    if "Allele" in header:
        unit = f"{'copy' if data.step == 'unit' else 'SD in the count'} of the allele shown"
    unless = ", unless another contrast is shown" if "Contrast" in header else ""
    return f"{effects}, per {unit}{unless}."


def _about_shares(data: Data) -> str:
    spread, response = spread_name(data), data.subject if data.has_odds_ratios else data.scale
    share = "mean share" if data.q > 1 else "share"
    after = ", after the covariates," if data.covariate_terms else ""
    return (
        f"{spread.capitalize()} explained is the {share} of the {spread} of {response}{after} that the model "
        "loses without the signal."
    )
