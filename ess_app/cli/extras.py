"""What `ess run` writes only when asked: the report, the table of genes, and figures for a paper."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ess_app.cli.flags import OPTIONAL, OUTPUT
from ess_app.cli.terminal import say, warn
from ess_app.figures.catalogue import all_figures
from ess_app.figures.formats import DEFAULT_WIDTH, FORMATS, Format, Width
from ess_app.text.command_line import split_names
from ess_app.text.file_names import FIGURES, GENES_FILE, REPORT
from ess_app.text.markup import short_label
from ess_core.data.files import InputFile, ReportProgress
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

if TYPE_CHECKING:
    from ess_core.annotation.genes import Annotation
    from ess_core.annotation.placing import PlacedGenes
    from ess_core.results.result import Result
    from ess_core.support.output.folder import OutputFolder

_REGION_FIGURE = re.compile(r"region_\d+")
_OTHER_FIGURES = ("genome", "effects", "traces")
_MOST_SAID = 6


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class ExtraOptions:
    """The report, genes and figures.

    Parameters
    ----------
    report
        Also write report.html, which takes a few seconds more.
    report_samples
        Write the report with each sample's ID and value, and the files' full paths, which it otherwise lacks.
    genes
        An annotation in GFF3, GTF or BED, for genes.csv and the figures of regions.
    figures
        Write figures for a paper to the folder figures, as svg, pdf or png, or several, as in svg,pdf.
    figure_width
        One column of a journal (89 mm), or two (183 mm).
    """

    report: Annotated[bool, OUTPUT, OPTIONAL] = False
    report_samples: Annotated[bool, OUTPUT, OPTIONAL] = False
    genes: Annotated[Path | None, OUTPUT] = None
    figures: Annotated[str | None, OUTPUT] = None
    figure_width: Annotated[Width, OUTPUT] = DEFAULT_WIDTH

    @property
    def has_report(self) -> bool:
        return self.report or self.report_samples

    def formats(self) -> list[Format]:
        return figure_formats(self.figures)

    def check_folder(self, folder: "OutputFolder") -> None:
        """Refuse, before the run, a folder in which these files could replace one of the user's."""
        regions = filter(_REGION_FIGURE.fullmatch, (path.stem for path in (folder.path / FIGURES).glob("*")))
        figures = [
            f"{FIGURES}/{name}.{kind}" for name in (*_OTHER_FIGURES, *regions) for kind in self.formats()
        ]
        asked = {REPORT: self.has_report, GENES_FILE: self.genes is not None}
        folder.check_free([*(name for name, is_asked in asked.items() if is_asked), *figures])

    def annotation(self, progress: ReportProgress) -> "Annotation | None":
        if self.genes is None:
            return None
        from ess_core.annotation.reading import read_annotation

        return read_annotation(InputFile(str(self.genes)), progress)

    def files(self, result: "Result", genes: "PlacedGenes | None") -> dict[str, bytes]:
        """Make the files that were asked for, under their names in the folder."""
        from ess_core.results.gene_table import gene_table
        from ess_core.support.spreadsheet import to_csv

        files = {} if genes is None else {GENES_FILE: to_csv(gene_table(result, genes))}
        if self.has_report:
            from ess_app.report import report_html

            files[REPORT] = report_html(result, genes, with_samples=self.report_samples)
        for drawing in all_figures(result, genes) if self.formats() else ():
            for kind in self.formats():
                files[f"{FIGURES}/{drawing.name}.{kind}"] = drawing.content(kind, self.figure_width)
        return files

    def say_written(self, result: "Result", genes: "PlacedGenes | None", folder: Path) -> None:
        if genes is not None:
            _say_genes(result, genes)
        if self.formats():
            say(f"{count(len(all_figures(result, genes)), 'figure')} are in {folder / FIGURES}")


def figure_formats(flag: str | None) -> list[Format]:
    """The formats that --figures names."""
    asked = [name.lower() for name in split_names([flag or ""])]
    if flag is not None and (not asked or set(asked) - set(FORMATS)):
        raise InputError(f"--figures takes {', '.join(FORMATS)}, or several of them; not {flag!r}.")
    return [kind for kind in FORMATS if kind in asked]


def _say_genes(result: "Result", genes: "PlacedGenes") -> None:
    from ess_core.results.gene_table import gene_table

    table = gene_table(result, genes)
    for warning in genes.warnings:
        warn(warning)
    for number, near in list(table.groupby("set"))[:_MOST_SAID]:
        doubt = " (in doubt)" if near["caution"].iloc[0] else ""
        say(
            f"Genes in or near signal {number}{doubt}, the nearest first: "
            f"{some(near['name'].map(short_label), 8)}."
        )
    if table.empty:
        say(f"No gene lies in or near a signal, so {GENES_FILE} has no rows.")
