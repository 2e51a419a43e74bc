"""PLINK's IDs, missing codes and unknown positions, wherever its files appear."""

import numpy as np
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.support.errors import InputError
from tests.support.study_files import Simulated, bed, ped, pedigrees, pgen, text

S = Simulated.of(4, ids="families")
NAMED = Simulated.of(4)


def traits(simulated, values, header=""):
    rows = zip(simulated.families, simulated.individuals, values, strict=True)
    return header + text(reversed(list(rows)), " ")


def test_families_that_count_up_are_not_taken_for_the_individuals(drop):
    s = Simulated(S.doses, S.y, list(map(str, range(1, 31))), list(map(str, S.order + 1)), S.order)
    dataset = drop(bed(s) | {"p.txt": traits(s, s.y)}).dataset("V3")
    np.testing.assert_array_equal(dataset.response, s.y)


def test_an_individual_of_another_family_is_another_sample(drop):
    phenotypes = traits(NAMED, NAMED.y, f"FID IID y\nother {NAMED.ids[0]} 99\n")
    dataset = drop(bed(NAMED) | {"p.txt": phenotypes}).dataset("y")
    np.testing.assert_array_equal(dataset.response, NAMED.y)
    assert dataset.account.lost_samples == {"not in g.bed": (f"other_{NAMED.ids[0]}",)}


def test_a_column_of_ones_is_gemmas_intercept_and_not_a_family(drop):
    covariates = text(([1, 20 + row, y] for row, y in enumerate(S.y[::-1])), " ")
    dataset = drop(bed(S) | {"p.txt": text(zip(S.y)), "covar.txt": covariates}).dataset("V1")
    assert list(dataset.covariates["V2"]) == list(range(20, 50))


@pytest.mark.parametrize("header", ["FID IID V3\n", ""])
def test_zero_is_unknown_beside_case_and_control_but_not_in_a_covariate(upload, header):
    status = traits(S, [0, 1, 2, -9, 2] * 6, header)
    files = [upload(content, name) for name, content in bed(S).items()]
    dataset = read_study([*files, upload(status, "p.txt")]).dataset("V3")
    assert list(dataset.response) == [1, 2, 2] * 6
    assert any("Read 0 as missing" in note and "--id-column" in note for note in dataset.notes)
    as_it_is = upload(status, "p.txt", id_column="IID" if header else "V2")
    assert read_study([*files, as_it_is]).dataset("V3").n == 24
    assert (
        read_study([*files, upload(text(zip(S.y)), "p.txt"), upload(status, "covar.txt")]).dataset("V1").n
        == 24
    )


@pytest.mark.parametrize("unknown", ["1\trs3\t0\t-9", "1\trs3\t0\t0", "0\trs3\t0\t100000"])
def test_an_unknown_position_is_no_position(drop, unknown):
    files = bed(S)
    files["g.bim"] = files["g.bim"].replace("1\trs3\t0\t100000", unknown)
    dataset = drop(files | {"p.txt": text(zip(S.y))}).dataset("V1")
    assert list(dataset.marker_map["chromosome"][:2]) == ["unplaced", "1"]
    assert any("position of 1 marker is unknown: rs3" in note for note in dataset.notes)


def test_a_ped_counts_the_minor_allele_and_keeps_its_phenotype_apart(drop):
    rows = ["A A 1 2 AT AT", "A G 2 2 AT A", "A A 0 0 AT AT", "G 0 2 2 AT ATT"]
    lines = "".join(f"f s{i} 0 0 {1 + i % 2} {i * 1.5} {row}\n" for i, row in enumerate(rows))
    study = drop({"g.ped": lines, "g.map": "1 a 10\n1 b 20\n2 c 5\n"})
    table = study.predictors[0]
    np.testing.assert_array_equal(
        table.read(slice(None)), [[0, 1, 0, np.nan], [1, 0, np.nan, 0], [0, 1, 0, 1]]
    )
    assert (list(table.alleles), list(study.responses)) == (["G", "1", "A,ATT"], ["PHENOTYPE"])
    assert list(table.marker_map["position"]) == [10, 20, 5]


def test_a_ped_that_does_not_fit_its_map_is_refused(drop):
    files = ped(S)
    with pytest.raises(InputError, match=r"row 1 has 24 alleles.*g\.map calls for 26"):
        drop(files | {"g.map": files["g.map"] + "4 more 0 5\n"})


def test_a_ped_under_another_name_is_not_a_table(drop):
    assert drop({"export.txt": ped(S)["g.ped"]}).files[0].format == "plink-ped"


def test_a_pgen_by_its_stem_with_the_phenotypes_of_its_psam(tmp_path):
    pytest.importorskip("pgenlib")
    samples = [
        ["#IID", "SEX", "height", "site"],
        *([n, "MF"[i % 2], S.y[i], "ab"[i % 2]] for i, n in enumerate(NAMED.ids)),
    ]
    for name, content in (pgen(S) | {"g.psam": text(samples, "\t")}).items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    study = read_study([tmp_path / "g"])
    np.testing.assert_array_equal(study.predictors[0].read(slice(None)), S.doses.T)
    assert (list(study.responses), list(study.phenotypes[0].text)) == (["height"], ["site", "SEX"])
    (tmp_path / "g.psam").write_text(text(pedigrees(S)[1:], " "))
    with pytest.raises(InputError, match=r"29 samples.*not one set"):
        read_study([InputFile(tmp_path / "g.pgen")])


def test_a_first_marker_with_only_whole_numbers_is_no_header(drop):
    annotation = "rs3683945\t3197400\t1\t0\nrs3707673\t3407393\t1\t0.1\nrs6269442\t3492195\t1\t0.2\n"
    table = "y,rs3683945,rs3707673\n1.5,0,1\n2.5,1,2\n0.5,2,2\n3.5,1,0\n"
    dataset = drop({"g.csv": table, "g.anno.txt": annotation}).dataset("y")
    assert list(dataset.marker_map["position"]) == [3197400, 3407393]
