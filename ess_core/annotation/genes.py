"""The genes of one annotation file."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile
from ess_core.support.arrays import Ints
from ess_core.support.errors import InputError
from ess_core.support.limits import MAX_GENES

COLUMNS = ("gene", "name", "chromosome", "start", "end", "strand", "biotype", "description")


@dataclass(frozen=True, eq=False)
class Annotation:
    """The genes of one file. Positions are base pairs counted from 1, and a gene includes both of its ends.

    Attributes:
        source: The name of the file.
        genes: A row for each gene, numbered from 0, with the COLUMNS. `gene` is its ID, and `name` its
            symbol or else its ID again.
        exons: A row for each exon, in the order of the genes: its gene's row, its start and its end.
        lengths: Of the chromosomes whose length the file states.
        assembly: The assembly that the file names, or "".
        accessions: From each accession, such as NC_000002.12, to the name that its chromosome has here.
        file: The file as it was given, so that it can be kept beside a run.
    """

    source: str
    genes: pd.DataFrame = field(repr=False)
    exons: Ints = field(repr=False)
    lengths: dict[str, int] = field(repr=False)
    assembly: str = ""
    accessions: dict[str, str] = field(default_factory=dict, repr=False)
    file: InputFile | None = None

    def find(self, names: Sequence[str]) -> Ints:
        """The row of the gene that each name is the ID or else the symbol of, or -1.

        Case does not count, and neither does the version at the end of an Ensembl ID.
        """
        places = self._rows_by_name.index.get_indexer(_plain(pd.Series(list(names), dtype="str")))
        return np.where(places < 0, -1, self._rows_by_name.to_numpy()[places])

    def exons_of(self, row: int) -> Ints:
        """The starts and ends of a gene's exons, over all its transcripts. None if the file has none."""
        first, last = np.searchsorted(self.exons[:, 0], [row, row + 1])
        return np.unique(self.exons[first:last, 1:], axis=0)

    @cached_property
    def _rows_by_name(self) -> pd.Series:
        names = _plain(pd.concat([self.genes["gene"], self.genes["name"]]))
        return pd.Series(names.index, names.to_numpy())[~names.duplicated().to_numpy()]


def _plain(names: pd.Series) -> pd.Series:
    return names.str.casefold().str.replace(r"^(ens[a-z]*\d+)\.\d+$", r"\1", regex=True)


@dataclass(slots=True)
class Feature:
    """A gene as a reader finds it, or one of its transcripts in a file that has no rows for genes."""

    gene: str
    name: str
    chromosome: str
    start: int
    end: int
    strand: str = ""
    biotype: str = ""
    description: str = ""


class Collector:
    """Gathers what a reader finds, and makes the Annotation of it."""

    def __init__(self, source: str) -> None:
        self.source, self.assembly = source, ""
        self.features: list[Feature] = []
        self.lengths: dict[str, int] = {}
        self.renamed: dict[str, str] = {}  # from an accession, such as NC_000002.12, to its chromosome
        self.exons = array("q")  # a feature's number, a start and an end, over and over

    def add(self, feature: Feature) -> int:
        """Add a feature, and return its number."""
        if not 0 <= feature.start <= feature.end < 2**53:
            raise ValueError("the ends are out of order")
        if len(self.features) == MAX_GENES:
            raise InputError(f"{self.source} has more than {MAX_GENES:,} genes, which is the limit.", "genes")
        self.features.append(feature)
        return len(self.features) - 1

    def annotation(self) -> Annotation:
        """Features with one ID become one gene where they overlap. Copies elsewhere stay apart."""
        if not self.features:
            raise InputError(f"{self.source} lists no genes.", "genes")
        genes: list[Feature] = []
        latest: dict[tuple[str, str], int] = {}
        rows = np.empty(len(self.features), dtype=np.int64)
        for number, feature in sorted(enumerate(self.features), key=lambda pair: pair[1].start):
            row = latest.get(key := (feature.chromosome, feature.gene))
            if row is None or genes[row].end < feature.start:
                row = latest[key] = len(genes)
                genes.append(feature)
            genes[row].end, rows[number] = max(genes[row].end, feature.end), row
        table = pd.DataFrame({column: [getattr(gene, column) for gene in genes] for column in COLUMNS})
        table["chromosome"] = [self._name(gene.chromosome) for gene in genes]
        table["strand"] = table["strand"].where(table["strand"].isin(["+", "-"]), "")
        exons = np.array(self.exons, dtype=np.int64).reshape(-1, 3)
        exons[:, 0] = rows[exons[:, 0]]
        lengths = {self._name(name): length for name, length in self.lengths.items()}
        # Each column lies together, so that searching the first copies nothing.
        exons = np.asfortranarray(exons[np.argsort(exons[:, 0], kind="stable")])
        return Annotation(self.source, table, exons, lengths, self.assembly, self.renamed)

    def _name(self, chromosome: str) -> str:
        return self.renamed.get(chromosome) or unquote(chromosome)
