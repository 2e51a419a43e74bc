"""The report: one HTML file that needs no network and no other file."""

from base64 import b64encode
from collections.abc import Iterator
from importlib.resources import files

from bokeh.embed import components
from bokeh.models import LayoutDOM
from bokeh.resources import Resources
from bokeh.themes import Theme
from markupsafe import escape

from ess_app.plots.results.common import name_images
from ess_app.plots.results.genome import GenomePlot
from ess_app.plots.style import GREY
from ess_app.report import account, blocks, checks, joint, needs, passages, region, summaries
from ess_app.report.blocks import Block
from ess_app.report.files import SAMPLES_IN, content, download_name, table_names
from ess_app.report.privacy import without_folder, without_samples
from ess_app.text.fragments import STYLESHEET, heading
from ess_app.text.markup import Html, join, markup
from ess_core.annotation.placing import PlacedGenes
from ess_core.data.withholding import are_withheld
from ess_core.posterior.evidence import DEFAULT_FDR
from ess_core.posterior.posterior import Posterior
from ess_core.results.data_files import data_file_names
from ess_core.results.loci import Locus, cautions_by_lead
from ess_core.results.result import Result, posterior_of
from ess_core.support.spreadsheet import for_excel
from ess_core.support.wording import count

_MOST_LEADS = _MOST_RESPONSES = 6
_LEADS_IN_A_ROW = 3
_MOST_EMBEDDED = 20_000  # rows of a table, or a tenth of the values of the data
_WITH_SAMPLES = "This report holds every sample’s ID and value."
_WITHOUT_SAMPLES = (
    "This report names no sample and plots none. To have any samples, with their residuals and "
    "fitted.csv, tick the box under Report in the dashboard, or give --report-samples."
)
# The browser then refuses any request, whatever the file holds.
_POLICY = (
    "default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline' 'unsafe-eval'"
)
_PAGE = """<!doctype html>
<html lang="en-GB"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<link rel="icon" href="data:,"><title>{response}: ESS Explorer report</title><style>{style}</style></head>
<body><header><h4>ESS Explorer report · {size}</h4></header>{summary}{sections}{scripts}</body></html>
"""
# Greys on a clear ground, which suit the reader's light or dark theme alike.
_THEME = {
    "Plot": {"background_fill_color": None, "border_fill_color": None},
    "Grid": {"grid_line_color": GREY, "grid_line_alpha": 0.2},
    "Axis": dict.fromkeys(
        ("axis_line_color", "major_tick_line_color", "major_label_text_color", "axis_label_text_color"), GREY
    ),
}

Rows = list[list[Block]]


def report_html(result: Result, genes: PlacedGenes | None = None, *, with_samples: bool = False) -> bytes:
    """Return the report. Reports get mailed, so single samples and absolute paths are in it only if asked."""
    if not with_samples:
        result, genes = without_samples(result), without_folder(genes)
    sections = {title: rows for title, rows in _sections(result, genes) if any(rows)}
    everything = (block for rows in sections.values() for row in rows for block in row)
    plots = {part.id: part for block in everything for part in block.content if isinstance(part, LayoutDOM)}
    scripts, places = "", dict[str, str]()
    if plots:
        name_images(plots.values(), result.dataset.title)
        script, places = components(plots, theme=Theme(json={"attrs": _THEME}))
        # Not `render_js`, which adds links to the scripts of every Panel model that has been imported.
        library = Resources(mode="inline", components=["bokeh"]).js_raw
        scripts = "".join(f"<script>{code}</script>" for code in library) + script

    def card(block: Block) -> Html:
        parts = (Html(places[part.id]) if isinstance(part, LayoutDOM) else part for part in block.content)
        inside = join(markup("<div>{}</div>", part) for part in parts)
        return markup('<section class="card">{}{}</section>', heading(block.title, block.hint), inside)

    body = join(
        markup(
            "<h2>{}</h2>{}",
            title,
            join(markup('<div class="row">{}</div>', join(map(card, row))) for row in rows),
        )
        for title, rows in sections.items()
    )
    style = STYLESHEET + passages.STYLESHEET + files(__package__).joinpath("report.css").read_text("utf-8")
    return _PAGE.format(
        policy=_POLICY,
        response=escape(result.dataset.title),
        size=f"{count(result.dataset.n, 'sample')} · {count(result.dataset.p, 'predictor')}",
        style=style,
        summary=join([passages.summary(result), checks.verdicts(result)]),
        sections=body,
        scripts=scripts,
    ).encode(errors="replace")


def _sections(result: Result, genes: PlacedGenes | None) -> Iterator[tuple[str, Rows]]:
    posterior = posterior_of(result)
    yield "What was changed", [checks.before_and_after(result)]
    yield "Concerns", [[checks.concern_block(each, result.dataset)] for each in posterior.review.concerns]
    if len(posterior.draws):
        strongest = posterior.all_signals[:_MOST_LEADS]
        leads = [blocks.predictor(posterior, signal.lead) for signal in strongest]
        lead_rows = [
            leads[start : start + _LEADS_IN_A_ROW] for start in range(0, len(leads), _LEADS_IN_A_ROW)
        ]
        yield (
            "Signals",
            [
                [blocks.genome(posterior, GenomePlot(posterior, cautions_by_lead(result)))],
                [blocks.signals(posterior, result.diagnosis.verdict)],
                *lead_rows,
                account.for_manuscript(result),
            ],
        )
        if genes is not None and posterior.signals:
            loci = (Locus(result, signal.lead, genes) for signal in posterior.signals[:_MOST_LEADS])
            yield "Genes", [[region.block(locus)] for locus in loci]
        if needs.several_responses(result.dataset):
            yield "Responses", [[block] for block in (*joint.effects(result), joint.correlations(posterior))]
        for suffix, view in _by_response(posterior):
            yield f"Effects{suffix}", [[blocks.selection(view, DEFAULT_FDR)], [blocks.effect_sizes(view)]]
        yield "Models", [blocks.top_models(posterior), blocks.distributions(posterior)]
        for suffix, view in _by_response(posterior):
            yield f"Fit{suffix}", [blocks.goodness_of_fit(view)]
    yield "The LD", [summaries.consistency(result.dataset)]
    facts = [account.data(result), account.settings(result)]
    yield (
        "How this was made",
        [facts, [account.methods(result)], [account.again(result, genes)], [_tables(result)]],
    )


def _by_response(posterior: Posterior) -> Iterator[tuple[str, Posterior]]:
    """The first few responses, each with what its headings end in. The tables hold them all."""
    for view in posterior.by_response[:_MOST_RESPONSES]:
        yield f": {view.dataset.response_name}" if posterior.dataset.q > 1 else "", view


def _tables(result: Result) -> Block:
    dataset = result.dataset
    names = [name for name in table_names(result) if not (are_withheld(dataset) and name in SAMPLES_IN)]
    rows = {"inclusion.csv": dataset.p, "effects.csv": dataset.p * dataset.q}
    too_long = {name for name, length in rows.items() if length > _MOST_EMBEDDED}
    if dataset.n * dataset.p > 10 * _MOST_EMBEDDED:
        too_long.update(name for name in data_file_names(dataset) if name in names)
    link = '<a download="{}" href="data:application/octet-stream;base64,{}">{}</a> '
    links = join(
        markup(link, download_name(result, name), b64encode(for_excel(content(result, name))).decode(), name)
        for name in names
        if name not in too_long
    )
    left_out = f" Too large to include: {', '.join(sorted(too_long))}." if too_long else ""
    privacy = _WITHOUT_SAMPLES if are_withheld(dataset) else _WITH_SAMPLES
    privacy = privacy if needs.samples(dataset) else ""
    hint = f"They are stored inside this file.{left_out} {privacy}"
    return Block("Tables", hint, (markup('<p class="files">{}</p>', links),))
