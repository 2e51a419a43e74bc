"""GFF3 and GTF, which share eight columns and differ in how the ninth ties exons to genes.

Nearly all of the millions of lines in such a file are parts of a gene, so those take the shortest path.
"""

import re
from urllib.parse import unquote

from ess_core.annotation.genes import Collector, Feature

_NAMES = ("gene_name", "gene", "symbol", "gene_symbol", "Name")
_BIOTYPES = ("gene_biotype", "gene_type", "biotype", "locus_type")
_DESCRIPTIONS = ("description", "product", "Note", "note", "fullname")
_WHOLE_SEQUENCES = ("chromosome", "region")
_GTF_PAIR = re.compile(r'(\w+) +(?:"([^"]*)"|([^;\s]+))')
# A key must not be the end of a longer one. Looking back only after it is found keeps the search quick.
_GTF_IDS = [re.compile(rf'{key}(?<!\w{key}) +"?([^";]*)') for key in ("gene_id", "transcript_id")]
_ID, _PRODUCT, _PARENT = (re.compile(rf"{key}=(?<!\w{key}=)([^;\n]*)") for key in ("ID", "product", "Parent"))
_ASSEMBLY = re.compile(r"#[#!]genome-build\s+(.+)|##description:.*genome \((\w+)\)")
_CREDIT = re.compile(r"\s*\[Source:[^\]]*\]$")


def is_gtf(attributes: str) -> bool:
    return bool(_GTF_PAIR.match(attributes.lstrip()))


def read_comment(line: str, found: Collector) -> None:
    """Take the assembly, or the length of a chromosome, from a line that states it."""
    words = line.split()
    if words[0] == "##sequence-region" and len(words) == 4 and words[2] == "1" and words[3].isdecimal():
        found.lengths[words[1]] = int(words[3])
    elif match := _ASSEMBLY.match(line):
        found.assembly = (match[1] or match[2]).strip()


class GtfReader:
    """A gene without a row of its own, as in UCSC's files, spans the parts of its transcripts."""

    def __init__(self, found: Collector) -> None:
        self._found = found
        self._genes: dict[tuple[str, str], int] = {}
        self._transcripts: dict[tuple[str, str, str], int] = {}

    def read(self, cells: list[str]) -> None:
        chromosome, _, kind, start, end, _, _, _, attributes = cells
        if (named := _GTF_IDS[0].search(attributes)) is None:
            return
        gene = named[1]
        if kind == "gene":
            self._genes[chromosome, gene] = self._add(cells, gene)
            return
        number = self._genes.get((chromosome, gene))
        if number is None:
            transcript = _GTF_IDS[1].search(attributes)
            key = chromosome, gene, transcript[1] if transcript else ""
            if (number := self._transcripts.get(key)) is None:
                number = self._transcripts[key] = self._add(cells, gene or key[2])
            feature = self._found.features[number]
            feature.start, feature.end = min(feature.start, int(start)), max(feature.end, int(end))
        if kind == "exon":
            self._found.exons.extend((number, int(start), int(end)))

    def finish(self) -> None:
        """Do nothing, since every line was placed as it came."""

    def _add(self, cells: list[str], gene: str) -> int:
        pairs = {key: quoted or bare for key, quoted, bare in _GTF_PAIR.findall(cells[8])}
        return self._found.add(_feature(cells, gene, pairs))


class Gff3Reader:
    """A transcript or coding sequence that belongs to no gene, as in Prokka's files, counts as one itself."""

    def __init__(self, found: Collector) -> None:
        self._found = found
        self._owners: dict[str, int] = {}  # from the ID of a gene or a transcript to the gene's number
        self._early: list[list[str]] = []  # the lines that came before their parents

    def read(self, cells: list[str]) -> None:
        _, _, kind, start, _, _, _, _, attributes = cells
        if kind == "CDS" and self._owners and "Parent=" in attributes and "product=" not in attributes:
            return  # It adds nothing to its gene.
        if kind.endswith("gene"):
            if not self._join_parent(cells):  # Ensembl has called a pseudogene's transcript a pseudogene too.
                self._add(cells)
        elif kind == "exon" or _may_stand_for_a_gene(kind):
            if not self._join_parent(cells):
                self._early.append(cells)
        elif kind in _WHOLE_SEQUENCES and start == "1":
            self._read_sequence(cells)

    def finish(self) -> None:
        for cells in sorted(self._early, key=lambda cells: cells[2] in ("exon", "CDS")):
            if not self._join_parent(cells) and cells[2] != "exon":
                self._add(cells)

    def _join_parent(self, cells: list[str]) -> bool:
        kind, attributes = cells[2], cells[8]
        parent = _PARENT.search(attributes)
        number = self._owners.get(parent[1]) if parent else None
        if number is None and parent and "," in parent[1]:
            return self._join_parents(cells, parent[1].split(","))
        if number is None:
            return False
        if kind == "exon":
            self._found.exons.extend((number, int(cells[3]), int(cells[4])))
            return True
        if kind != "CDS" and (own := _ID.search(attributes)):
            self._owners[own[1]] = number
        gene = self._found.features[number]
        if not gene.description and (product := _PRODUCT.search(attributes)):  # where NCBI describes a gene
            gene.description = unquote(product[1])
        return True

    def _join_parents(self, cells: list[str], parents: list[str]) -> bool:
        """An exon may be shared by the transcripts of several genes. Those that are yet to come wait."""
        alone = [[*cells[:8], f"Parent={parent};{cells[8]}"] for parent in parents]
        waiting = [one for one in alone if not self._join_parent(one)]
        self._early += waiting if cells[2] == "exon" else []
        return cells[2] == "exon" or len(waiting) < len(alone)

    def _add(self, cells: list[str]) -> None:
        written = _pairs(cells[8])
        pairs = {key: unquote(value) for key, value in written.items()} if "%" in cells[8] else written
        keys = ("gene_id", "ID") if cells[2].endswith("gene") else ("gene_id", "geneID", "Parent", "ID")
        gene = _first(pairs, (*keys, "locus_tag", *_NAMES)) or f"{cells[0]}:{cells[3]}-{cells[4]}"
        number = self._found.add(_feature(cells, re.sub(r"^(?i:gene)[:-]", "", gene), pairs))
        if "ID" in written:
            self._owners[written["ID"]] = number

    def _read_sequence(self, cells: list[str]) -> None:
        """NCBI calls a chromosome by its accession, and says here which one it is."""
        pairs = _pairs(cells[8])
        if pairs.get("genome") == "chromosome" and (name := _first(pairs, ("chromosome", "linkage-group"))):
            self._found.renamed[cells[0]] = name
        elif pairs.get("genome") == "mitochondrion":
            self._found.renamed[cells[0]] = "MT"
        if cells[2] == "chromosome":
            self._found.lengths[cells[0]] = int(cells[4])


def _may_stand_for_a_gene(kind: str) -> bool:
    return kind == "CDS" or kind.endswith(("RNA", "transcript", "gene_segment"))


def _pairs(attributes: str) -> dict[str, str]:
    parts = (part.partition("=") for part in attributes.split(";"))
    return {key.strip(): value.strip() for key, _, value in parts}


def _first(pairs: dict[str, str], keys: tuple[str, ...]) -> str:
    return next((pairs[key] for key in keys if pairs.get(key)), "")


def _feature(cells: list[str], gene: str, pairs: dict[str, str]) -> Feature:
    chromosome, _, kind, start, end, _, strand, _, _ = cells
    biotype = _first(pairs, _BIOTYPES) or (
        kind.removesuffix("_gene") if kind.endswith(("_gene", "pseudogene")) else ""
    )
    description = _CREDIT.sub("", _first(pairs, _DESCRIPTIONS))
    name = _first(pairs, _NAMES) or gene
    return Feature(gene, name, chromosome, int(start), int(end), strand, biotype, description)
