"""`ess_app.plot`: the figures for a paper, from Python."""

from typing import Literal, get_args

from matplotlib.figure import Figure

from ess_app.figures import catalogue
from ess_app.figures.formats import DEFAULT_WIDTH, WIDTHS_MM, Width
from ess_core.annotation.placing import PlacedGenes
from ess_core.data.files import GivenFile
from ess_core.results.gene_table import genes_for
from ess_core.results.loci import Locus
from ess_core.results.result import Result, posterior_of
from ess_core.scan.results import ScanResults
from ess_core.support.errors import InputError
from ess_core.support.wording import count, listed, suggestion

Kind = Literal["genome", "region", "effects", "traces"]


def plot(
    result: Result | ScanResults,
    kind: Kind = "genome",
    *,
    at: int | str = 1,
    genes: GivenFile | None = None,
    response: str | None = None,
    width: Width = DEFAULT_WIDTH,
) -> Figure:
    """Draw one of the figures for a paper, as a matplotlib figure. A scan has only the "genome".

    Args:
        at: What a "region" is drawn around: a signal's number, or the name of a predictor or a gene.
        genes: An annotation, whose genes are drawn under a region.
        response: In a joint run, the one whose "effects" to draw. By default the signals' effects on all.
        width: "single" for one column of a journal (89 mm), or "double" for two (183 mm).
    """
    for name, given, known in (("kind", kind, get_args(Kind)), ("width", width, tuple(WIDTHS_MM))):
        if given not in known:
            raise InputError(f"{name} must be {listed(known, 'or')}, not {given!r}.", name)
    if isinstance(result, ScanResults):
        if kind != "genome":
            raise InputError(f"A scan has no figure of {kind}. Draw it for scan.result(trait).", "kind")
        return catalogue.scan_figure(result).figure(width)
    if not isinstance(result, Result):
        raise InputError("plot() takes what fit(), load() or scan() returns.", "result")
    if not len(posterior_of(result).draws):
        raise InputError("The run has not got past its burn-in, so there is nothing to draw.", "result")
    drawings = {
        "genome": lambda: catalogue.genome_figure(result),
        "region": lambda: catalogue.region_figure(
            _locus(result, at, None if genes is None else genes_for(result, genes))
        ),
        "effects": lambda: _effects(result, response),
        "traces": lambda: catalogue.traces_figure(result),
    }
    return drawings[kind]().figure(width)


def _locus(result: Result, at: int | str, genes: PlacedGenes | None) -> Locus:
    posterior = posterior_of(result)
    signals, names = posterior.signals + posterior.weak_signals, result.dataset.predictors.names
    if not isinstance(at, str):
        if at not in range(1, len(signals) + 1):
            has = f"The result has {count(len(signals), 'signal')}, weaker ones included"
            raise InputError(f"{has}, so at cannot be {at}. Give a predictor’s name instead.", "at")
        return Locus(result, signals[int(at) - 1].lead, genes)
    if at in names:
        return Locus(result, names.tolist().index(at), genes)
    if genes is not None and (row := int(genes.annotation.find([at])[0])) in genes.genes.index:
        return Locus.of_gene(result, genes, row)
    sought = "predictor or gene" if genes else "predictor"
    raise InputError(f"There is no {sought} {at!r}. {suggestion(at, names)}", "at")


def _effects(result: Result, response: str | None) -> catalogue.Drawing:
    names = result.dataset.response_names
    if response is None:
        return catalogue.usual_effects_figure(result)
    if response not in names:
        raise InputError(f"There is no response {response!r}. {suggestion(response, names)}", "response")
    return catalogue.effects_figure(result, names.index(response))
