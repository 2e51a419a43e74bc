"""One study, in every format and code, must give the same cleaned data up to the allele that is counted."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.support.errors import InputError
from tests.support.study_files import (
    GENOTYPES,
    GENOTYPES_WITHOUT_IDS,
    ID_STYLES,
    PHENOTYPES,
    PHENOTYPES_IN_ORDER,
    Simulated,
    text,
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


def answered(written, response, cause):
    """The Dataset, after taking the first answer to each question. A question must name the cause."""
    files = [InputFile(name, d if isinstance(d, bytes) else d.encode()) for name, d in written.items()]
    options = Options()
    for _ in range(4):
        try:
            return read_study(files, response).dataset(response, options)
        except InputError as error:
            assert error.answers, error
            assert cause in str(error) or error.setting == "average_repeats"
            _, changes, label = error.answers[0]
            files = [replace(file, **changes) if file.label == label else file for file in files]
            options = options if label else options.amended(**changes)
    raise AssertionError("The answers settle nothing.")


# A habit gives the study as it is genotyped, as it is phenotyped, the response that is meant (NaN for a lost
# sample), and the words by which a question would name the cause.
def code_for_missing(code):
    def habit(s):
        y, is_lost = (s.y + 20).round(4), np.arange(len(s.y)) < 4
        return s, replace(s, y=np.where(is_lost, code, y)), np.where(is_lost, np.nan, y), f"{code} (4 times)"

    return habit


def below_a_limit(s):
    limit = np.sort(s.y)[8]
    written = np.where(s.y < limit, f"<{limit}", s.y.astype(str))
    meant = np.where(s.y < limit, max(limit / 2, limit - np.maximum(s.y, limit).std()), s.y)
    return s, replace(s, y=written), meant, "no question is in order"


def points_for_thousands(s):
    y = (s.y * 100).round().astype(int)
    return s, replace(s, y=[f"{value:,}".replace(",", ".") for value in y]), y, "could be"


def respelled(ours, theirs):
    def habit(s):
        named = [[form.format(3 * row + 7) for row in range(len(s.y))] for form in (ours, theirs)]
        return *(replace(s, families=ids, individuals=ids) for ids in named), s.y, "nearly match"

    return habit


def every_sample_twice(s):
    ids, n = [*s.ids, *(f"{name}b" for name in s.ids)], len(s.y)
    twice = Simulated(np.tile(s.doses, (2, 1)), np.tile(s.y, 2), ids, ids, np.append(s.order, s.order + n))
    return twice, twice, s.y, "same predictors"


HABITS = {
    **{f"{code} for missing": code_for_missing(code) for code in (999, -999, -9, -1, 0, 99)},
    "below a limit": below_a_limit,
    "points for thousands": points_for_thousands,
    "IDs through R": respelled("X{}.a", "{}-a"),
    "IDs without their zeros": respelled("{:04}", "{}"),
    "IDs in lower case": respelled("LN{}", "ln{}"),
    "every sample twice": every_sample_twice,
}


@settings(max_examples=80)
@given(
    st.sampled_from([name for name in GENOTYPES if name != "pgen"]),
    st.sampled_from([name for name in PHENOTYPES if name != "repeats"]),
    st.sampled_from(list(HABITS)),
    st.builds(Simulated.of, st.integers(0, 10_000), st.integers(30, 50), st.integers(16, 24)),
)
def test_any_habit_gives_the_clean_study_or_a_question_that_leads_to_it(
    genotypes, phenotypes, habit, simulated
):
    typed, measured, meant, cause = HABITS[habit](simulated)
    traits, response = PHENOTYPES[phenotypes](measured)
    batches = text([["id", "batch"], *([name, row % 3 + 1] for row, name in enumerate(typed.ids))])
    dataset = answered(traits | GENOTYPES[genotypes](typed) | {"covar.csv": batches}, response, cause)
    np.testing.assert_allclose(dataset.response, meant[~np.isnan(meant)], rtol=1e-12)
    assert list(dataset.predictors.names) == [marker[0] for marker in simulated.markers]
    assert list(dataset.covariates) == ["batch=1", "batch=2", "batch=3"]
