"""Name runs by the differences between their analyses."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date, datetime

from ess_app.session.history.entry import Entry
from ess_app.text.controls import choice_in_words
from ess_core.results.analysis import DEFAULTS
from ess_core.support.wording import count, shorten

_MOST_IN_A_NAME = 3
_LONGEST_SOURCE, _LONGEST_MARK = 28, 48


def names_of(entries: Sequence[Entry]) -> dict[str, str]:
    """A different name for each key: the user's, or the trait with what sets this run of it apart."""
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.subject, entry.source].append(entry)
    names = {}
    for (subject, source), group in groups.items():
        title = shorten(subject or "A run without its description", 40)
        if source and sum(subject == other for other, _ in groups) > 1:
            title += f" in {shorten(source, _LONGEST_SOURCE)}"
        for key, marks in _marks(group).items():
            names[key] = f"{title}: {', '.join(marks)}" if marks else title
    names |= {entry.key: entry.name for entry in entries if entry.name}
    taken: set[str] = set()
    for entry in sorted(entries, key=lambda entry: entry.time):
        name, repeat = names[entry.key], 1
        while names[entry.key] in taken:
            repeat += 1
            names[entry.key] = f"{name} ({repeat})"
        taken.add(names[entry.key])
    return {entry.key: names[entry.key] for entry in entries}


def size_of(entry: Entry) -> str:
    return f"{entry.samples:,} × {entry.predictors:,}" if entry.samples else ""


def when(entry: Entry) -> str:
    """Write an entry's time, in the server's time zone, which on a personal server is the user's."""
    moment = datetime.fromtimestamp(entry.time)
    days = (date.fromtimestamp(time.time()) - moment.date()).days
    day = {0: "today", 1: "yesterday"}.get(days, f"{moment.day} {moment:%b %Y}")
    return f"{day}, {moment:%H:%M}"


def _marks(group: Sequence[Entry]) -> dict[str, list[str]]:
    """Say what tells runs of one trait apart: the choices that vary among them, and then anything else."""
    first, values = group[0].analysis, [entry.analysis.resolved() for entry in group]
    varying = list(dict.fromkeys(each.field for entry in group for each in first.differences(entry.analysis)))
    marks = {}
    for entry, own in zip(group, values, strict=True):
        stated = DEFAULTS | entry.analysis.departures()
        unusual = [name for name in varying if stated.get(name, own.get(name)) != DEFAULTS.get(name)]
        # With a single choice in play, "chains 4" says more than "defaults" does.
        shown = unusual or (varying if len(varying) == 1 else [])
        words = [
            shorten(choice_in_words(name, own.get(name), [each.get(name) for each in values]), _LONGEST_MARK)
            for name in shown
        ]
        if len(words) > _MOST_IN_A_NAME + 1:
            words[_MOST_IN_A_NAME:] = [f"{len(words) - _MOST_IN_A_NAME} more"]
        marks[entry.key] = words or (["defaults"] if varying else [])
    versions = list(dict.fromkeys(entry.digest for entry in sorted(group, key=lambda entry: entry.time)))
    others: list[Callable[[Entry], str]] = [
        lambda entry: count(entry.samples, "sample"),
        lambda entry: count(entry.predictors, "predictor"),
        lambda entry: f"data version {versions.index(entry.digest) + 1}",
        lambda entry: count(entry.sweeps, "sweep"),
    ]
    for say in others:
        kinds = Counter(alike for alike, _ in {(tuple(marks[entry.key]), say(entry)) for entry in group})
        marks |= {e.key: [*marks[e.key], say(e)] for e in group if kinds[tuple(marks[e.key])] > 1}
    return marks
