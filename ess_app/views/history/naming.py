"""Name runs by what differs between them.

Nothing here lists the options or settings. They come from the fields of their dataclasses, and their labels
from the sidebar's, so a new one shows up by itself.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any

from ess_app.session.history.entry import Entry, plain_fields
from ess_app.text.controls import WORDING
from ess_app.text.markup import shorten
from ess_core.data.options import Options
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import Settings
from ess_core.support.wording import count

# An entry from before a setting existed had that setting's default.
_DEFAULTS = plain_fields(Options(), Prior(), Settings())
_LABELS = {
    "min_maf": "Least MAF",
    "max_missing": "Most missing",
    "exclude": "Predictors left out",
    "exclude_samples": "Samples left out",
    "favour": "Favoured region",
    "favour_by": "Favoured by",
    "kinship": "Kinship",
    "tau": "τ",
    "coefficients": "Effect prior",
    "size_variance": "Variance of effects’ number",
}
_MOST_IN_A_NAME = 3
_LONGEST_VALUE = 28


def names_of(entries: Sequence[Entry]) -> dict[str, str]:
    """A different name for each key: the user's, or the trait with what sets this run of it apart."""
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.subject, entry.source].append(entry)
    names = {}
    for (subject, source), group in groups.items():
        title = shorten(subject or "A run without its description", 40)
        if source and sum(subject == other for other, _ in groups) > 1:
            title += f" in {shorten(source, _LONGEST_VALUE)}"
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


def differences(first: Entry, second: Entry) -> list[tuple[str, str, str]]:
    """A label and the two values, for everything in which two runs differ."""
    pair = (first, second)
    rows = [
        ("Response", first.subject, second.subject),
        ("Data", first.source, second.source),
        ("Samples × predictors", size_of(first), size_of(second)),
    ]
    rows = [row for row in rows if row[1] != row[2]]
    varying = _varying(pair)
    if not rows and first.digest != second.digest and not any(map(_is_about_data, varying)):
        rows.append(("Values in the files", "one version", "another"))
    return rows + [(_label(name), _text(first, name, pair), _text(second, name, pair)) for name in varying]


def size_of(entry: Entry) -> str:
    return f"{entry.samples:,} × {entry.predictors:,}" if entry.samples else ""


def when(entry: Entry) -> str:
    """In the server's time zone, which on a personal server is the user's."""
    moment = datetime.fromtimestamp(entry.time)
    days = (date.fromtimestamp(time.time()) - moment.date()).days
    day = {0: "today", 1: "yesterday"}.get(days, f"{moment.day} {moment:%b %Y}")
    return f"{day}, {moment:%H:%M}"


def _marks(group: Sequence[Entry]) -> dict[str, list[str]]:
    """For runs of one trait: the choices that vary among them, and then whatever else tells them apart."""
    varying = _varying(group)
    marks = {}
    for entry in group:
        unusual = [name for name in varying if _value(entry, name) != _DEFAULTS.get(name)]
        # With a single choice in play, "chains 4" says more than "defaults" does.
        shown = unusual or (varying if len(varying) == 1 else [])
        words = [
            f"{_lower(_label(name))} {shorten(_text(entry, name, group), _LONGEST_VALUE)}" for name in shown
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


def _varying(entries: Sequence[Entry]) -> list[str]:
    names = dict.fromkeys(name for entry in entries for name in entry.choices)
    return [name for name in names if any(_value(e, name) != _value(entries[0], name) for e in entries)]


def _value(entry: Entry, name: str) -> Any:
    return entry.choices.get(name, _DEFAULTS.get(name))


def _is_about_data(name: str) -> bool:
    return not hasattr(Prior(), name) and not hasattr(Settings(), name)


def _label(name: str) -> str:
    return _LABELS.get(name) or (WORDING[name][0] if name in WORDING else name.replace("_", " ").capitalize())


def _lower(label: str) -> str:
    return label[:1].lower() + label[1:]


def _text(entry: Entry, name: str, among: Sequence[Entry]) -> str:
    value = _value(entry, name)
    if name == "kinship" and value != "none" and (value or "kinship_file" in entry.choices):
        return f"from {value or 'the file'}"
    if value is None:
        return "none" if _is_about_data(name) else "auto"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.12g}" if name != "seed" else str(value)
    if not isinstance(value, list):
        return str(value)
    # Of two long lists, such as of moves, what both hold says nothing.
    lists = [each if isinstance(each := _value(other, name), list) else [] for other in among]
    own = [item for item in value if not all(item in each for each in lists)]
    if len(value) > _MOST_IN_A_NAME and len(own) < len(value):
        return ", ".join([f"{len(value) - len(own)} in common", *map(str, own)])
    return ", ".join(map(str, value)) or "none"
