"""Sample IDs that R, pandas or a spreadsheet has changed, or that two people typed differently."""

import re
from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from ess_core.data.files import InputFile
from ess_core.data.parsing.dates import MONTHS
from ess_core.data.parsing.identifiers import SHORTENED
from ess_core.data.table import Table
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import count, some

_MOST_COMPARED = 100_000
_PROBES = 100
_MANY = 0.1  # To lose fewer samples than this share changes little.
_MONTH = re.compile(rf"({'|'.join(MONTHS)})(ch|il|e|y|t)?")
_EXPONENT = re.compile(r"\d+(\.\d+)?e\+?\d\d?")


def respelled(table: Table, first: Table, file: InputFile, has_workbook: bool) -> tuple[Table, list[str]]:
    """Give a table's IDs the spelling that they have in the `first`, and say so.

    What a program is known to do is undone. IDs that are only alike could be other samples, so they are
    matched only if the file's `ids` says so.

    Args:
        has_workbook: Whether either is a workbook, whose numbers lack the leading zeros that it shows.
    """
    if table.ids is None or first.ids is None or file.ids == "exact":
        return table, []
    changes = _partners(first.ids, table.ids, _without_zeros if has_workbook else _as_r_has_it)
    ids = _changed(table.ids, changes)
    alike, notes = _partners(first.ids, ids, _outline), []
    if file.ids == "alike":
        changes, ids = changes | alike, _changed(ids, alike)
    elif alike:
        said = f"{table.source} and {first.source} have {count(len(alike), 'ID')} that nearly match: "
        said += f"{_pairs(alike)}."
        if len(alike) > _MANY * ids.unique().isin(first.ids).sum():
            answers = {"They are the same samples": "alike", "They are other samples": "exact"}
            raise InputError(
                f"{said} IDs are compared as text.",
                "ids",
                [Answer(label, {"ids": choice}, file.label) for label, choice in answers.items()],
            )
        notes.append(f"{said} If they are the same samples, match them (--ids alike).")
    if changes:
        notes.append(f"Matched {count(len(changes), 'ID')} to another spelling: {_pairs(changes)}.")
    if shortened := [name for name in _strangers(ids, first.ids) if SHORTENED.fullmatch(str(name))]:
        said = f"A spreadsheet has cut the digits from IDs in {table.source}, such as {some(shortened, 2)}."
        notes.append(f"{said} Save them as text, from the original.")
        if not ids.isin(first.ids).any():
            raise InputError(notes[-1])
    return replace(table, ids=ids) if changes else table, notes


def alike_count(known: pd.Index, ids: pd.Index) -> int:
    """Count the IDs that are among the `known` in another spelling. It is quick where none is."""
    fewer, more = sorted((known, ids), key=len)
    if len(more) > _MOST_COMPARED:
        return 0
    probes = {_outline(str(name)) for name in fewer[:: len(fewer) // _PROBES + 1]}
    if probes.isdisjoint(_outline(str(name)) for name in more[:: len(more) // (10 * _PROBES) + 1]):
        return 0
    return len(_partners(known, ids, _outline))


def _strangers(ids: pd.Index, known: pd.Index) -> pd.Index:
    return ids[~ids.isin(known)].unique()


def _partners(known: pd.Index, ids: pd.Index, key: Callable[[str], str]) -> dict[str, str]:
    """Pair each ID without a match with the one known ID without a match that has its key."""
    ours, theirs = _strangers(known, ids), _strangers(ids, known)
    if not len(ours) or not len(theirs) or len(ours) + len(theirs) > 10 * _MOST_COMPARED:
        return {}
    keyed = [pd.Series(names, [key(str(name)) for name in names]) for names in (theirs, ours)]
    given, wanted = (names[~names.index.duplicated(keep=False)] for names in keyed)
    shared = given.index.intersection(wanted.index)
    return dict(zip(given[shared], wanted[shared], strict=True))


def _changed(ids: pd.Index, changes: dict[str, str]) -> pd.Index:
    return pd.Index([changes.get(name, name) for name in ids], dtype=object) if changes else ids


def _pairs(changes: dict[str, str]) -> str:
    return some([f"{given} as {known}" for given, known in changes.items()], 3)


def _as_r_has_it(name: str) -> str:
    """Spell a name as R's make.names does, and without the .0 of a whole number held as a float."""
    name = re.sub(r"[^\w.]", ".", re.sub(r"^(\d+)\.0$", r"\1", name))
    return name if name[:1].isalpha() else f"X{name}"


def _without_zeros(name: str) -> str:
    return _as_r_has_it(name.lstrip("0") if name.isdecimal() else name)


def _outline(name: str) -> str:
    """What is left of an ID whatever happens to its case, punctuation and zeros, or if it becomes a date."""
    name = re.sub(r"^(.+)_\1$", r"\1", name.casefold())  # PLINK writes a sample without a family as a_a.
    if _EXPONENT.fullmatch(name):
        return f"{float(name):.2e}"
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"^x(?=\d)|(?<=\d)\.0$| 00:00:00$", "", name))
    parts = [part.lstrip("0") if part.isdecimal() else part for part in parts]
    if len(parts) == 3 and re.fullmatch(r"20\d\d-\d\d-\d\d.*", name):
        parts = parts[1:]  # A spreadsheet adds the year in which 3-12 was typed.
    if len(parts) == 2:
        parts = [str(MONTHS.index(part[:3]) + 1) if _MONTH.fullmatch(part) else part for part in parts]
        if all(part.isdecimal() and len(part) < 3 for part in parts):
            parts.sort()  # It takes day and month in the order of its own country.
    return " ".join(parts)
