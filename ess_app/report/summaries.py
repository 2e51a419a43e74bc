"""What is said of summary statistics: their check against the LD, and their sentences of the methods."""

from ess_app.plots.consistency import consistency_plot
from ess_app.report.blocks import Block
from ess_core.data.base import Data
from ess_core.data.summaries.data import SummaryData
from ess_core.support.wording import count


def consistency(data: Data) -> list[Block]:
    if not isinstance(data, SummaryData):
        return []
    hint = (
        "Where the LD fits, variants lie near the line. A cause lies somewhat beyond it, as does a strong "
        "variant with no neighbours. Flipped ones were mended, and the others that are marked were left out."
    )
    return [Block("Do the z scores fit the LD?", hint, (consistency_plot(data),))]


def methods_text(data: Data) -> str:
    if not isinstance(data, SummaryData):
        return ""
    checks = data.variants["check"]
    flipped = int((checks == "flipped").sum())
    omitted = int(checks.isin(["contradicted", "doubtful LD"]).sum())
    source = "the study’s own samples"
    if data.panel_size is not None:
        source = (
            f"a reference panel taken to have {data.panel_size:,.0f} samples. To allow for its errors, "
            f"correlations were shrunk by {data.ridge:.1%} and chi-squares divided by {data.inflation:.2f}"
        )
    return (
        f"The data were single-variant summary statistics, with LD from {source}. Each z score was "
        f"compared with that predicted by its neighbours: we mended {count(flipped, 'flipped allele')}, "
        f"and left out {count(omitted, 'variant')}."
    )
