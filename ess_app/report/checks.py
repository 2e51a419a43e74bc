"""The verdict on the model and the data, its concerns, and runs side by side."""

import math
from collections.abc import Mapping, Sequence

from ess_app.plots.sketch import sketch_plot
from ess_app.report import kinship, passages
from ess_app.report.blocks import Block
from ess_app.text.command_line import changes_as_flags
from ess_app.text.formats import probability
from ess_app.text.fragments import hint
from ess_app.text.markup import Html, join, markup
from ess_app.text.verdicts import SEARCH_HEADLINES, model_headline, verdict_notice
from ess_core.posterior.checks.concern import Concern
from ess_core.posterior.credible_sets import COVERAGE
from ess_core.results.comparison import Support, compare_signals
from ess_core.results.result import Result, posterior_of
from ess_core.results.summary import concern_titles, summarise
from ess_core.support.wording import some

_MOST_ROWS = 40
_FIRM = 0.8  # a signal that stays this probable does not depend on the prior


def verdicts(result: Result) -> Html:
    """Side by side. Each is a few words while all is well."""
    posterior, verdict = posterior_of(result), result.diagnosis.verdict
    headline, severity = SEARCH_HEADLINES[verdict.status]
    search = verdict_notice(headline, summarise(posterior, verdict).warning, severity)
    concerns = posterior.review.concerns
    model = verdict_notice(model_headline(concerns), "", "warning" if concerns else "success")
    return markup('<div class="verdicts">{}{}</div>', search, model if len(posterior.draws) else "")


def concern_block(concern: Concern) -> Block:
    """For the report, which has flags where the page has buttons."""
    remedies = join(
        markup("<p>{}: <code>{}</code></p>", remedy.label, changes_as_flags(remedy.changes))
        for remedy in concern.remedies
    )
    plots = () if concern.sketch is None else (sketch_plot(concern.sketch),)
    return Block(concern.title, "", (markup("<p>{}</p>{}", concern.message, remedies), *plots))


def before_and_after(before: Result, after: Result) -> Html:
    titles = [concern_titles(posterior_of(result).review) or "None." for result in (before, after)]
    if before.dataset.kinship is not None or after.dataset.kinship is None:
        return signals_side_by_side({"Before": before, "After": after}, ["Concerns", *titles])
    table = signals_side_by_side({"Without kinship": before, "With kinship": after}, ["Concerns", *titles])
    return markup("<p>{}</p>{}", kinship.what_survives(before, after), table)


def prior_sensitivity(result: Result, others: Mapping[str, Result]) -> Html:
    """A sentence on the run's own signals, over the table of all."""
    runs = {"This run": result, **others}
    own = compare_signals([posterior_of(run) for run in runs.values()])[: len(posterior_of(result).signals)]
    shaky = [row for row in own if min(support.probability for support in row.support) < _FIRM]
    names = some([str(result.dataset.predictors.names[row.signal.lead]) for row in shaky])
    said = f"Under some of these priors the probability falls below {_FIRM:.0%} for {names}."
    if not shaky:
        said = f"Each of this run’s signals stays above {_FIRM:.0%} under all of these priors."
    return join([markup("<p>{}</p>", said) if own else "", signals_side_by_side(runs)])


def signals_side_by_side(runs: Mapping[str, Result], *last_rows: Sequence[object]) -> Html:
    """Each signal of any of the runs, with its probability in each. The keys head the columns."""
    compared = compare_signals([posterior_of(result) for result in runs.values()])
    rows: list[Sequence[object]] = [
        [passages.signal_label(row.posterior, row.signal), *map(_cell, row.support)]
        for row in compared[:_MOST_ROWS]
    ]
    if any(result.verdict != "converged" for result in runs.values()):
        rows.append(["Search", *(result.verdict.replace("-", " ") for result in runs.values())])
    more = f"{len(compared) - _MOST_ROWS:,} more signals are not shown." if len(compared) > _MOST_ROWS else ""
    note = more if compared else "None of these runs has a signal."
    table = passages.scrolling_table(["Signal", *runs], [*rows, *last_rows], ())
    return join([table, hint(note) if note else ""])


def _cell(support: Support) -> Html:
    if math.isnan(support.probability):
        return markup('<span class="hint">left out</span>')
    is_sure = support.probability >= COVERAGE and not support.caution
    figure = markup("<b>{}</b>" if is_sure else "{}", probability(support.probability))
    return markup("{} {}", figure, passages.caution_mark(support.caution))
