"""What `ess run` writes only when asked: the table of genes, and figures for a paper."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ess_app.cli.flags import OUTPUT
from ess_app.cli.terminal import say, warn
from ess_app.figures.catalogue import all_figures
from ess_app.figures.formats import DEFAULT_WIDTH, FORMATS, MAKER, Format, Width
from ess_app.text.command_line import split_names
from ess_app.text.file_names import FIGURES, GENES_FILE
from ess_app.text.markup import shorten
from ess_core.data.files import InputFile, ReportProgress
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

if TYPE_CHECKING:
    from ess_core.annotation.genes import Annotation
    from ess_core.annotation.placing import PlacedGenes
    from ess_core.results.result import Result

_FIGURE_NAMES = ("genome", "region_[0-9]*", "effects", "traces")
_MOST_SAID = 6


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class ExtraOptions:
    """Genes and figures.

    Parameters
    ----------
    genes
        An annotation in GFF3, GTF or BED, for genes.csv and the figures of regions.
    figures
        Write figures for a paper to the folder figures, as svg, pdf or png, or several, as in svg,pdf.
    figure_width
        One column of a journal (89 mm), or two (183 mm).
    """

    genes: Annotated[Path | None, OUTPUT] = None
    figures: Annotated[str | None, OUTPUT] = None
    figure_width: Annotated[Width, OUTPUT] = DEFAULT_WIDTH

    def formats(self) -> list[Format]:
        asked = [name.lower() for name in split_names([self.figures or ""])]
        if self.figures is not None and (not asked or set(asked) - set(FORMATS)):
            raise InputError(
                f"--figures takes {', '.join(FORMATS)}, or several of them; not {self.figures!r}."
            )
        return [kind for kind in FORMATS if kind in asked]

    def check_folder(self, folder: Path) -> None:
        """These names were free for users' own files before there were genes and figures."""
        if self.formats() and (folder / FIGURES).is_file():
            raise InputError(f"{folder / FIGURES} is a file, and the figures need a folder of that name.")
        wanted = [*_candidates(folder, self.formats(), genes=self.genes is not None)]
        if foreign := [path for path in wanted if not _is_ours(path)]:
            raise InputError(
                f"{foreign[0]} was not written by ESS Explorer, and would be replaced. Move it first."
            )

    def annotation(self, progress: ReportProgress) -> "Annotation | None":
        if self.genes is None:
            return None
        from ess_core.annotation.reading import read_annotation

        return read_annotation(InputFile(str(self.genes)), progress)

    def write(self, result: "Result", genes: "PlacedGenes | None", folder: Path) -> None:
        from ess_core.support.atomic import replacing
        from ess_core.support.spreadsheet import EXCEL_FOLDER

        if genes is not None:
            _write_genes(result, genes, folder)
        if formats := self.formats():
            drawings = all_figures(result, genes)
            for drawing in drawings:
                for kind in formats:
                    content = drawing.content(kind, self.figure_width)
                    with replacing(folder / FIGURES / f"{drawing.name}.{kind}") as file:
                        file.write(content)
            say(f"{count(len(drawings), 'figure')} are in {folder / FIGURES}")
        if any((folder / EXCEL_FOLDER).glob("*.csv")):
            say(
                f"Some names have letters that Excel would garble. "
                f"For Excel, open the copies in {folder / EXCEL_FOLDER}"
            )


def remove_extras(folder: Path) -> None:
    """Those of an earlier run. A user's own file of the same name stays."""
    from ess_core.support.spreadsheet import remove_table

    for path in filter(_is_ours, list(_candidates(folder, list(FORMATS), genes=True))):
        remove_table(path)


def _write_genes(result: "Result", genes: "PlacedGenes", folder: Path) -> None:
    from ess_core.results.gene_table import gene_table
    from ess_core.support.spreadsheet import to_csv, write_table

    table = gene_table(result, genes)
    write_table(folder / GENES_FILE, to_csv(table))
    for warning in genes.warnings:
        warn(warning)
    for number, near in list(table.groupby("set"))[:_MOST_SAID]:
        doubt = " (in doubt)" if near["caution"].iloc[0] else ""
        say(
            f"Genes in or near signal {number}{doubt}, the nearest first: "
            f"{some(near['name'].map(shorten), 8)}."
        )
    if table.empty:
        say(f"No gene lies in or near a signal, so {GENES_FILE} has no rows.")


def _candidates(folder: Path, formats: list[Format], *, genes: bool) -> Iterator[Path]:
    patterns = [f"{FIGURES}/{name}.{kind}" for name in _FIGURE_NAMES for kind in formats] + [
        GENES_FILE
    ] * genes
    return (path for pattern in patterns for path in folder.glob(pattern))


def _is_ours(path: Path) -> bool:
    content = path.read_bytes() if path.is_file() else b""
    return content.startswith(b"set,gene,name,") if path.name == GENES_FILE else MAKER.encode() in content
