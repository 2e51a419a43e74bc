"""One study, in every format and code, must give the same cleaned data up to the allele that is counted."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from tests.support.study_files import (
    GENOTYPES,
    GENOTYPES_WITHOUT_IDS,
    ID_STYLES,
    PHENOTYPES,
    PHENOTYPES_IN_ORDER,
    Simulated,
)

WRITERS = GENOTYPES | GENOTYPES_WITHOUT_IDS
TRAIT_WRITERS = PHENOTYPES | PHENOTYPES_IN_ORDER


def assert_read_back(simulated, genotypes, phenotypes):
    """The files are dropped together, so their roles must be found too."""
    if genotypes == "pgen":
        pytest.importorskip("pgenlib")
    traits, response = TRAIT_WRITERS[phenotypes](simulated)
    written = traits | WRITERS[genotypes](simulated)
    files = [
        InputFile(name, data if isinstance(data, bytes) else data.encode()) for name, data in written.items()
    ]
    dataset = read_study(files, response).dataset(response, Options(average_repeats=phenotypes == "repeats"))
    names, chromosomes, positions, *_ = zip(*simulated.markers, strict=True)
    assert tuple(dataset.predictors.names) == names
    assert tuple(dataset.marker_map["chromosome"]) == chromosomes
    assert tuple(dataset.marker_map["position"]) == tuple(map(float, positions))
    np.testing.assert_allclose(dataset.response, simulated.y, rtol=1e-12)
    expected = np.nan_to_num(simulated.doses - np.nanmean(simulated.doses, axis=0))
    found = dataset.predictors.values(range(dataset.p)) - dataset.predictors.mean
    np.testing.assert_allclose(found * np.sign((found * expected).sum(axis=0)), expected, atol=1e-5)
    assert dataset.account.filled_values == np.isnan(simulated.doses).sum()


@pytest.mark.parametrize("genotypes", WRITERS)
def test_each_way_to_write_genotypes(genotypes):
    assert_read_back(Simulated.of(1), genotypes, "table" if genotypes in GENOTYPES else "one column")


@pytest.mark.parametrize("ids", ID_STYLES)
@pytest.mark.parametrize("phenotypes", TRAIT_WRITERS)
def test_each_way_to_write_phenotypes(phenotypes, ids):
    assert_read_back(Simulated.of(2, ids=ids), "bed", phenotypes)


@settings(max_examples=200)
@given(
    st.tuples(st.sampled_from(list(GENOTYPES)), st.sampled_from(list(TRAIT_WRITERS)))
    | st.tuples(st.sampled_from(list(WRITERS)), st.sampled_from(list(PHENOTYPES_IN_ORDER))),
    st.builds(
        Simulated.of,
        st.integers(0, 10_000),
        st.integers(25, 60),
        st.integers(8, 24),
        st.sampled_from(ID_STYLES),
        st.sampled_from([0, 0.05, 0.15]),
    ),
)
def test_any_combination(ways, simulated):
    assert_read_back(simulated, *ways)
