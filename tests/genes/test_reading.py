"""Annotations as Ensembl, GENCODE, NCBI, UCSC and Prokka write them."""

from pathlib import Path

import pytest

from ess_core import InputError, InputFile
from ess_core.annotation import genes
from ess_core.annotation.reading import is_annotation, read_annotation
from tests.support.annotations import annotation_of

SAMPLES = Path(__file__).parents[2] / "assets" / "samples"
ENSEMBL_GFF3 = """##gff-version 3
##sequence-region 2 1 9000
#!genome-build Toy1.p2
2  e  gene  101  900  .  -  .  ID=gene:G1;Name=ABC1;description=Binds%3B cuts [Source:X%3BAcc:1];gene_id=G1
2  e  mRNA  101  900  .  -  .  ID=transcript:T1;Parent=gene:G1
2  e  exon  101  200  .  -  .  Parent=transcript:T1
2  e  CDS  150  200  .  -  0  ID=CDS:P1;Parent=transcript:T1
2  e  exon  801  900  .  -  .  Parent=transcript:T1
###

2  e  biological_region  5  50  .  .  .  logic_name=cpg
##FASTA
>2
ACGT
"""
CHILDREN_FIRST = """2  e  exon  101  200  .  -  .  Parent=T1,T2
2  e  exon  801  900  .  -  .  Parent=T1
2  e  mRNA  101  900  .  -  .  ID=T1;Parent=G1
2  e  gene  101  900  .  -  .  ID=G1;Name=ABC1
"""
NCBI = """NC_000002.1  RefSeq  region  1  9000  .  +  .  ID=NC_000002.1:1..9000;chromosome=2;genome=chromosome
NC_000002.1  RefSeq  gene  101  900  .  -  .  ID=gene-G1;Name=ABC1;gene=ABC1
NC_000002.1  RefSeq  mRNA  101  900  .  -  .  ID=rna-T1;Parent=gene-G1;product=Binds%3B cuts
NC_000002.1  RefSeq  exon  101  200  .  -  .  ID=exon-1;Parent=rna-T1
NC_000002.1  RefSeq  exon  801  900  .  -  .  ID=exon-2;Parent=rna-T1
"""
GENCODE_GTF = """2  H  gene  101  900  .  -  .  gene_id "G1"; gene_name "ABC1"; level 2;
2  H  transcript  101  900  .  -  .  gene_id "G1"; transcript_id "T1";
2  H  exon  101  200  .  -  .  gene_id "G1"; transcript_id "T1";
2  H  exon  801  900  .  -  .  gene_id "G1"; transcript_id "T1";
"""
UCSC_GTF = """2  u  exon  801  900  .  -  .  gene_id "G1"; transcript_id "T1"; gene_name "ABC1";
2  u  exon  101  200  .  -  .  gene_id "G1"; transcript_id "T1"; gene_name "ABC1";
2  u  exon  801  900  .  -  .  gene_id "G1"; transcript_id "T2"; gene_name "ABC1";
"""
BED12 = "track name=genes\n2  100  900  G1  0  -  149  900  0  2  100,100,  0,700,\n"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (ENSEMBL_GFF3, "a.gff3.gz"),
        (ENSEMBL_GFF3.replace("\n", "\r\n"), "a.txt"),
        (CHILDREN_FIRST, "a.gff"),
        (NCBI, "a.gff"),
        (GENCODE_GTF, "a.gtf.gz"),
        (UCSC_GTF, "a.gtf"),
        (BED12, "a.bed.gz"),
    ],
)
def test_every_dialect_gives_the_same_gene(text, name):
    annotation = annotation_of(text, name)
    gene, symbol, *place = annotation.genes.iloc[:, :6].to_numpy().ravel()
    assert (gene, symbol, place) == ("G1", "G1" if text is BED12 else "ABC1", ["2", 101, 900, "-"])
    assert annotation.exons_of(0).tolist() == [[101, 200], [801, 900]]
    if "Binds" in text:
        assert annotation.genes["description"].tolist() == ["Binds; cuts"]


def test_the_header_gives_the_assembly_and_the_lengths():
    annotation = annotation_of(ENSEMBL_GFF3)
    assert (annotation.assembly, annotation.lengths) == ("Toy1.p2", {"2": 9000})


def test_coding_sequences_without_genes_count_as_genes():
    prokka = "c1  Prodigal  CDS  5  90  .  +  0  ID=P_01;gene=dnaA;product=Initiator\n"
    assert annotation_of(prokka).genes.iloc[0].tolist() == ["P_01", "dnaA", "c1", 5, 90, "+", "", "Initiator"]


def test_transcripts_merge_but_far_copies_stay_apart():
    found = annotation_of(
        "chrom start end name\n1 0 50 A\n1 9000 9100 A\n1 20 80 A\n1 30 60\n", "a.bed"
    ).genes
    assert found[["gene", "start", "end"]].to_numpy().tolist() == [
        ["A", 1, 80],
        ["1:31-60", 31, 60],
        ["A", 9001, 9100],
    ]


def test_a_gene_is_found_by_its_id_or_its_symbol():
    annotation = annotation_of(GENCODE_GTF.replace("G1", "ENSG01.7"))
    assert annotation.find(["abc1", "ENSG01", "ENSG01.9", "ENSG0"]).tolist() == [0, 0, 0, -1]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("id,weight\na,1\n", "is not an annotation in GFF3, GTF or BED"),
        ("##gff-version 3\n", "lists no genes"),
        (GENCODE_GTF + "2  H  exon  80", "line 5, is not GTF"),
        (NCBI + "2  H  gene  900  100  .  +  .  ID=x\n", "line 6, is not GFF3"),
        ("1  5  9  a\n1  x  9  b\n", "line 2, is not BED"),
    ],
)
def test_a_fault_is_named(text, said):
    with pytest.raises(InputError, match=said):
        annotation_of(text)


def test_plink_genotypes_and_too_many_genes_are_refused(monkeypatch):
    with pytest.raises(InputError, match="holds no text"):
        read_annotation(InputFile(SAMPLES / "genotypes.bed"))
    monkeypatch.setattr(genes, "MAX_GENES", 1)
    with pytest.raises(InputError, match="more than 1 genes"):
        annotation_of("1  5  9  a\n1  15  19  b\n")


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.bed", BED12, True),
        ("a.bed", "1  100  900  G1\n", True),
        ("a.txt", GENCODE_GTF, True),
        ("markers.bed", "1  100  101  rs1\n", False),
        ("traits.bed", "#chr  start  end  id  s1  s2\n1  100  900  G1  0.5  1.5\n", False),
        ("traits.bed", "#chr  start  end  id  gid  strand  s1\n1  100  900  G1  .  +  -0.5\n", False),
        ("table.txt", "a  100  900  7\n", False),
    ],
)
def test_an_annotation_is_told_from_data(name, text, expected):
    assert is_annotation(InputFile(name, text.replace("  ", "\t").encode())) == expected


def test_no_sample_of_data_is_taken_for_genes():
    taken = [path.name for path in SAMPLES.iterdir() if is_annotation(InputFile(path))]
    assert taken == ["genes.gff3"]


def test_a_chromosome_that_is_called_chromosome_is_no_header():
    genes = annotation_of(
        'Chromosome  s  gene  190  255  .  +  .  gene_id "s1"; gene_name "simA";\n'
        'Chromosome  s  exon  190  255  .  +  .  ref_gene_id "r"; gene_id "s1"; transcript_id "T1";\n',
        "a.gtf",
    ).genes
    assert genes[["gene", "name"]].to_numpy().tolist() == [["s1", "simA"]]


def test_keys_are_whole_words_and_an_exon_may_be_shared():
    annotation = annotation_of(
        "c%201  .  gene  10  90  .  +  .  ID=g1\n"
        "c%201  .  mRNA  10  90  .  +  .  geneID=g1;ID=t1;Parent=g1\n"
        "c%201  .  exon  20  30  .  +  .  Parent=t1,t2\n"
        "c%201  .  gene  15  95  .  +  .  ID=g2\n"
        "c%201  .  mRNA  15  95  .  +  .  ID=t2;Parent=g2\n"
    )
    assert annotation.genes["chromosome"].tolist() == ["c 1", "c 1"]
    assert annotation.exons.tolist() == [[0, 20, 30], [1, 20, 30]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "62  1  15000  23000  +  A\n42  2  35000  43000  +  B\n",
            "not an annotation.*chromosome, start, end",
        ),
        ("A  1  150  23000\nB  1  35000  43000\n", "not an annotation"),
        ("7157  100  900  17\n672  2000  2900  17\n675  50  80  13\n", "not an annotation"),
        ('1  s  gene  10  90  .  +  .  Gene "A" ; Note "b"\n', "not read: GFF2"),
    ],
)
def test_what_only_looks_like_an_annotation_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        annotation_of(text, "genes.txt")


def test_bed_may_name_its_genes_by_large_numbers():
    genes = annotation_of("1  1000  9000  100287102\n1  20000  29000  653635\n", "a.bed").genes
    assert genes["gene"].tolist() == ["100287102", "653635"]
