"""Pieces of HTML that the page and the report share. They escape what they are given, unless it is `Html`."""

from importlib.resources import files
from typing import Literal

from ess_app.text.markup import Html, markup

STYLESHEET = files("ess_app.text").joinpath("fragments.css").read_text(encoding="utf-8")
TRUE_MARK = Html('<span class="true-mark" title="A true effect">▲</span>')

Severity = Literal["info", "success", "warning", "error"]


def notice(message: object, severity: Severity = "info") -> Html:
    """A coloured box for a `Text` to show. No message, no box."""
    if message == "":
        return Html("")
    role = "alert" if severity == "error" else "status"
    return markup('<div class="notice {}" role="{}">{}</div>', severity, role, message)


def meter(share: float | None, kind: str = "") -> Html:
    """A bar that is filled to this share, or striped if the share is not known."""
    kind, share = (f"{kind} unknown", 1) if share is None else (kind, share)
    return markup('<div class="meter {}"><div style="width: {}%"></div></div>', kind, round(100 * share, 1))


def hint(words: object) -> Html:
    """A line in small, quiet type."""
    return markup('<p class="hint">{}</p>', words)


def under_way(share: float | None, activity: str) -> Html:
    """What is being done, over how far it has got."""
    return markup("{}{}", hint(f"{activity}…"), meter(share))


def heading(title: object, advice: object = "") -> Html:
    """A title, over a line that says how to read what follows."""
    return markup("<h3>{}</h3>{}", title, hint(advice))


def empty_state(title: object, advice: object = "") -> Html:
    """What to show where there is nothing to show yet."""
    return markup('<div class="empty">{}</div>', heading(title, advice))
