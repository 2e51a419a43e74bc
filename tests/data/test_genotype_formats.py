"""Each genotype format, on small files with known dosages."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
from bed_reader import to_bed

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.support.errors import InputError
from tests.support.study_files import zipped

NA = np.nan


def dosages(study):
    """The predictors before cleaning, by name."""
    return {
        name: table.read(np.array([table.position(name)]), np.arange(table.samples))[0]
        for table in study.predictors
        for name in table.variables
    }


def assert_dosages(study, expected):
    found = dosages(study)
    assert list(found) == list(expected)
    np.testing.assert_array_equal(list(found.values()), list(expected.values()))


@pytest.fixture
def plink_set(tmp_path):
    """Written by bed-reader. Seven samples leave the last byte of each marker part empty."""
    values = np.random.default_rng(0).choice([0, 1, 2, NA], size=(7, 5))
    properties = {
        "iid": list("abcdefg"),
        "sid": list("vwxyz"),
        "bp_position": range(5),
        "allele_1": ["T"] * 5,
    }
    to_bed(tmp_path / "set.bed", values, properties=properties)
    return tmp_path, dict(zip("vwxyz", values.T, strict=True))


@pytest.mark.parametrize("given", [["set.bed"], ["set"], ["set.fam"], ["set.fam", "set.bed", "set.bim"]])
def test_plink_by_any_of_its_names(plink_set, given):
    folder, expected = plink_set
    study = read_study([folder / name for name in given])
    assert_dosages(study, expected)
    assert list(study.predictors[0].alleles) == ["T"] * 5


def test_plink_gzipped_or_zipped(plink_set):
    folder, expected = plink_set
    parts = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert_dosages(
        read_study([InputFile(f"{n}.gz", gzip.compress(data)) for n, data in parts.items()]), expected
    )
    assert_dosages(read_study([InputFile("set.zip", zipped(parts))]), expected)


def test_a_fam_with_several_phenotypes(plink_set):
    folder, _ = plink_set
    rows = [
        f"f {name} 0 0 {1 + i % 2} {i * 1.5} {-9 if i < 2 else i**2} -9" for i, name in enumerate("abcdefg")
    ]
    (folder / "set.fam").write_text("\n".join(rows))
    study = read_study([folder / "set.bed"])
    assert list(study.responses) == ["PHENOTYPE1", "PHENOTYPE2"]
    assert list(study.dataset("PHENOTYPE2").response) == [4, 9, 16, 25, 36]
    assert "SEX" in study.covariate_names


@pytest.mark.parametrize(
    ("change", "cause"), [(lambda b: b[:-1], "cut short"), (lambda b: b + b"\0", "too large")]
)
def test_a_bed_of_the_wrong_size(plink_set, change, cause):
    bed = plink_set[0] / "set.bed"
    bed.write_bytes(change(bed.read_bytes()))
    with pytest.raises(InputError, match=f"set.bed is {cause}.*7 samples and 5 markers"):
        read_study([bed])


def test_an_uploaded_bed_does_not_reach_for_local_files(plink_set):
    bed = plink_set[0] / "set.bed"
    with pytest.raises(InputError, match=r"needs set\.bim"):
        read_study([InputFile(str(bed), bed.read_bytes())])


def vcf(*sites):
    header = "##fileformat=VCFv4.3\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a:1 b c d\n"
    return (header + "".join(f"{site}\n" for site in sites)).replace(" ", "\t")


def test_vcf_calls_of_every_kind(upload):
    text = vcf(
        "1 10 plain A C . . . GT 0/0 0/1 1/1 ./.",
        "1 20 phased A C . . . GT:DP 1|0:3 0|1:12 .|1:. 1|1",
        "1 30 . A C,T . . . GT 0/2 1/2 2/2 0/0",
        "X 40 haploid A C . . . GT 0 1 . 0/1",
        "X 50 many A C . . . GT 0/10 0/1 |1|1 0/0",
        "X 60 imputed A C . . . DS:GP 0.25:0,0,1 2:0,0,1 . 1",
    )
    study = read_study([upload(text, "any.txt")])
    expected = {
        "plain": [0, 1, 2, NA],
        "phased": [1, 1, NA, 2],
        "1:30": [0, 1, 0, 0],
        "1:30.2": [1, 1, 2, 0],
        "haploid": [0, 2, NA, 1],
        "many": [1, 1, 2, 0],
        "imputed": [0.25, 2, NA, 1],
    }
    assert_dosages(study, expected)
    assert list(study.predictors[0].alleles[2:4]) == ["C", "T"]


@pytest.mark.parametrize("site", ["1 10 x A C . . . GT 0/0 0/1", "1 10 x A C . . . GT 0/0 0/1 A/C 1/1"])
def test_a_bad_vcf_line_is_named(upload, site):
    with pytest.raises(InputError, match=r"calls\.vcf, row 3"):
        read_study([upload(vcf(site), "calls.vcf")])


DOSED = (
    "1 10 both A C . . . GT:DS 0/0:0.1 ./.:1.61 1/1:. ./.:.",
    "X 20 haploid A C . . . GT:DS 0:0.25 1:1 0/1:0.9 1/1:2",
)


def test_a_dose_stands_in_for_a_missing_genotype_and_can_be_preferred(upload):
    study = read_study([upload(vcf(*DOSED), "g.vcf")])
    assert_dosages(study, {"both": [0, 1.61, 2, NA], "haploid": [0, 2, 1, 2]})
    assert "--format vcf-dosage" in study.files[0].notes[0]
    study = read_study([upload(vcf(*DOSED), "g.vcf", format="vcf-dosage")])
    assert_dosages(study, {"both": [0.1, 1.61, 2, NA], "haploid": [0.5, 2, 0.9, 2]})


def test_allele_frequency_in_a_tetraploid_vcf(upload):
    text = vcf(
        "1 1 rare A C . . . GT 0/0/0/1 0/0/0/0 0/0/0/1 0/0/0/0",
        "1 2 b A C . . . GT 0/0/1/1 0/1/1/1 1/1/1/1 0/0/0/0",
    )
    study = read_study([upload(text, "g.vcf"), upload("1\n2\n4\n3.5\n", "y.txt")])
    assert list(study.dataset("V1", Options(min_maf=0.2)).predictors.names) == ["b"]


def test_a_file_for_each_chromosome(upload):
    sites = [f"{c} 10 . A C . . . GT 0/0 0/1 1/1 0/{c - 1}" for c in (1, 2)]
    files = [upload(vcf(site), f"chr{site[0]}.vcf") for site in sites]
    dataset = read_study([*files, upload("id,y\nd,1\nc,2\nb,4\n")]).dataset("y")
    assert list(dataset.marker_map["chromosome"].items()) == [("1:10", "1"), ("2:10", "2")]


def test_hapmap_counts_the_first_allele(upload):
    header = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panel QCcode 01 02 03 04\n"
    markers = {
        "pairs A/C": "AA AC CC NN",
        "iupac G/A": "A R G N",
        "indel +/-": "++ +- -- NN",
        "gap A/-": "A 0 - N",
        "flagged A/G": "AA ?? QQ GG",
        "unlisted NA": "TT TT GT GG",
        "wrong A/C": "CC GG CC GG",
    }
    text = header + "".join(f"{marker} 1 5 + {'NA ' * 6}{calls}\n" for marker, calls in markers.items())
    study = read_study([upload(text.replace(" ", "\t"), missing="QQ")])
    expected = {
        "pairs": [2, 1, 0, NA],
        "iupac": [0, 1, 2, NA],
        "indel": [2, 1, 0, NA],
        "gap": [2, 1, 0, NA],
        "flagged": [2, NA, NA, 0],
        "unlisted": [0, 0, 1, 2],
        "wrong": [0, 0, 0, 0],
    }
    assert_dosages(study, expected)
    assert "does not list: wrong" in study.files[0].notes[0]


CROSS = [
    ["bp", "sex", "id", "D1", "D2", "DX"],
    ["", "", "", "1", "1", "X"],
    ["", "", "", "0", "12.5", "3"],
    ["1.5", "m", "07", "A", "H", "A"],
    ["2.5", "f", "08", "H", "H", "B"],
    ["-", "m", "09", "B", "-", "A"],
    ["0.5", "f", "10", "D", "A", "B"],
]
CROSS_DOSAGES = {"D1": [0, 1, 2, NA], "D2": [1, 1, NA, 0], "DX": [0, 2, 0, 2]}


@pytest.mark.parametrize("rotated", [False, True])
@pytest.mark.parametrize("positions", [True, False])
@pytest.mark.parametrize("delimiter", [",", ";"])
def test_rqtl(upload, rotated, positions, delimiter):
    rows = CROSS if positions else CROSS[:2] + CROSS[3:]
    text = "\n".join(map(delimiter.join, zip(*rows, strict=True) if rotated else rows))
    study = read_study([upload(text.replace(".", ",") if delimiter == ";" else text)])
    assert study.files[0].format == ("rqtl-rotated" if rotated else "rqtl")
    assert_dosages(study, CROSS_DOSAGES)
    dataset = study.dataset("bp")
    assert dict(zip(dataset.sample_ids, dataset.response, strict=True)) == {"07": 1.5, "08": 2.5, "10": 0.5}
    assert dataset.marker_map["position"]["D2"] == (12.5 if positions else 1)


def test_rqtl_with_numeric_codes(upload):
    codes = {"A": "1", "H": "2", "B": "3", "D": "4"}
    text = "\n".join(",".join(codes.get(cell, cell) for cell in row) for row in CROSS)
    assert_dosages(read_study([upload(text)]), CROSS_DOSAGES)


def test_a_table_whose_first_sample_lacks_its_response_is_not_a_cross(load, frame):
    frame = frame[["y", "m1", "m2", "m3"]].copy()
    frame.iloc[:2, 0] = NA
    assert load(frame.to_csv(index=False)).n == 10


@pytest.mark.parametrize("packing", ["zip", "uploads", "folder"])
def test_rqtl2(tmp_path, packing):
    control = {
        "crosstype": "f2",
        "geno": ["g1.csv", "g2.csv"],
        "geno_transposed": True,
        "pheno": "p.csv",
        "covar": "c.csv",
        "gmap": "m.csv",
        "alleles": ["S", "N"],
        "genotypes": {"SS": 1, "SN": 2, "NN": 3},
        "na.strings": ["x"],
    }
    members = {
        "cross.json": json.dumps(control),
        "g1.csv": "# a comment\nmarker,1,2,3,4\nD1,SS,SN,NN,x\n",
        "g2.csv": "marker,1,2,3,4\nD2,NN,SS,SS,SN\n",
        "p.csv": "id,liver\n4,1\n3,2\n2,4\n1,8\n",
        "c.csv": "id,sex\n1,f\n2,m\n3,f\n4,m\n",
        "m.csv": "marker,chr,pos\nD1,1,0\nD2,2,5\n",
    }
    for name, text in members.items():
        (tmp_path / name).write_text(text)
    files = {
        "zip": [InputFile("cross.zip", zipped({f"inner/{name}": text for name, text in members.items()}))],
        "uploads": [InputFile(name, text.encode()) for name, text in members.items()],
        "folder": [tmp_path / "cross.json"],
    }
    study = read_study(files[packing])
    assert_dosages(study, {"D1": [0, 1, 2, NA], "D2": [2, 0, 0, 1]})
    dataset = study.dataset("liver")
    assert list(dataset.response) == [8, 4, 2, 1]
    assert list(dataset.account.counted_alleles) == ["N", "N"]
    assert "sex" in study.covariate_names


LETTERS = pd.DataFrame(
    {"a": ["AA", "AG", "AA", "GG"], "b": ["C/T", "T/T", "NN", "T/T"], "c": ["AB", "BB", "AA", "--"]},
    index=pd.Index(["s1", "s2", "s3", "s4"], name="id"),
)


@pytest.mark.parametrize("table", [LETTERS, LETTERS.T], ids=["rows", "columns"])
def test_letters_in_a_plain_table(upload, table):
    study = read_study([upload(table, role="predictors"), upload("id,y\ns1,1\ns2,2\ns3,4\n", "y.csv")])
    assert_dosages(study, {"a": [0, 1, 0, 2], "b": [1, 0, NA, 0], "c": [1, 2, 0, NA]})
    assert list(study.dataset("y").account.counted_alleles) == ["G", "C", "B"]


def test_a_stray_word_among_letters(load):
    with pytest.raises(InputError, match="row 3, column a: 'failed' is not a genotype"):
        load(LETTERS.replace("AG", "failed").assign(y=[1, 2, 4, 3]))


@pytest.mark.parametrize("header", ["", "FID IID V3\n"])
@pytest.mark.parametrize("family", ["0", "fam_{}", "{}"])
def test_plink_phenotypes_with_and_without_a_header(plink_set, upload, header, family):
    values = dict(zip("gfedcba", [1.5, 2, -9, 4, 5, 6, 7], strict=True))
    rows = "".join(f"{family.format(name)} {name} {value}\n" for name, value in values.items())
    study = read_study([plink_set[0] / "set.bed", upload(header + rows, "traits.txt")])
    assert list(study.responses) == ["V3"]
    assert list(study.dataset("V3").response) == [7, 6, 5, 4, 2, 1.5]
