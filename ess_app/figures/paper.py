"""What journals ask of a figure: an exact width, type of 6 to 8 points that stays text, and fine lines."""

import io
import math
import re
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import font_manager, patheffects, style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ess_app.figures.formats import MAKER, WIDTHS_MM, Format
from ess_core.results.result import Result
from ess_core.support.wording import some
from ess_core.version import __version__

Look = dict[str, Any]  # keyword arguments that several marks share

TEXT, SMALL = 7, 6  # in points
INK, FAINT = "#222222", "#6b7280"
CAUTION_MARK = "†"
PNG_DPI, RASTER_DPI = 300, 600  # the second is for a cloud of dots inside an SVG or a PDF
POINTS_PER_MM = 72 / 25.4
DASHED = (0, (5, 3))
SCORE_LABEL = "−log₁₀ p"

_LINE_MM, _KEY_LINE_MM = 2.8, 3.1
_LINE = 0.5
_SCREEN_DPI = 150
_MOST_NOTES = 5
_FONTS = ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"]
# For letters that the first font lacks. Those that are not installed are passed over.
_FALLBACKS = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "Arial Unicode MS",
    "Hiragino Sans",
    "Microsoft YaHei",
    "Malgun Gothic",
)
_STYLE: dict[Any, Any] = {
    "font.sans-serif": _FONTS,
    "svg.fonttype": "none",
    "svg.hashsalt": MAKER,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # or a name with two dollar signs would be typeset, or refused
    "text.hinting": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.titlelocation": "left",
    "axes.labelpad": 3,
    "legend.frameon": False,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.3,
    "legend.borderpad": 0,
    **dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), TEXT),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), SMALL),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width", "lines.linewidth"), _LINE),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size", "xtick.major.pad", "ytick.major.pad"), 2),
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK),
}
# XML forbids most of these.
_NOT_PRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MATPLOTLIB = threading.RLock()  # Its settings are global.


@contextmanager
def _paper_style() -> Iterator[None]:
    installed = set(font_manager.get_font_names())
    fonts: dict[Any, Any] = {
        "font.family": ["sans-serif", *(name for name in _FALLBACKS if name in installed)]
    }
    with _MATPLOTLIB, style.context("default"), matplotlib.rc_context(_STYLE | fonts):
        yield


class Page(Figure):
    """A figure that keeps its style wherever it is saved, and that a notebook can show without pyplot."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with _paper_style():
            super().savefig(*arguments, **{"dpi": PNG_DPI, **keywords})

    def _repr_png_(self) -> bytes:
        self.savefig(file := io.BytesIO(), format="png", dpi=_SCREEN_DPI)
        return file.getvalue()


def drawn(draw: Callable[[], Figure]) -> Figure:
    """The figure that `draw` makes, in the style for a paper whatever matplotlib's own settings are."""
    with _paper_style():
        figure = draw()
    figure.set_dpi(_SCREEN_DPI)  # A notebook with pyplot draws it at this, and the type is small.
    return figure


def printed(draw: Callable[[], Figure], kind: Format) -> bytes:
    """The file of the figure that `draw` makes. It holds no date, so the same result gives the same bytes."""
    maker = f"{MAKER} {__version__}"
    metadata = {
        "svg": {"Creator": maker, "Date": None},
        "pdf": {"Creator": maker, "CreationDate": None},
        "png": {"Software": maker},
    }
    # A letter that no installed font has is drawn as a box, and is still right in an SVG.
    warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font")
    file = io.BytesIO()
    with _paper_style():
        figure = draw()
        if kind == "pdf":
            _outline_other_scripts(figure)
        figure.savefig(
            file, format=kind, dpi=PNG_DPI if kind == "png" else RASTER_DPI, metadata=metadata[kind]
        )
    return file.getvalue()


def _outline_other_scripts(figure: Figure) -> None:
    """Draw as shapes any text with a letter beyond matplotlib's own font, such as a Chinese name.

    Most fonts for such letters are not TrueType. matplotlib embeds them as if they were, and Ghostscript
    then prints nothing.
    """
    letters = font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap()
    for text in figure.findobj(Text):
        if any(ord(letter) not in letters for letter in text.get_text().replace("\n", "")):
            text.set_path_effects([patheffects.Normal()])


def plain(name: object) -> str:
    """A user's name on one line, without control characters."""
    return _NOT_PRINTABLE.sub(" ", str(name)).replace("\n", " ")


def is_narrow(width_mm: float) -> bool:
    return width_mm <= WIDTHS_MM["single"]


def new_page(width_mm: float, height_mm: float, notes: Sequence[str] = ()) -> Figure:
    """Make an empty figure. The notes stand at the foot, and add to the height."""
    letters = int(width_mm * POINTS_PER_MM / (0.5 * SMALL))
    lines = [line for note in notes for line in textwrap.wrap(plain(note), letters)]
    foot = _LINE_MM * len(lines)
    figure = Page(figsize=(width_mm / 25.4, (height_mm + foot) / 25.4))
    share = foot / (height_mm + foot)
    figure.set_layout_engine(
        "constrained", rect=(0, share, 1, 0.992 - share), h_pad=0.025, w_pad=0.045, hspace=0
    )
    for index, line in enumerate(reversed(lines)):
        figure.text(1 / width_mm, (index + 0.35) * share / len(lines), line, fontsize=SMALL)
    return figure


def footnotes(result: Result, reasons: Mapping[str, str]) -> list[str]:
    """Write a note for each reason to doubt, after the names of the signals that it applies to."""
    named: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        named.setdefault(reason, []).append(name)
    notes = [f"{CAUTION_MARK} Caution for {some(names)}: {reason}" for reason, names in named.items()]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 1 :] = [f"{CAUTION_MARK} The other marked signals have cautions too."]
    return notes if result.verdict == "converged" else [*notes, "Provisional: the search had not converged."]


def add_key(figure: Figure, entries: Mapping[str, Artist], columns: int) -> None:
    """Beneath the plots, and above any notes."""
    engine, height_mm = figure.get_layout_engine(), 25.4 * figure.get_figheight()
    assert isinstance(engine, ConstrainedLayoutEngine)
    left, foot, width, height = engine.get()["rect"]
    place: Look = {"loc": "lower center", "bbox_to_anchor": (0.5, foot), "borderaxespad": 0.4}
    figure.legend(list(entries.values()), list(entries), ncols=columns, **place)
    taken = (_KEY_LINE_MM * math.ceil(len(entries) / columns) + 1.2) / height_mm
    engine.set(rect=(left, foot + taken, width, height - taken))


def settle(figure: Figure) -> None:
    """Fix the layout, so that labels can be placed by the plots' true sizes."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")


def points_across(axes: Axes) -> float:
    return axes.get_position().width * axes.get_figure(root=True).get_figwidth() * 72  # type: ignore[union-attr]


def letter(axes: Axes, name: str) -> Text:
    """The bold letter of a panel, over the label of its vertical axis."""
    where: Look = {"xycoords": (axes.yaxis.label, "axes fraction"), "textcoords": "offset points"}
    return axes.annotate(name, (0, 1), (0, 3), fontsize=TEXT + 1, fontweight="bold", va="bottom", **where)


def plain_numbers(axis: Any, ticks: int, *, whole: bool = False) -> None:
    """Label an axis with commas and a true minus, and never a power of ten in the corner."""
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=whole))

    def label(value: float, _: int) -> str:
        places = axis.get_majorticklocs()
        decimals = max((len(f"{place:.9f}".rstrip("0").partition(".")[2]) for place in places), default=0)
        if max(abs(places), default=0) < 1e-5 or max(abs(places), default=0) >= 1e9:
            return f"{value:z.3g}".replace("-", "−")
        return f"{value:z,.{decimals}f}".replace("-", "−")

    axis.set_major_formatter(FuncFormatter(label))
