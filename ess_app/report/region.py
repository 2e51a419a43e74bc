"""The words that go with the plot of a region."""

from bokeh.models import Column

from ess_app.plots.results.common import CAUTION_MARK
from ess_app.plots.results.region import RegionPlot
from ess_app.plots.results.region_layout import LEAD_COLOUR, LINKAGE_COLOURS, LINKAGE_STEPS, region_title
from ess_app.report.blocks import Block
from ess_app.text.fragments import hint, notice
from ess_app.text.markup import Html, join, markup, short_label, table
from ess_core.results.loci import Locus
from ess_core.support.wording import count, shorten

_MOST_GENES = 60
_LONGEST_DESCRIPTION = 95


def block(locus: Locus) -> Block:
    """Show a region for the report, where the plot stands still."""
    plot = RegionPlot(moves=False)
    plot.show(locus)
    return Block(
        title(locus),
        "",
        (Column(children=list(plot.panels), sizing_mode="stretch_width"), join([key(locus), genes(locus)])),
    )


def title(locus: Locus) -> str:
    return region_title(locus) + CAUTION_MARK * bool(locus.caution)


def key(locus: Locus, advice: str = "") -> Html:
    """The colours of r², and what the other marks mean."""
    patch = '<span style="display: inline-block; padding: 4px 7px; margin: 0 3px; background: {}"></span>{}'
    scale = join(markup(patch, *pair) for pair in zip(LINKAGE_COLOURS, LINKAGE_STEPS[1:], strict=True))
    lead = markup(
        '<span style="color: {}">◆</span> {}',
        LEAD_COLOUR,
        short_label(locus.result.dataset.predictors.names[locus.lead]),
    )
    members = "" if locus.own is None else " Members are outlined."
    return join(
        [
            markup(
                '<p class="hint">r² with {}: {}{}.{} {}</p>',
                lead,
                LINKAGE_STEPS[0],
                scale,
                members,
                advice,
            ),
            notice(locus.caution and f"Caution: {locus.caution}", "warning"),
        ]
    )


def genes(locus: Locus) -> Html:
    """The genes in or near the signal, with distances in the unit of the plot above them."""
    if locus.genes is None or not locus.has_genes:
        return Html("")
    near, units, annotation = locus.near_genes, locus.chromosome.units, locus.genes.annotation
    rows = [
        (
            markup(
                '<span class="name"><i>{}</i></span>{}',
                short_label(gene.name),
                hint(short_label(gene.gene)) if gene.gene != gene.name else "",
            ),
            markup('<span class="name">{}</span>', units.stretch(gene.left, gene.left)),
            units.length(gene.distance / locus.genes.base_pairs) if gene.distance else "within",
            markup('<span title="{}">{}</span>', gene.description, _brief(gene.description or gene.biotype)),
        )
        for gene in near.iloc[:_MOST_GENES].itertuples()
    ]
    subject = "the signal" if locus.own else short_label(locus.result.dataset.predictors.names[locus.chosen])
    shown = f" The nearest {_MOST_GENES} are listed." if len(near) > _MOST_GENES else ""
    assembly = f" ({shorten(annotation.assembly, 40)})" if annotation.assembly else ""
    summary = hint(
        f"{count(len(near), 'gene')} in or near {subject}, from {annotation.source}{assembly}. "
        f"Those drawn in blue overlap it. The nearest need not be the cause.{shown}"
    )
    listing = table(["Gene", "Start", "Distance", "Description"], rows, (2,)) if rows else ""
    doubts = join(notice(warning, "warning") for warning in locus.genes.warnings)
    return markup('{}{}<div class="scroll" style="max-height: 230px">{}</div>', doubts, summary, listing)


def _brief(description: str) -> str:
    if len(description) <= _LONGEST_DESCRIPTION:
        return description
    return description[:_LONGEST_DESCRIPTION].rsplit(" ", 1)[0].rstrip(",;") + "…"
