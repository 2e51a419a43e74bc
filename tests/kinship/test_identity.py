"""A matrix must meet the right samples, however its file is laid out and labelled."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core.data.kinship.matrix import kinship_from_matrix
from ess_core.posterior.checks.review import Review
from ess_core.support.errors import InputError
from tests.support.questions import asked_by, loaded_by

N = 40
RNG = np.random.default_rng(0)
FAMILY = RNG.permutation(N) // 5
MARKERS = sum(np.where(RNG.random((N, 200)) < 0.5, *RNG.integers(0, 2, (2, 8, 200))[:, FAMILY]) for _ in "ab")
PEDIGREE = (np.equal.outer(FAMILY, FAMILY) + np.eye(N)) / 2
NAMES = [f"L{row}" for row in range(N)]


@pytest.fixture
def arguments(tmp_path):
    def write(files, ids=NAMES):
        index = pd.Index(ids, name="id")
        pd.DataFrame(MARKERS, index).add_prefix("m").to_csv(tmp_path / "g.csv")
        pd.DataFrame({"y": np.sin(np.arange(N))}, index).to_csv(tmp_path / "p.csv")
        for name, content in files.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        kinship = tmp_path / next(iter(files))
        return tmp_path / "g.csv", "--phenotypes", tmp_path / "p.csv", "--response", "y", "--kinship", kinship

    return write


def assert_is(dataset, matrix=PEDIGREE):
    np.testing.assert_allclose(dataset.kinship.matrix, kinship_from_matrix(matrix).matrix, atol=1e-6)


def pairs(line, offset=0, matrix=PEDIGREE):
    return "".join(line.format(i, j, matrix[i, j]) + "\n" for i, j in np.argwhere(np.tril(matrix, offset)))


IDS = "".join(f"{name} {name}\n" for name in NAMES)
BELOW = [PEDIGREE[row, :row] / 2 for row in range(1, N)]
LAYOUTS = {
    "pairs": {"k.txt": pairs("L{} L{} {}")},
    "pairs under titles": {"k.csv": "Pedigree\na,b,,value\n" + pairs("L{1},L{0},,{2}") + "  \n"},
    "pairs with families": {"k.txt": pairs("f L{} f L{} {}")},
    "KING's table": {"k.kin0": "#IID1\tIID2\tNSNP\tKINSHIP\n" + pairs("L{}\tL{}\t9\t{}", -1, PEDIGREE / 2)},
    "GCTA's sparse": {"k.grm.sp": pairs("{}\t{}\t{}"), "k.grm.id": IDS},
    "KING's triangle": {"k.king": "".join("\t".join(map(str, r)) + "\n" for r in BELOW), "k.king.id": IDS},
    "KING's binary triangle": {"k.king.bin": np.concatenate(BELOW).tobytes(), "k.king.id": IDS},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_lists_and_triangles(arguments, layout):
    assert_is(loaded_by(*arguments(LAYOUTS[layout])))


@pytest.mark.parametrize("labels", [{}, {"header": False}, {"index": False}, {"index_label": False}])
def test_ids_may_look_like_decimals(arguments, labels):
    ids = [f"{row // 5 + 1}.{row % 5 + 1}" for row in range(N)]
    backwards = pd.DataFrame(PEDIGREE, ids, ids).iloc[::-1, ::-1]
    assert_is(loaded_by(*arguments({"k.csv": backwards.to_csv(**labels)}, ids)))


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"k.csv": pd.DataFrame(PEDIGREE, *[["L1", *NAMES[1:]]] * 2).to_csv()}, "repeats sample IDs: L1"),
        ({"k.txt": pairs("L{} L{} {}", -1)}, "not the kinship of 40 samples with themselves"),
        ({"Ainv.txt": pairs("L{} L{} {}")}, "inverse"),
    ],
)
def test_refusals_name_the_cause(arguments, files, said):
    with pytest.raises(InputError, match=said):
        loaded_by(*arguments(files))


AS_R_WRITES = pd.DataFrame(PEDIGREE, range(1, N + 1), [f"V{row + 1}" for row in range(N)]).to_csv()


def test_row_numbers_that_cannot_be_the_ids_go_by_position(arguments):
    assert_is(loaded_by(*arguments({"k.csv": AS_R_WRITES}, range(N + 2, 2, -1))))


@pytest.mark.parametrize(
    ("text", "first"), [(AS_R_WRITES, 1), (pd.DataFrame(PEDIGREE).to_csv(), 0)], ids="RP"
)
def test_row_numbers_that_could_be_the_ids_are_a_question(arguments, text, first):
    assert_is(loaded_by(*arguments({"k.csv": text}, range(first, first + N))))
    given = arguments({"k.csv": text}, range(first, first + N)[::-1])
    flags = asked_by(*given)[1]
    assert_is(loaded_by(*given, *flags["They are row numbers"]))
    assert_is(loaded_by(*given, *flags["They are sample IDs"]), PEDIGREE[::-1, ::-1])


@pytest.mark.parametrize(
    ("matrix", "is_concern"),
    [(PEDIGREE, False), (np.eye(N), False), (np.cov(MARKERS[:, :15]), False), (PEDIGREE[::-1, ::-1], True)],
    ids=["pedigree", "unrelated", "few markers", "backwards"],
)
def test_a_matrix_that_does_not_fit_the_markers_is_a_concern(arguments, matrix, is_concern):
    given = arguments({"k.txt": pd.DataFrame(matrix).to_csv(header=False, index=False)})
    found = [each for each in Review.before_run(loaded_by(*given)).concerns if each.kind == "kinship-fit"]
    assert bool(found) == is_concern
    for concern in found:
        mended = ess_core.read([given[0], given[2]], "y", **concern.remedies[0].changes)
        assert np.corrcoef(mended.kinship.matrix.ravel(), PEDIGREE.ravel())[0, 1] > 0.8
