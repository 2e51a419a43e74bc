import numpy as np
import pandas as pd

import ess_core
from ess_app.session.gate import Gate
from ess_app.session.state import BrowserState
from ess_core import InputFile
from ess_core.results.result import posterior_of
from tests.support.app import finish, until

QUICK = {"model": "plain", "sweeps": 1_000, "burn_in": 200}


def cautions(result):
    return result.signals.set_index("lead")["caution"].to_dict()


def with_rare_marker(X):
    return X.assign(rare=(X.index == "rat7").astype(int))


def test_a_signal_in_one_response_is_not_cautioned_for_the_faults_of_the_others(tables):
    X, Y = tables
    Y.loc["rat7", "liver"] += 30
    Y.loc["rat9", "fat"] += 30
    result = ess_core.fit(X, Y, **QUICK)
    (concern,) = result.concerns
    assert cautions(result)["m20"] == "" and concern["message"].endswith("also applies to fat.")
    assert concern["remedies"][0]["changes"] == {"exclude_samples": ["rat7", "rat9"]}


def test_a_sample_that_is_off_in_every_response_carries_no_signal(tables):
    X, Y = tables
    Y.loc["rat7"] += [6, -6, 6]
    assert cautions(ess_core.fit(with_rare_marker(X), Y, **QUICK)) == {
        "m3": "",
        "m20": "",
        "rare": "It rests on sample rat7.",
    }


def test_a_sample_that_is_off_only_in_a_contrast_carries_no_signal(tables):
    X, Y = tables
    again = Y["heart"] + 0.05 * np.random.default_rng(1).normal(size=len(Y))
    again["rat7"] += 0.6
    result = ess_core.fit(with_rare_marker(X), pd.DataFrame({"heart": Y["heart"], "again": again}), **QUICK)
    assert cautions(result) == {"m20": "", "rare": "It rests on sample rat7."}
    assert "In a combination of heart and again, sample rat7" in result.concerns[0]["message"]


def test_the_logarithm_is_offered_only_if_it_suits_every_response(tables):
    X, Y = tables
    skewed = np.exp(1.5 * np.random.default_rng(1).normal(size=len(Y)))

    def transforms(other):
        (concern,) = [
            each
            for each in ess_core.fit(X, pd.DataFrame({"other": other, "skewed": skewed}), **QUICK).concerns
            if each["kind"] == "skew"
        ]
        return [remedy["changes"]["transform"] for remedy in concern["remedies"]]

    assert transforms(Y["heart"] + 10) == ["log", "rank-normal"]
    assert transforms(Y["heart"]) == ["rank-normal"]


def test_samples_that_have_no_response_are_no_loss(tables):
    X, Y = tables
    Y.iloc[:30] = np.nan
    assert not ess_core.fit(X, Y, **QUICK).concerns


def test_the_response_that_costs_many_samples_can_be_left_out(tables, files, tmp_path):
    Y = tables[1]
    Y[["fat", "heart"]].to_csv(files[1])
    Y["liver"][30:].to_csv(tmp_path / "liver.csv")
    state = BrowserState(Gate())
    state.pace = "full"
    state.edit(**QUICK)
    state.load_files([InputFile(path) for path in (*files, tmp_path / "liver.csv")], "liver,fat,heart")
    until(lambda: state.loading is None, state.poll)
    state.start()
    (concern,) = posterior_of(finish(state)).review.concerns
    assert concern.kind == "lost-samples" and "50 of 80 samples, and 30 lack liver" in concern.message
    state.apply_remedy(concern.remedies[0])
    until(lambda: state.run_number == 2, state.poll)
    after = finish(state)
    assert (after.dataset.title, after.dataset.n, after.concerns) == ("fat, heart", 80, [])
