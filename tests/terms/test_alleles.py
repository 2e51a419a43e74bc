"""The alleles of markers, once there are terms beside them."""

from dataclasses import replace

import numpy as np
import pytest

import ess_core
from ess_core.data.storage import dataset_from_arrays, dataset_to_arrays
from ess_core.data.terms.making import Pair, with_terms
from ess_core.examples.intercross import intercross
from ess_core.scan.summarising import outcome_of


@pytest.fixture
def dataset():
    data = intercross(np.random.default_rng(0), 200, 2, 4)
    counted, other = (np.array(list(letters), dtype=object) for letters in ("AAAACCCC", "GGGGTTTT"))
    return replace(data, account=replace(data.account, counted_alleles=counted, other_alleles=other))


def test_data_with_a_pair_are_stored_with_both_alleles_of_each_marker(dataset):
    terms = dataset_from_arrays(dataset_to_arrays(with_terms(dataset, pairs=[Pair(0, 5, 0.1)])))
    assert list(terms.account.other_alleles) == [*"GGGGTTTT", ""]


def test_neither_allele_of_an_overdominant_locus_is_said_to_raise_the_trait(dataset):
    is_heterozygous = dataset.predictors.values([1])[:, 0].round() == 1
    dataset = replace(dataset, response=dataset.response + 2.0 * is_heterozygous)
    result = ess_core.fit(dataset, dominance=True, model="plain", sweeps=500, replicates=1)
    assert result.signals[["mode", "raising_allele"]].to_numpy().tolist() == [["overdominant", ""]]
    assert outcome_of("y", result).signals[0].raising_allele == ""
