"""Which responses are binary, and which of their values marks the cases."""

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core.choosing.choose import choose_model
from ess_core.data.classes import with_family
from ess_core.data.files import InputFile
from ess_core.data.frames import dataset_from_frames
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.data.wrapped import WrappedDataset
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import Settings
from ess_core.scan.plan import ScanPlan
from ess_core.scan.traits import all_traits
from ess_core.scan.work import TraitWork
from ess_core.support.errors import InputError

X = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)), columns=list("abc"))
SECOND = np.arange(30) % 3 == 0  # the rarer value


def searched(data, model="auto"):
    return choose_model(data, Prior(), Settings(model=model)).data


def read(folder, first, second, **options):
    X.assign(status=np.where(SECOND, second, first)).to_csv(folder / "d.csv", index=False)
    return ess_core.read(folder / "d.csv", "status", **options)


@pytest.mark.parametrize(
    ("first", "second", "given", "is_second"),
    [
        (0, 1, None, True),
        (2, 1, None, False),
        (2, 1, "1.0", True),
        ("Yes", "No", None, False),
        ("affected", "unaffected", None, False),
        ("TRUE", "FALSE", None, False),
        ("TRUE", "FALSE", False, True),
        ("ALL", "AML", None, True),
        ("ALL", "AML", "all", False),
    ],
)
def test_the_cases_are_found_or_named(tmp_path, first, second, given, is_second):
    data = searched(read(tmp_path, first, second, case=given))
    assert data.classes is not None and data.response.tolist() == (is_second == SECOND).tolist()


def test_capitals_and_gaps_make_no_third_value():
    data = dataset_from_frames(X, pd.Series(["yes", "No", "no", "Yes", "no", None] * 5, name="sick"))
    assert data.n == 25 and data.response.sum() == 10 and data.classes.control == "no"


@pytest.mark.parametrize(
    ("values", "options", "model", "is_binary"),
    [
        ((0, 1), {}, "plain", False),
        ((0, 1), {"family": "normal"}, "auto", False),
        ((1, 2), {"transform": "log"}, "auto", False),
        ((0, 1), {"family": "binary"}, "plain", True),
        (("no", "yes"), {}, "plain", True),
        (("no", "yes"), {"family": "normal"}, "auto", False),
    ],
)
def test_what_the_user_sets_wins_from_files_and_from_memory(tmp_path, values, options, model, is_binary):
    assert (searched(read(tmp_path, *values, **options), model).classes is not None) == is_binary
    if "transform" not in options:
        data = with_family(dataset_from_frames(X, np.array(values)[SECOND * 1]), options.get("family"), None)
        assert (searched(data, model).classes is not None) == is_binary


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (SECOND, {"case": "ill"}, "is 0 or 1, and never ill"),
        (X["a"].to_numpy() ** 2, {"family": "binary"}, "has 30 values"),
        (np.column_stack([SECOND, X["a"] ** 2]), {}, "cannot be analysed jointly(.|\n)*family="),
        (SECOND, {"moves": ["fast-scan", "reheat"]}, "closed form"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(y, options, words):
    with pytest.raises(InputError, match=words):
        ess_core.fit(X, y, **options)


def test_labels_that_differ_within_a_line_are_not_averaged(tmp_path):
    lines = pd.Index([f"line{i}" for i in range(30)], name="id")
    X.set_axis(lines).to_csv(tmp_path / "x.csv")
    pd.Series(["yes", "no", "no", "no"] * 15, lines.repeat(2), name="sick").to_csv(tmp_path / "y.csv")
    with pytest.raises(InputError, match="labels cannot be averaged"):
        ess_core.read([tmp_path / "x.csv", tmp_path / "y.csv"], "sick", average_repeats=True)


def test_reopened_data_keep_their_cases_through_a_filter(tmp_path):
    study = WrappedDataset(held := read(tmp_path, "ALL", "AML", case="ALL"))
    assert study.dataset("status", Options(exclude=("c",))).classes == held.classes
    assert study.dataset("status", Options(case="AML")).response.tolist() == SECOND.tolist()


def test_a_scan_gives_each_trait_its_family_and_the_case_to_those_that_have_it(tmp_path):
    ids = pd.Index([f"s{i}" for i in range(30)], name="id")
    X.set_axis(ids).to_csv(tmp_path / "x.csv")
    kinds = {"kind": np.where(SECOND, "AML", "ALL"), "sex": ["F", "M"] * 15, "dead": SECOND * 1}
    pd.DataFrame({"weight": X["a"].to_numpy() + SECOND, **kinds}, ids).to_csv(tmp_path / "y.csv")
    study = read_study([InputFile(str(tmp_path / "x.csv"), role="predictors"), tmp_path / "y.csv"])
    work = TraitWork(ScanPlan(options=Options(case="ALL")), study)
    found = {name: searched(work.dataset(name)).classes for name in all_traits(study, Options())}
    assert found == {"weight": None, "kind": ("AML", "ALL"), "dead": ("0", "1")}
