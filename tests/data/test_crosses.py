"""Crosses are read as R/qtl and R/qtl2 read them."""

import numpy as np
import pytest

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from tests.support.study_files import text, zipped

NA = np.nan


def cross(*markers):
    columns = [["y", "", "", *np.arange(len(markers[0])) ** 2 + 0.5]]
    columns += [[f"m{j}", 1, 10 * j, *calls] for j, calls in enumerate(markers)]
    return {"c.csv": text(zip(*columns, strict=True))}


def doses(study):
    return np.concatenate([table.read(slice(None)) for table in study.predictors])


@pytest.mark.parametrize("numbered", [False, True])
def test_dominant_markers_count_b_by_what_an_f2_expects(drop, numbered):
    spelling = str.maketrans("AHBDC", "12345" if numbered else "AHBDC")
    study = drop(cross(*(calls.translate(spelling) for calls in ("AHBHC", "ACCCA", "DDBDB"))))
    expected = [[0, 1, 2, 1, NA], np.array([0, 4, 4, 4, 0]) / 3, np.array([2, 2, 6, 2, 6]) / 3]
    np.testing.assert_allclose(doses(study), expected)
    assert list(study.predictors[0].alleles) == ["B"] * 3


def test_d_is_a_founder_in_a_cross_without_a(drop):
    np.testing.assert_array_equal(doses(drop(cross("BHDD", "DBBD"))), [[0, 1, 2, 2], [2, 0, 0, 2]])


@pytest.mark.parametrize(("calls", "kind"), [("AHHA", "backcross"), ("AHBH", "f2"), ("ABBA", "selfed lines")])
def test_the_kind_of_cross_is_told_from_its_genotypes(drop, calls, kind):
    assert drop(cross(calls, calls[::-1])).predictors[0].cross == kind


@pytest.mark.parametrize("calls", [["1", "2", "3", "4", "-"], ["AC", "BC", "AD", "BD", "-"]])
def test_a_four_way_cross_is_the_alleles_of_its_two_parents(drop, calls):
    study = drop(cross(calls, calls))
    np.testing.assert_array_equal(doses(study)[:2], [[0, 1, 0, 1, NA], [0, 0, 1, 1, NA]])
    assert study.dataset("y").marker_map["position"].to_dict() == {
        f"m{j}.{parent}": 10 * j for j in (0, 1) for parent in ("maternal", "paternal")
    }


BUNDLE = {
    "c.yaml": "crosstype: f2\ngeno: g.csv\npheno: p.csv\ngmap: m.csv\n",
    "g.csv": "id,m1,m2\na,A,B\nb,H,B\nc,B,H\nd,H,A\n",
    "p.csv": "id,y\nd,1\nc,2\nb,4\na,8\n",
    "m.csv": "marker,chr,pos\nm1,1,0\nm2,2,5.5\n",
}


def assert_bundle(study):
    np.testing.assert_array_equal(doses(study), [[0, 1, 2, 1], [2, 2, 1, 0]])
    assert study.dataset("y").marker_map.to_numpy().tolist() == [["1", 0], ["2", 5.5]]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "c.yaml": BUNDLE["c.yaml"] + "gmap_transposed: true\n",
            "m.csv": "marker,m1,m2\nchr,1,2\npos,0,5.5\n",
        },
        {"m.csv": ",marker,chr,pos\n1,m1,1,0\n2,m2,2,5.5\n"},
    ],
    ids=["default codes", "transposed map", "row numbers in the map"],
)
def test_control_files(drop, changes):
    assert_bundle(drop(BUNDLE | changes))


def test_files_of_one_name_in_two_folders_of_an_archive():
    control = BUNDLE["c.yaml"].replace("g.csv", "geno/1.csv").replace("m.csv", "gmap/1.csv")
    members = {
        "c.yaml": control,
        "gmap/1.csv": BUNDLE["m.csv"],
        "geno/1.csv": BUNDLE["g.csv"],
        "p.csv": BUNDLE["p.csv"],
    }
    assert_bundle(
        read_study([InputFile("c.zip", zipped({f"x/{name}": data for name, data in members.items()}))])
    )


def test_a_code_that_the_control_file_does_not_list_is_missing(drop):
    control = BUNDLE["c.yaml"].replace("f2", "risib") + "genotypes: {1: 1, 2: 2}\n"
    study = drop(BUNDLE | {"c.yaml": control, "g.csv": "id,m1,m2\na,1,9\nb,2,2\nc,0,1\nd,1,2\n"})
    np.testing.assert_array_equal(doses(study), [[0, 2, NA, 0], [NA, 2, 0, 2]])
    assert "Read 2 calls as missing" in study.files[0].notes[0]
    assert study.predictors[0].cross == "sib-mated lines"


def test_phenotypes_that_are_mostly_missing_are_no_cross(drop):
    rows = "".join(f"{9000 - row},{row / 4 if row > 250 else ''}\n" for row in range(300))
    assert drop({"y.csv": "accession_id,y\n" + rows}).files[0].samples == 300


def test_phenotypes_may_follow_the_markers(drop):
    rows = "a,b,c,d,y,id\n1,1,2,2,,\n0,9,0,7,,\n" + "A,H,B,A,1.5,s1\nH,B,A,B,2.5,s2\nB,A,H,H,0.5,s3\n"
    dataset = drop({"c.csv": rows}).dataset("y")
    assert (dataset.n, list(dataset.marker_map["position"])) == (3, [0, 9, 0, 7])
