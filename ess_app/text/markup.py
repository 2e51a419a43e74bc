"""Users' text as text. Names come from files, so they never reach a page as Markdown or bare HTML."""

import html
import re
from collections.abc import Collection, Iterable, Sequence


class Html(str):
    """Markup that is known to be safe, and so is not escaped again."""


def escape(value: object) -> Html:
    return value if isinstance(value, Html) else Html(html.escape(str(value)))


def markup(template: str, *values: object, **named: object) -> Html:
    """Fill a template of our own with escaped values: `markup("<b>{}</b>", name)`."""
    return Html(template.format(*map(escape, values), **{k: escape(v) for k, v in named.items()}))


def join(parts: Iterable[object], separator: str = "") -> Html:
    return Html(separator.join(map(escape, parts)))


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
    r"""For a Bokeh title, label or legend, which would typeset what follows $$, \[ or \( as TeX."""
    return re.sub(r"(\$(?=\$)|\\(?=[\[(]))", "\\1\u200b", str(value))


def shorten(value: object, width: int = 24) -> str:
    """Cut the middle out of a long name: the ends are what tell markers apart."""
    text = str(value)
    if len(text) <= width:
        return text
    tail = (width - 1) // 2
    return f"{text[: width - 1 - tail]}…{text[-tail:]}"
