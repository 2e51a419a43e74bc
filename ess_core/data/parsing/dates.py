"""Dates as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date

from ess_core.data.options import DateOrder

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EPOCH = date(1970, 1, 1).toordinal()
_MONTH = rf"(?P<name>{'|'.join(MONTHS)})[a-z]*\.?"
_YEAR = r"(?P<year>\d\d|(1[89]|2[01])\d\d)"
_TIME = r"([ t](?P<hour>\d\d?):(?P<minute>\d\d)(:[\d.]+)? ?(?P<half>[ap]m)?(z|[-+][\d:]+)?)?"
_FORMS = [
    re.compile(form + _TIME)
    for form in (
        r"(?P<year>(1[89]|2[01])\d\d)[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}",
        rf"(?P<day>\d\d?)\.?[- /]?{_MONTH}[- /]?{_YEAR}",
        rf"{_MONTH} (?P<day>\d\d?),? {_YEAR}",
    )
]


def days_of(texts: Iterable[str], order: DateOrder) -> list[float] | None:
    """Return the days since the start of 1970, or None unless each text is a date in this order."""
    days = []
    for text in texts:
        if (day := _day(str(text).lower(), order)) is None:
            return None
        days.append(day)
    return days


def is_date(text: str) -> bool:
    return bool(days_of([text], "day-first") or days_of([text], "month-first"))


def _day(text: str, order: DateOrder) -> float | None:
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        return None
    parts = match.groupdict()
    if "first" in parts:
        day, month = (parts["first"], parts["second"])[:: 1 if order == "day-first" else -1]
    else:
        day, month = parts["day"], parts.get("month") or MONTHS.index(parts["name"]) + 1
    year = int(parts["year"])
    year += 0 if year > 99 else 2000 if year < 30 else 1900  # as Excel does
    hour = int(parts["hour"] or 0)
    hour = hour % 12 + 12 * (parts["half"] == "pm") if parts["half"] else hour
    try:
        return (
            date(year, int(month), int(day)).toordinal()
            - _EPOCH
            + (hour + int(parts["minute"] or 0) / 60) / 24
        )
    except ValueError:
        return None
