"""Runs are named by what differs between them, and compared with their like."""

from dataclasses import replace

import pytest

from ess_app.session.history.entry import Entry, plain_fields
from ess_app.views.history.naming import names_of
from ess_app.views.mixing.compare import pair_to_compare
from ess_core.data.options import Options
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import Settings

USUAL = Entry("", 0.0, "weight", "geno.csv", 60, 40, 100, plain_fields(Options(), Prior(), Settings()), "abc")


def runs(*changes):
    """Each change is to fields of the entry, or else to its choices."""
    made = []
    for number, change in enumerate(changes):
        own = {
            name: value for name, value in change.items() if name in ("subject", "source", "digest", "name")
        }
        choices = USUAL.choices | {name: value for name, value in change.items() if name not in own}
        made.append(replace(USUAL, key=f"run-{number}", time=number, choices=choices, **own))
    return made


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([{"chains": 6}, {"subject": "tail"}], ["weight", "tail"]),
        ([{"seed": 5}, {"seed": 5, "chains": 6}], ["weight: chains 4", "weight: chains 6"]),
        (
            [{}, {"size_mean": 10.0}, {"covariates": ["sex"]}],
            ["weight: defaults", "weight: expected effects 10", "weight: covariates sex"],
        ),
        ([{}, {"a_later_option": True, "ladder": "per-pair"}], ["weight", "weight (2)"]),
        ([{}, {"kinship": "markers"}], ["weight: kinship none", "weight: kinship from the markers"]),
        (
            [{"kinship_file": "k.txt"}, {"kinship_file": "k.txt", "kinship": "none"}],
            ["weight: kinship from the file", "weight: kinship none"],
        ),
        ([{}, {"source": "other.vcf"}], ["weight in geno.csv", "weight in other.vcf"]),
        ([{}, {"digest": "xyz"}], ["weight: data version 1", "weight: data version 2"]),
        ([{}, {}, {"name": "weight"}], ["weight", "weight (2)", "weight (3)"]),
    ],
)
def test_names(changes, expected):
    assert list(names_of(runs(*changes)).values()) == expected


def test_an_entry_from_before_a_setting_existed_had_its_default():
    old, new = runs({}, {"seed": 2})
    del old.choices["chains"]
    assert old.analysis.differences(new.analysis) == [("seed", 1, 2)]


def test_a_run_is_compared_with_one_of_the_same_data_and_never_by_default_with_another_trait():
    listed = runs({}, {"subject": "tail", "digest": "t"}, {"digest": "logged"}, {})

    def pair(chosen, current, among=listed):
        return [entry.key for entry in pair_to_compare(among, chosen, current)]

    assert pair((), "run-0") == ["run-0", "run-3"]
    assert pair((), "run-0", listed[:3]) == ["run-0", "run-2"]
    assert pair(("run-1",), "run-0") == ["run-1"]
    assert pair(("run-1", "run-0"), "run-3") == ["run-1", "run-0"]
