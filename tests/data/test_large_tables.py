"""A large table is stored more narrowly than a small one, and must read the same."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ess_core.data.loading import read_study
from ess_core.data.parsing import growing
from ess_core.data.parsing.numbers import GrowingNumbers
from ess_core.data.parsing.tokens import tokens_of
from ess_core.data.readers.delimited import rows_of
from ess_core.data.table import Table, as_floats

COLUMNS = {
    "calls": lambda rng, n: rng.integers(3, size=n),
    "gaps": lambda rng, n: np.where(rng.random(n) < 0.5, np.nan, 1),
    "decimals": lambda rng, n: rng.normal(size=n),
    "positions": lambda rng, n: np.geomspace(1e3, 2e8, n).round() + 1,
    "late decimal": lambda rng, n: np.append(np.ones(n - 1), 0.1),
    "late date": lambda rng, n: np.append(np.ones(n - 1), 1.7e9 + 1),
}


@pytest.mark.parametrize(("last", "dtype"), [(1, np.int8), (0.1, np.float32), (1.7e9 + 1, np.float64)])
def test_a_large_matrix_takes_the_narrowest_type_that_serves(monkeypatch, last, dtype):
    monkeypatch.setattr(growing, "EXACT_CELLS", 2)
    matrix = growing.GrowingMatrix("table", 2)
    for row in ([0, np.nan], [2, last], [1, 1]):
        matrix.append(np.array([row], dtype=float))
    assert matrix.finish().dtype == dtype
    np.testing.assert_array_equal(as_floats(matrix.finish()), [[0, np.nan], [2, dtype(last)], [1, 1]])


@settings(max_examples=150)
@given(
    usual=st.sampled_from(list(COLUMNS)),
    odd=st.dictionaries(st.integers(0, 39), st.sampled_from(list(COLUMNS)), max_size=4),
    exact_cells=st.integers(0, 500),
    start=st.integers(0, 5),
)
def test_every_view_gives_back_the_numbers(usual, odd, exact_cells, start):
    rng = np.random.default_rng(0)
    written = np.column_stack([COLUMNS[odd.get(place, usual)](rng, 10) for place in range(40)]).astype(float)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(growing, "EXACT_CELLS", exact_cells)
        growing_numbers = GrowingNumbers("table", 40)
        for block in np.split(written.copy(), 5):
            growing_numbers.append(block)
        numbers, span = growing_numbers.finish(), slice(start, None)
        values, patches = numbers.as_rows(span)
        views = (
            as_floats(numbers.whole(span)),
            Table("table", pd.RangeIndex(40)[span], None, values, patches=patches).read(slice(None)).T,
            np.column_stack([numbers.only(np.arange(40)[span]).column(j) for j in range(40 - start)]),
        )
    for view in views:
        np.testing.assert_allclose(view, written[:, span], rtol=2**-23)
        large = written[:, span] > 2**24
        np.testing.assert_array_equal(view[large], written[:, span][large])


@pytest.mark.parametrize("written", [str, {0: "AA", 1: "AG", 2: "GG"}.get])
def test_a_response_beside_genotypes_keeps_its_digits_and_does_not_widen_them(monkeypatch, upload, written):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(3, size=(30, 60))).add_prefix("m").map(written)
    frame.insert(7, "y", np.append(rng.normal(50, 1, 29), -999))
    file = upload(frame.set_axis([f"s{i}" for i in range(30)]))
    small = read_study([file]).dataset("y")
    monkeypatch.setattr(growing, "EXACT_CELLS", 100)
    study = read_study([file])
    assert study.predictors[0].values.dtype == np.int8
    np.testing.assert_array_equal(study.dataset("y").response, frame["y"][:29])
    np.testing.assert_array_equal(study.dataset("y").predictors.unit, small.predictors.unit)


def test_positions_beside_genotypes_keep_their_digits_and_do_not_widen_them(monkeypatch, upload):
    monkeypatch.setattr(growing, "EXACT_CELLS", 100)
    frame = pd.DataFrame(np.random.default_rng(0).integers(3, size=(20, 40))).add_prefix("sample")
    frame.insert(0, "chr", 1)
    frame.insert(1, "pos", 100_000_001 + np.arange(20))
    table = read_study([upload(frame.set_axis([f"rs{j}" for j in range(20)]).rename_axis("marker"))])
    assert table.predictors[0].values.dtype == np.int8
    assert table.predictors[0].marker_map["position"].tolist() == frame["pos"].tolist()


@given(
    delimiter=st.sampled_from(",\t;| "),
    lines=st.lists(st.text(",,,\t\t;|   01.Aé\0\u00a0\x0b中", max_size=25), min_size=1, max_size=4),
)
def test_lines_that_are_not_split_give_the_same_cells(delimiter, lines):
    expected = [line.split(None if delimiter == " " else delimiter) for line in lines]
    rows = [cells for _, cells in rows_of("table", (line + "\n" for line in lines), delimiter)]
    assert [list(cells) for cells in rows] == expected
    which, tokens = tokens_of(rows)
    assert [tokens[token] for token in which] == [cell for cells in expected for cell in cells]
