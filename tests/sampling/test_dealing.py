import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ess_core.sampling.moves.add_drop import fill_add_drop_table
from ess_core.sampling.moves.dealing import dealt, shares_of
from ess_core.sampling.moves.informed import COUNT, new_proposal_table

WEIGHTS = st.lists(st.just(0.0) | st.floats(1e-12, 1), min_size=1, max_size=40).filter(any).map(np.array)


@given(weights=WEIGHTS, count=st.integers(1, 5000))
def test_shares_fill_the_table_and_follow_the_weights(weights, count):
    shares = shares_of(weights, count)
    assert shares.sum() == count == len(dealt(weights, count))
    assert np.abs(shares - count * weights / weights.sum()).max() <= 1 + 1e-6
    assert not shares[weights == 0].any()


@given(inclusion=WEIGHTS)
def test_a_table_states_the_chances_with_which_it_is_drawn_from(inclusion):
    p, table = len(inclusion), new_proposal_table(len(inclusion))
    fill_add_drop_table(table, inclusion)
    listed = np.bincount(table.entries, minlength=p) / COUNT
    chances = table.uniform_share / p + (1 - table.uniform_share) * listed
    np.testing.assert_allclose(np.exp(table.log_chances), chances)


def test_of_two_equally_likely_predictors_the_less_settled_gets_more_entries():
    table = new_proposal_table(3)
    fill_add_drop_table(table, np.full(3, 0.4), variances=np.array([0.01, 0.0001, 0.0]))
    unsettled, settled, still = np.bincount(table.entries)
    assert unsettled > 2 * settled > 2 * still > COUNT / 3
