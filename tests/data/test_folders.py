"""A program's whole folder, dropped at once, and the formats that are named rather than read."""

import re

import numpy as np
import pandas as pd
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.support.errors import InputError
from tests.support.study_files import PHENOTYPES, Simulated, bed, bimbam, ped, raw, text, vcf

S = Simulated.of(6)
PCS = np.random.default_rng(0).normal(size=(30, 2)).round(3)
KINSHIP = text(np.cov(np.nan_to_num(S.doses)).round(4), "\t")
PAIRS = text(zip(S.ids, S.ids, strict=True), "\t")


def assert_roles(study, roles, response):
    """The files that are not among the `roles` must be unused, each with a note."""
    assert {report.file.name: report.role for report in study.files if report.role != "ignored"} == roles
    assert all(report.notes for report in study.files if report.role == "ignored")
    dataset = study.dataset(response)
    np.testing.assert_array_equal(dataset.response, S.y)
    np.testing.assert_array_equal(dataset.covariates.iloc[:, -2:], PCS)
    assert (dataset.p, dataset.marker_map["position"].iloc[0]) == (12, 100_000)


def test_a_plink_folder(drop):
    files = {
        "g.log": "PLINK v1.9\nOptions in effect:\n  --pca\n",
        "g.nosex": PAIRS,
        "g.rel": KINSHIP,
        "g.rel.id": PAIRS,
        "g.grm.bin": np.ones(465, np.float32).tobytes(),
        "g.grm.N.bin": np.ones(465, np.float32).tobytes(),
        "g.grm.id": PAIRS,
        "g.eigenval": "3.1\n2.2\n",
        "g.eigenvec": text(zip(S.ids, S.ids, *PCS.T, strict=True), " "),
        "g.prune.in": "rs3\nrs10\n",
        "g.y.glm.linear": "#CHROM\tPOS\tID\tOBS_CT\tP\n1\t100000\trs3\t30\t0.5\n",
        "hits.txt": " CHR SNP BP NMISS BETA P\n 1 rs3 100000 30 0.1 0.5\n",
        **ped(S),
        "g.raw": raw(S)["g.raw"],
        **PHENOTYPES["plink"](S)[0],
    }
    study = drop(bed(S) | files)
    roles = {"g.bed": "predictors", "p.txt": "phenotypes", "g.eigenvec": "covariates", "g.rel": "kinship"}
    assert_roles(study, roles, "y")


@pytest.mark.parametrize("with_plink", [False, True])
def test_a_gemma_folder(drop, with_plink):
    files = {
        "result.cXX.txt": KINSHIP,
        "result.sXX.txt": KINSHIP,
        "related.txt": KINSHIP,
        "result.log.txt": "##\n## GEMMA Version = 0.98\n",
        "result.assoc.txt": "chr\trs\tps\tn_miss\tp_wald\n1\trs3\t100000\t0\t0.5\n",
        "g_snps.txt": "rs3\nrs10\nrs17\n",
        "g.pheno.txt": text(zip(S.y)),
        "g_covariates.txt": text(([1, *row] for row in PCS), "\t"),
        **bimbam(S),
        **(bed(S) if with_plink else {}),
    }
    roles = {"g.pheno.txt": "phenotypes", "g_covariates.txt": "covariates", "g.anno.txt": "map"}
    roles["result.cXX.txt"] = "kinship"
    assert_roles(drop(files), roles | {"g.bed" if with_plink else "g.geno.txt": "predictors"}, "V1")


def test_a_tensorqtl_folder(drop):
    files = {
        "g.covariates.txt": text([["ID", *S.ids], ["PC1", *PCS[:, 0]], ["InferredCov1", *PCS[:, 1]]], "\t"),
        "g.cis_qtl.txt": "phenotype_id\tnum_var\tvariant_id\ny\t12\trs3\n",
        "g.cis_qtl_pairs.chr1.parquet": b"PAR1\x15\x04",
        "g.vcf.gz.tbi": b"TBI\x01\0\0",
        **PHENOTYPES["bed"](S)[0],
        **vcf(S),
    }
    study = drop(files)
    assert_roles(study, {"g.vcf": "predictors", "p.bed": "phenotypes", "g.covariates.txt": "covariates"}, "y")
    assert list(study.phenotypes[0].marker_map.loc["y"]) == ["1", 100, 100]


def roles_of(study):
    return {report.file.name: report.role for report in study.files}


TRAITS = {"traits.txt": text([["id", "y"], *zip(S.ids, S.y, strict=True)])}
LOG = "Run began at noon, on 2 cores\n30 samples read\n12 markers read\nDone, with 0 errors, 1 warning\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.bgen", bytes(16) + b"bgen"),
        ("config.yaml", "threads: 2\n"),
        ("model.bin", bytes(range(256))),
        ("nohup.txt", LOG),
        ("job.o12345", LOG),
        ("sets.txt", "rs3 SET1 missense\nrs10 SET1 stop\nrs17 SET2 stop\n"),
        ("remove.txt", PAIRS),
        ("lines.txt", "33-16\n4226\nA188\n" + "\n".join(S.ids)),
        ("places.txt", "gene chr left right\ny chr1 100 200\n"),
    ],
    ids=lambda value: value if "." in str(value[:12]) else "",
)
def test_clutter_is_set_aside_with_a_reason(drop, name, content):
    study = drop({name: content} | bed(S) | TRAITS)
    assert roles_of(study) == {name: "ignored", "g.bed": "predictors", "traits.txt": "phenotypes"}
    assert study.files[0].notes
    assert (study.default_response, study.dataset("y").p) == ("y", 12)


@pytest.mark.parametrize("name", ["chr2.vcf", "chr2.txt", "covariates", "more.csv"])
def test_a_damaged_part_of_the_study_is_never_set_aside(drop, name):
    with pytest.raises(InputError, match=name):
        drop(bed(S) | TRAITS | {name: "id,a,b\n" + "s,1,2\n" * 9 + "t,1,2,3,4\n"})


def test_genotypes_that_cannot_be_read_are_not_replaced_by_another_table(drop):
    with pytest.raises(InputError, match="BGEN"):
        drop({"g.bgen": bytes(16) + b"bgen", "ages.txt": TRAITS["traits.txt"]} | TRAITS)


@pytest.mark.parametrize("name", ["K.txt", "g.aBN.kinf", "GAPIT.Kin.VanRaden.csv", "kinship_all.txt"])
def test_a_folder_without_genotypes_does_not_make_kinship_its_predictors(drop, name):
    with pytest.raises(InputError, match="no predictors"):
        drop({name: KINSHIP, "log.txt": LOG})


def test_genotypes_that_are_named_for_their_use_in_kinship_are_still_genotypes(drop):
    study = drop({"pruned_for_kinship.vcf": vcf(S)["g.vcf"]} | TRAITS, role="predictors")
    assert study.dataset("y").p == 12


def test_a_filtered_set_is_a_copy_but_another_chromosome_is_not(drop):
    whole = vcf(S)["g.vcf"]
    pruned = "".join(whole.splitlines(keepends=True)[:-4])
    elsewhere = re.sub(r"(?m)^\w+\t", "9\t", whole)
    study = drop({"pruned.vcf": pruned, "all.vcf": whole, "chr9.vcf": elsewhere} | TRAITS)
    assert list(roles_of(study).values()) == ["ignored", "predictors", "predictors", "phenotypes"]
    assert study.dataset("y").p == 24


def test_a_table_for_each_chromosome(drop):
    doses = pd.DataFrame(S.doses, pd.Index(S.ids, name="id"))
    tables = {f"chr{c}.csv": doses.add_prefix(f"c{c}m") for c in (1, 2)}
    study = drop(tables | {"genotypes_rotated.csv": tables["chr2.csv"].T} | TRAITS)
    assert list(roles_of(study).values()) == ["predictors", "predictors", "ignored", "phenotypes"]
    assert study.dataset("y").p == 24


def test_a_tassel_folder(drop):
    markers = [
        ["<Marker>", *(f"m{j}" for j in range(12))],
        *zip(S.ids, *np.nan_to_num(S.doses.T) / 2, strict=True),
    ]
    structure = [["<Trait>", "Q1", "Q2"], *zip(S.ids, *PCS.T, strict=True)]
    files = {"n.txt": "<Numeric>\n" + text(markers, "\t"), "q.txt": "<Covariate>\n" + text(structure, "\t")}
    dataset = drop(files | TRAITS).dataset("y")
    assert (dataset.p, list(dataset.covariates)) == (12, ["Q1", "Q2"])
    assert drop({"n.txt": files["n.txt"]}).files[0].orientation == "rows"


def test_a_file_of_phenotypes_overrules_the_fam(drop):
    files = bed(S) | {"g.fam": text(([name, name, 0, 0, 0, row / 7] for row, name in enumerate(S.ids)), " ")}
    files["p.txt"] = text(
        [
            ["fid", "iid", "fatid", "matid", "height"],
            *zip(S.ids, S.ids, range(30, 0, -1), [0] * 30, S.y, strict=True),
        ]
    )
    study = drop(files)
    assert (study.default_response, list(study.responses)) == ("height", ["height", "PHENOTYPE"])


def test_a_kinship_matrix_is_not_taken_for_predictors_unless_its_format_is_set(drop):
    files = {"result.cXX.txt": KINSHIP, "p.txt": text(zip(S.y))}
    with pytest.raises(InputError, match=r"kinship matrix.*--format text"):
        drop(files, role="predictors")
    assert drop(files, role="predictors", format="text").dataset("V1").p == 30


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("g.raw", b"data type f2 intercross\n3 1 1\n*m1 AHB\n*y 1 2 3\n", r"MapMaker.*read\.cross"),
        ("g.raw", b"data type outcross\n3 1 0 0 0\nI1 I2 I3\n*M1 B3.7 a ab b\n", "OneMap"),
        ("g.loc", b"; a cross\nname = x\npopt = F2\nnloc = 1\nnind = 3\nm1 a h b\n", "JoinMap"),
        ("g.geno", b"01291\n22101\n00120\n", "EIGENSTRAT.*convertf"),
        ("g.gen", b"1 rs1 100 A G 1 0 0 0 1 0\n1 rs2 200 A G 0 0 1 0 1 0\n", "plink2 --gen"),
        ("snp.dat", b"a1 012501221100\na2 210012250011\na3 111200210012\n", "BLUPF90.*awk"),
        ("out.012", b"0\t0\t1\t-1\n1\t2\t1\t0\n2\t1\t1\t0\n", "VCFtools"),
        ("g.tped", b"1 rs1 0 100 A A A G\n1 rs2 0 200 C C C T\n", "plink --tfile"),
        ("g.txt", b"Title\nloc1\nloc2\nPop\na1 , 0101 0202\na2 , 0102 0202\n", "Genepop"),
        ("g.dat", b"BCF\x02\x02", "bcftools view"),
        ("g.dat", bytes(16) + b"bgen", "plink2 --bgen"),
        ("g.rds", b"X\n\0\0\0\x03\0\x04", r"write\.csv"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(name, content, named):
    with pytest.raises(InputError, match=named):
        read_study([InputFile(name, content)])
