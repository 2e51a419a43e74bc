"""Users' text as text. Names come from files, so they never reach a page as Markdown or bare HTML."""

import re
from collections.abc import Collection, Iterable, Sequence

from markupsafe import Markup, escape

from ess_core.support.wording import shorten

Html = Markup  # known to be safe, and so not escaped again
_LONGEST_LABEL = 24


def markup(template: str, *values: object, **named: object) -> Html:
    """Fill a template of our own with escaped values: `markup("<b>{}</b>", name)`."""
    return Html(template).format(*values, **named)


def join(parts: Iterable[object], separator: str = "") -> Html:
    """Put escaped parts in a row, with a separator of our own between them."""
    return Html(separator).join(map(escape, parts))


def table(header: Sequence[object], rows: Iterable[Sequence[object]], numeric: Collection[int] = ()) -> Html:
    """A table of escaped cells. The columns whose positions are in `numeric` are aligned to the right."""

    def line(tag: str, cells: Sequence[object]) -> Html:
        kinds = ("number" if column in numeric else "text" for column in range(len(cells)))
        cell = '<{0} class="{1}">{2}</{0}>'
        return markup(
            "<tr>{}</tr>", join(markup(cell, tag, *pair) for pair in zip(kinds, cells, strict=True))
        )

    body = join(line("td", row) for row in rows)
    return markup("<table><thead>{}</thead><tbody>{}</tbody></table>", line("th", header), body)


def plot_text(value: object) -> str:
    r"""Escape a Bokeh title, label or legend, which would typeset what follows $$, \[ or \( as TeX."""
    return re.sub(r"(\$(?=\$)|\\(?=[\[(]))", "\\1\u200b", str(value))


def short_label(name: object) -> str:
    """Shorten a name to fit an axis, a heading or a cell."""
    return shorten(name, _LONGEST_LABEL)
