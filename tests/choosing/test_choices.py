"""What `model="auto"` chooses for each kind of data, what it says, and what it leaves to the user."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core import Prior
from ess_core.choosing import choose, relatives
from ess_core.data.frames import dataset_from_frames
from ess_core.data.kinship.relatedness import FEWEST_MARKERS, has_markers
from ess_core.data.options import Options
from ess_core.data.wrapped import WrappedDataset
from ess_core.examples.catalogue import EXAMPLES
from ess_core.examples.families import trait_in_families
from ess_core.results.export import output
from ess_core.running.run import Run
from ess_core.sampling.settings import Settings

QUICK = {"sweeps": 400, "burn_in": 150, "replicates": 1}
RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.binomial(2, 0.3, (240, 60)), [f"s{i}" for i in range(240)]).add_prefix("m")
X["rare"] = (np.arange(240) == 7) * 2
NOISE = pd.Series(RNG.normal(size=240), X.index)
SOUND = (20 + X["m3"] + NOISE).rename("y")
MISTYPED = SOUND.mask(SOUND.index == "s7", 10 * SOUND)
SKEWED = np.exp(0.8 * X["m3"] + NOISE).rename("y")


def chosen(dataset, prior=None, **options):
    if options:
        dataset = WrappedDataset(dataset).dataset(dataset.response_name, Options(**options))
    return choose.choose_model(dataset, prior or Prior(), Settings())


def kinds(model):
    return [choice.kind for choice in model.data.choices]


def test_a_typing_error_is_pulled_in_and_named():
    result = ess_core.fit(X, MISTYPED, **QUICK)
    assert result.signals["lead"].tolist() == ["m3"] and result.dataset.n == 240 and not result.concerns
    assert result.effects.loc["m3", "effect"] == pytest.approx(1, abs=0.2)
    first_line = result.summary.splitlines()[0]
    assert first_line.startswith("Model: 1 value of y pulled in") and "sample s7" in first_line
    (choice,) = json.loads(output(result, "summary.json"))["model"]["choices"]
    assert choice["kind"] == "outliers" and "s7" in choice["reason"]
    assert "rare" in ess_core.fit(X, MISTYPED, model="plain", **QUICK).signals["lead"].tolist()


@pytest.mark.parametrize(
    ("response", "scale"),
    [
        (SKEWED, "log of y"),
        (SKEWED - 3, "normal scores of y"),
        (SKEWED.clip(upper=SKEWED.quantile(0.7)), "normal scores of y"),
        (30 * X["m9"] + np.exp(NOISE) - 9, "normalised y"),
    ],
)
def test_the_gentlest_scale_that_will_do_is_taken(response, scale):
    assert chosen(dataset_from_frames(X, response.rename("y"))).data.scale == scale


def test_a_huge_effect_keeps_its_size_under_skewed_noise():
    result = ess_core.fit(X, 30 * X["m9"] + 0.7 * X["m3"] + np.exp(NOISE), **QUICK)
    assert sorted(result.signals["lead"]) == ["m3", "m9"]
    assert result.effects.loc["m9", "effect"] == pytest.approx(30, rel=0.02)


def test_a_huge_effect_between_two_markers_is_not_pulled_to_one_of_them():
    cause = np.arange(240) // 2 % 2
    left, right = (np.where(np.arange(240) == at, 1 - cause, cause) for at in (3, 5))
    result = ess_core.fit(X.assign(left=left, right=right), 12 * cause + NOISE, **QUICK)
    assert result.inclusion[["left", "right"]].min() > 0.5


@pytest.mark.parametrize("dominance", [False, True])
def test_the_share_of_the_variance_is_given_on_both_scales(dominance):
    y = np.exp(1.2 * X["m3"] + NOISE).rename("y")
    result = ess_core.fit(X, y, dominance=dominance, **QUICK)
    said = re.search(
        r"It explains (\d+)% of the variance on the model's scale, and (\d+)% on", result.summary
    )
    expected = [np.corrcoef(X["m3"], each)[0, 1] ** 2 for each in (np.log(y), y)]
    assert [int(share) / 100 for share in said.groups()] == pytest.approx(expected, abs=0.03)


def test_the_levels_of_factors_are_not_taken_for_markers():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {name: [f"{name}{j}" for j in rng.permutation(240) % 30] for name in ("make", "town")}
    )
    dataset = dataset_from_frames(table.assign(weight=rng.normal(size=240)), SOUND.to_numpy())
    assert dataset.p > FEWEST_MARKERS and not has_markers(dataset)


def test_predictions_are_in_the_traits_own_units_unless_the_user_transformed_it():
    result = ess_core.fit(X, SKEWED, **QUICK)
    assert result.dataset.scale == "log of y"
    (signal,) = result.signals.itertuples()
    assert signal.scale == "log of y" and signal.effect == pytest.approx(0.8, abs=0.2)
    assert signal.effect_in_own_units == pytest.approx(np.polyfit(X["m3"], SKEWED, 1)[0], rel=0.05)
    said = re.search(r"about ([\d.]+) in the units of y", result.summary)
    assert float(said[1]) == pytest.approx(signal.effect_in_own_units, abs=0.01)
    by_genotype = SKEWED.groupby(X["m3"]).mean()
    np.testing.assert_allclose(result.predict(X).groupby(X["m3"]).mean(), by_genotype, rtol=0.3)
    fitted = pd.read_csv(io.BytesIO(output(result, "fitted.csv")), index_col=0)
    np.testing.assert_allclose(fitted[["observed", "fitted"]].T, [SKEWED, result.predict()], rtol=1e-5)
    logged = WrappedDataset(result.dataset).dataset("y", Options(transform="log"))
    assert ess_core.fit(logged, **QUICK).predict().mean() == pytest.approx(np.log(SKEWED).mean())


@pytest.mark.parametrize(("floor", "scale"), [(0, "log of y"), (2, "normal scores of y")])
def test_a_trait_that_is_never_negative_is_not_predicted_to_be(floor, scale):
    y = (np.exp(X["m3"] + X["m9"] + NOISE) - floor).clip(lower=0).rename("y")
    result = ess_core.fit(X, y, **QUICK)
    table = result.predict(X, intervals=True)
    assert result.dataset.scale == scale and table.min().min() >= 0
    assert y.between(table["lower_95"], table["upper_95"]).mean() > 0.9
    assert table["predicted"].mean() == pytest.approx(y.mean(), rel=0.15)


def test_each_response_of_a_joint_run_gets_its_own_scale():
    data = chosen(dataset_from_frames(X, pd.DataFrame({"a": SOUND[::-1].to_numpy(), "b": SKEWED}))).data
    assert [data.alone(index).scale for index in range(2)] == ["a", "log of b"]


def test_families_get_kinship_and_one_cross_does_not():
    families = trait_in_families(np.random.default_rng(1))
    result = ess_core.fit(families, **QUICK | {"sweeps": 1500})
    assert result.background_share > 0.2 and not result.concerns
    assert result.credible_sets.groupby("set")["predictor"].agg(lambda s: s.isin(families.truth).any()).all()
    cross = EXAMPLES["cross"].dataset()
    polygenic = cross.response + cross.predictors.unit.sum(axis=0) / 4
    assert "relatedness" not in kinds(chosen(replace(cross, response=polygenic)))


def test_a_region_gets_kinship_from_the_whole_genome():
    families = trait_in_families(np.random.default_rng(1))
    data = chosen(families, region="1").data
    assert data.p < len(data.kinship.markers.names) == families.p


def test_too_many_samples_for_kinship_get_principal_components(monkeypatch):
    monkeypatch.setattr(relatives, "MAX_SAMPLES", 50)
    families = trait_in_families(np.random.default_rng(1))
    result = ess_core.fit(families, **QUICK)
    assert result.background_share is None and "principal components" in result.summary.splitlines()[0]
    markers = families.predictors.unit.astype(float)
    first = np.linalg.eigh(markers.T @ markers)[1][:, -1]
    assert abs(np.corrcoef(first, result.dataset.covariates.iloc[:, 0])[0, 1]) > 0.999
    assert len(result.predict(families.predictors.values(np.arange(families.p)))) == families.n


def test_many_clear_effects_widen_only_a_prior_that_the_user_left_alone():
    dataset = dataset_from_frames(X, X.iloc[:, :20].sum(axis=1) + NOISE)
    wide = chosen(dataset)
    assert wide.prior.size_mean == pytest.approx(20, abs=3)
    assert choose.given_model(*wide) == (dataset, Prior())
    assert chosen(dataset, Prior(size_mean=4)) == (dataset, Prior(size_mean=4))


def test_markers_that_were_typed_only_in_the_extremes_give_no_signal():
    rng = np.random.default_rng(0)
    is_typed = (NOISE.abs() > 1.5).to_numpy()[:, None]
    gappy = pd.DataFrame(np.where(is_typed, rng.integers(0, 2, (240, 1500)), np.nan), X.index).add_prefix("g")
    assert "Some predictors affect" in ess_core.fit(X.join(gappy), NOISE, model="plain", **QUICK).summary
    result = ess_core.fit(X.join(gappy), NOISE, **QUICK)
    assert "No evidence" in result.summary and result.model["choices"][0]["kind"] == "missing-genotypes"


def test_effects_that_add_up_against_a_floor_are_no_pair():
    liability = 1.5 * (X["m3"] + X["m5"]) + NOISE / 2
    assert "pairs" not in kinds(chosen(dataset_from_frames(X, liability.clip(liability.quantile(0.7)))))


def test_what_the_user_sets_wins():
    families = trait_in_families(np.random.default_rng(1))
    assert not kinds(chosen(dataset_from_frames(X, SKEWED), transform="none"))
    assert relatives.KIND in set(kinds(chosen(families))) - set(kinds(chosen(families, kinship="none")))
    values = families.predictors.values(np.arange(families.p))
    for data in ([families], [values, families.response]):
        assert ess_core.fit(*data, kinship="none", **QUICK).background_share is None


def test_the_choice_is_stored_and_never_made_again(tmp_path, monkeypatch):
    families = trait_in_families(np.random.default_rng(1))
    skewed = replace(families, response=np.exp(families.response))
    whole = ess_core.fit(skewed, **QUICK)
    ess_core.fit(skewed, **QUICK | {"sweeps": 300}).save(tmp_path / "run.ess")
    monkeypatch.setattr(choose, "REMEDIES", None)
    run = Run.from_result(ess_core.load(tmp_path / "run.ess"))
    run.extend(100)
    run.wait()
    resumed = run.result()
    assert len(resumed.model["choices"]) == 2 and resumed.model == whole.model
    np.testing.assert_array_equal(resumed.inclusion, whole.inclusion)
    np.testing.assert_allclose(resumed.predict(), whole.predict())
    assert run.dataset.kinship is None and np.array_equal(run.dataset.response, skewed.response)
