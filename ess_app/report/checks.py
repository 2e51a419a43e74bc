"""The verdict on the model and the data, its concerns, and runs side by side."""

import math
from collections.abc import Mapping, Sequence

from ess_app.plots.sketch import sketch_plot
from ess_app.report import kinship, passages
from ess_app.report.blocks import Block
from ess_app.text.command_line import changes_as_flags
from ess_app.text.controls import difference_in_words
from ess_app.text.formats import probability
from ess_app.text.fragments import hint
from ess_app.text.markup import Html, join, markup
from ess_app.text.verdicts import SEARCH_HEADLINES, model_headline, verdict_notice
from ess_core.data.base import Data
from ess_core.data.withholding import IDS_PLACEHOLDER, are_withheld
from ess_core.posterior.checks.concern import Concern, Rerun
from ess_core.posterior.credible_sets import COVERAGE
from ess_core.posterior.regions import signal_place
from ess_core.results.comparison import Support, compare_signals
from ess_core.results.result import Result, posterior_of
from ess_core.results.summary import concern_titles, summarise
from ess_core.support.wording import count, some

_MOST_ROWS = 40
_FIRM = 0.8  # a signal that stays this probable does not depend on the prior


def verdicts(result: Result) -> Html:
    """Side by side. Each is a few words while all is well."""
    posterior, verdict = posterior_of(result), result.diagnosis.verdict
    headline, severity = SEARCH_HEADLINES[verdict.status]
    search = verdict_notice(headline, summarise(posterior, verdict, result.settings).warning, severity)
    concerns = posterior.review.concerns
    model = verdict_notice(model_headline(concerns), "", "warning" if concerns else "success")
    return markup('<div class="verdicts">{}{}</div>', search, model if len(posterior.draws) else "")


def concern_block(concern: Concern, dataset: Data) -> Block:
    """Show a concern for the report, which has flags where the page has buttons."""
    sketch, offered = concern.sketch, concern.remedies
    if are_withheld(dataset):
        sketch = None if sketch is None or sketch.names else sketch  # Its dots are samples.
        unnamed = Rerun("Leave out the samples in question", {"exclude_samples": (IDS_PLACEHOLDER,)})
        offered = tuple(unnamed if "exclude_samples" in remedy.changes else remedy for remedy in offered)
    remedies = join(
        markup("<p>{}: <code>{}</code></p>", remedy.label, changes_as_flags(remedy.changes))
        for remedy in offered
    )
    plots = () if sketch is None else (sketch_plot(sketch),)
    return Block(concern.title, "", (markup("<p>{}</p>{}", concern.message, remedies), *plots))


def before_and_after(result: Result) -> list[Block]:
    """Set a result beside the run that it followed, if any, under every choice that was changed."""
    earlier, posterior = result.earlier, posterior_of(result)
    if earlier is None or not len(posterior.draws):
        return []
    compared, changed = earlier.compared_with(posterior), [change.field for change in earlier.changes]
    changes = "; ".join("{}: {} → {}".format(*difference_in_words(each)) for each in earlier.changes)
    said = f"{count(len(changed), 'choice')} changed. {changes}." if changed else "No choice changed."
    if len(changed) > 1:
        said += " These two runs cannot say which of them made a difference."
    said += kinship.what_survives(earlier, compared)
    rows = [
        [
            passages.signal_label(signal.lead, len(signal.members), signal.place, result.dataset.truth),
            _cell(before),
            _cell(after),
        ]
        for signal, before, after in compared
    ]
    concerns = ["Concerns", earlier.concerns or "None.", concern_titles(posterior.review) or "None."]
    table = _signals_table({"Before": earlier.verdict, "After": result.verdict}, rows, concerns)
    hint = "Each figure is a signal’s probability."
    return [Block("Before and after", hint, (markup("<p>{}</p>{}", said, table),))]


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


def beside_plain_fit(result: Result, plain: Result) -> Html:
    """The signals of a run whose model was chosen, beside those of the plain model and its concerns."""
    concerns = concern_titles(posterior_of(plain).review)
    said = markup("<p><b>Concerns about the plain model:</b> {}</p>", concerns) if concerns else ""
    return join([said, signals_side_by_side({"This run": result, "Plain model": plain})])


def signals_side_by_side(runs: Mapping[str, Result]) -> Html:
    """Tabulate each signal of any of the runs, with its probability in each. The keys head the columns."""
    rows = []
    for row in compare_signals([posterior_of(result) for result in runs.values()]):
        dataset, members = row.posterior.dataset, row.signal.members
        lead, place = dataset.predictors.names[row.signal.lead], signal_place(row.posterior, row.signal)
        rows.append(
            [passages.signal_label(lead, len(members), place, dataset.truth), *map(_cell, row.support)]
        )
    return _signals_table({heading: result.verdict for heading, result in runs.items()}, rows)


def _signals_table(
    verdicts: Mapping[str, str], signals: Sequence[Sequence[object]], *last: Sequence[object]
) -> Html:
    rows = list(signals[:_MOST_ROWS])
    if any(verdict != "converged" for verdict in verdicts.values()):
        rows.append(["Search", *(verdict.replace("-", " ") for verdict in verdicts.values())])
    more = f"{len(signals) - _MOST_ROWS:,} more signals are not shown." if len(signals) > _MOST_ROWS else ""
    note = more if signals else "None of these runs has a signal."
    table = passages.scrolling_table(["Signal", *verdicts], [*rows, *last], ())
    return join([table, hint(note) if note else ""])


def _cell(support: Support) -> Html:
    if math.isnan(support.probability):
        return markup('<span class="hint">left out</span>')
    is_sure = support.probability >= COVERAGE and not support.caution
    figure = markup("<b>{}</b>" if is_sure else "{}", probability(support.probability))
    return markup("{} {}", figure, passages.caution_mark(support.caution))
