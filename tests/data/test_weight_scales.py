"""The weight of a predictor that a file of weights does not list."""

import pytest

from ess_core.data.loading import read_study
from ess_core.data.options import Options
from tests.support.study_files import DOSES, Simulated, in_rows, text


@pytest.mark.parametrize(
    ("listed", "unlisted"),
    [
        ([1e-8, 2e-8, 3e-8, 4e-8, 5e-8, 6e-8, 9e-7], 4e-8),
        ([1e-8, 2e-8, 9e-7], 2e-8),
        ([0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.7], 0.04),
        ([1e4, 2e4, 3e4, 4e4, 5e4, 6e4, 9e6], 4e4),
        ([2, 3, 4, 5, 6, 7, 8], 1),
        ([100, 300, 1000], 1),
        ([100] * 7, 1),
        ([1e-6] * 3, 1),
    ],
)
@pytest.mark.parametrize("region", [None, "3"])
def test_it_is_1_unless_the_weights_have_a_scale_of_their_own(upload, listed, unlisted, region):
    s = Simulated.of(0)
    weights = zip([s.markers[j][0] for j in (8, 0, 1, 2, 3, 4, 5)], listed, strict=False)
    files = [upload(content, name) for name, content in in_rows(s, DOSES).items()]
    files += [upload(text([["id", "y"], *zip(s.ids, s.y, strict=True)]), "p.csv")]
    files += [upload(text([["SNP", "SNPVAR"], *weights]), "w.csv", role="weights")]
    found = read_study(files).dataset("y", Options(region=region)).weights
    assert found[-1] / found[-4] == pytest.approx(unlisted / listed[0])
