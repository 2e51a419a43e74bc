"""Exact with the study's own LD, and safe with anyone else's."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import ess_core
from ess_core.examples.families import siblings
from ess_core.model.exact.enumeration import Enumeration
from ess_core.model.target import Target
from ess_core.posterior.samples.single_tests import single_predictor_scores
from tests.support.needs import program
from tests.support.summary_files import CAUSES, PANEL, N, locus, panel_vcf, prepared, written

QUICK = {"sweeps": 1_000, "burn_in": 200}


def sets_of(result):
    return sorted(sorted(members) for _, members in result.credible_sets.groupby("set")["predictor"])


def causes_by_set(result):
    return sorted([name for name in CAUSES if name in members] for members in sets_of(result))


def findings(result):
    checked = result.dataset.variants.set_index("variant")["check"]
    return checked[~checked.isin(["agrees", ""])].to_dict()


@pytest.mark.parametrize(
    ("sampler", "prior"),
    [
        ("tuned", {}),
        ("tuned", {"coefficients": "independent", "tau": "hyper-g:3"}),
        ("paper", {"tau": "fixed"}),
    ],
)
def test_own_ld_gives_the_answer_of_the_individual_data(sampler, prior):
    simulated, chosen = locus(), np.r_[12:18, 41:47]
    X = pd.DataFrame(simulated.doses[chosen].T, columns=simulated.z.index[chosen])
    given = {"prior": ess_core.Prior(**prior), "weights": np.linspace(1, 3, 12), "sampler": sampler}
    given |= {"tolerance": 0.003, "shared_tau": False}
    ours = ess_core.fit_summary(simulated.z.iloc[chosen], X.corr(), N, in_sample=True, **given)
    theirs = ess_core.fit(X, simulated.y, **given)
    exact = Enumeration(theirs.dataset, given["prior"]).posterior().inclusion
    assert ours.inclusion.to_numpy() == pytest.approx(exact, abs=0.01)
    assert ours.inclusion.to_numpy() == pytest.approx(theirs.inclusion.to_numpy(), abs=0.01)


def test_effects_are_in_the_files_units_and_of_its_alleles():
    simulated = locus()
    data = prepared(written(simulated.table), panel_vcf(simulated.table, simulated.doses), in_sample=True)
    slopes = data.response_correlations * data.response_length / data.predictors.length
    assert slopes == pytest.approx(simulated.table["beta"].to_numpy())
    assert (data.ridge, data.inflation, data.panel_size) == (0, 1, None)


def test_effects_are_called_what_the_file_makes_them(tmp_path):
    table = locus().table[["id", "ea", "oa", "beta", "se", "n"]]
    ratios = table.assign(OR=np.exp(-table["beta"])).drop(columns="beta")
    ess_core.fit(prepared(ratios.to_csv(index=False)), **QUICK).save(tmp_path / "run.ess")
    result = ess_core.load(tmp_path / "run.ess")
    signals = result.signals.set_index("lead")
    given = ratios.set_index("id").loc[signals.index]
    assert signals["odds_ratio"].tolist() == pytest.approx(np.exp([-0.35, -0.25]), rel=0.1)
    assert signals["raising_allele"].tolist() == given["ea"].where(given["OR"] > 1, given["oa"]).tolist()
    assert "allele has an odds ratio of" in result.summary and (given["OR"] < 1).any()
    assert "original units" not in result.summary
    scores = table.assign(z=table["beta"] / table["se"]).drop(columns=["beta", "se"])
    summary = ess_core.fit(prepared(scores.to_csv(index=False)), **QUICK).summary
    assert re.search(r"Each SD in the count of \w raises standardised trait by", summary)


def test_p_values_are_the_files_own_whatever_is_allowed_for():
    data = prepared(written(locus().table))
    expected = -np.log10(2 * stats.t.sf(locus().z.abs(), N - 2))
    assert data.inflation > 1.2
    assert single_predictor_scores(Target.of(data)) == pytest.approx(expected, rel=1e-4)


def test_plinks_own_output_gives_the_signals_of_its_genotypes(tmp_path):
    simulated, age = locus(), np.random.default_rng(2).normal(size=N)
    (tmp_path / "study.vcf").write_text(panel_vcf(simulated.table, simulated.doses))
    traits = pd.DataFrame({"#IID": [f"s{i}" for i in range(N)], "y": simulated.y + age, "age": age})
    traits.to_csv(tmp_path / "traits.tsv", sep="\t", index=False)
    flags = "--vcf study.vcf --pheno traits.tsv --pheno-name y --covar traits.tsv --covar-name age --glm"
    program("plink2", *flags.split(), "--threads", 1, "--memory", 700, folder=tmp_path)
    rows = pd.read_csv(statistics := tmp_path / "plink2.y.glm.linear", sep="\t")
    assert set(rows["TEST"]) == {"ADD", "age"} and set(rows["A1"] == rows["REF"]) == {True, False}
    ours = ess_core.fit_summary(statistics, tmp_path / "study.vcf", in_sample=True, tolerance=0.003)
    theirs = ess_core.fit(
        pd.DataFrame(simulated.doses.T, columns=simulated.z.index),
        traits["y"],
        covariates=age,
        tolerance=0.003,
    )
    assert sets_of(ours) == sets_of(theirs)
    assert causes_by_set(ours) == [["rs16"], ["rs45"]] and not findings(ours)


@pytest.mark.parametrize("flipped", ["rs16", "rs17", "rs30"])
@pytest.mark.parametrize("in_sample", [True, False])
def test_a_flipped_allele_is_mended_and_named(flipped, in_sample):
    z, ld = locus().z.copy(), locus().ld(None if in_sample else locus().panel)
    clean = ess_core.fit_summary(z, ld, N, in_sample=in_sample, **QUICK)
    z[flipped] *= -1
    result = ess_core.fit_summary(z, ld, N, in_sample=in_sample, **QUICK)
    assert findings(result) == {flipped: "flipped"}
    assert result.inclusion.to_numpy() == pytest.approx(clean.inclusion.to_numpy(), abs=0.02)
    row = result.dataset.variants.set_index("variant").loc[flipped]
    assert row["z"] < 0 < row["expected_z"]


def test_a_z_that_its_neighbours_contradict_is_left_out():
    z = locus().z.copy()
    z["rs18"] = 0.5
    result = ess_core.fit_summary(z, locus().ld(locus().panel), N, panel_size=PANEL, **QUICK)
    assert findings(result) == {"rs18": "contradicted"}
    assert causes_by_set(result) == [["rs16"], ["rs45"]]


def test_a_strong_variant_without_neighbours_is_a_signal():
    rng = np.random.default_rng(3)
    z = np.append(14, rng.normal(size=149))
    result = ess_core.fit_summary(z, np.corrcoef(rng.normal(size=(150, 200))), 10**5, panel_size=200, **QUICK)
    assert sets_of(result) == [["variant1"]] and not findings(result)


def test_chance_ld_among_more_variants_than_people_gives_no_signals():
    rng = np.random.default_rng(4)
    z = np.append(12, 1.3 * rng.normal(size=399))
    result = ess_core.fit_summary(z, np.corrcoef(rng.normal(size=(400, 100))), 10**4, panel_size=100, **QUICK)
    far = result.dataset.predictors.correlations[:100, 300:]
    assert sets_of(result) == [["variant1"]] and np.abs(far).max() < 1e-3


def test_effects_that_cancel_are_believed_only_with_the_studys_own_ld():
    ld = np.kron(np.eye(20), [[1, 0.95], [0.95, 1]])
    z = ld[:, :2] @ [30, -28]
    own, other = (ess_core.fit_summary(z, ld, 10**5, in_sample=known, **QUICK) for known in (True, False))
    assert own.inclusion.iloc[:2].min() > 0.99
    assert not sets_of(other) and len(findings(other).keys() & {"variant1", "variant2"}) == 1


def test_ld_that_is_wrongly_called_the_studys_own_is_allowed_for():
    others = locus().ld(locus().panel[:, :50])
    data = ess_core.fit_summary(locus().z, others, N, in_sample=True, **QUICK).dataset
    assert data.inflation > 1 and "not quite those of this LD" in " ".join(data.notes)


def test_genotypes_with_samples_that_were_not_tested_are_a_panel():
    simulated = locus()
    everyone = panel_vcf(simulated.table, np.hstack([simulated.doses, simulated.panel]))
    data = prepared(written(simulated.table), everyone, in_sample=True)
    assert data.panel_size == N + PANEL and "3,400 samples, unlike the study" in data.notes[-1]


@pytest.mark.parametrize("in_sample", [True, False])
def test_a_mixed_models_z_scores_among_relatives_give_only_the_true_signal(in_sample):
    rng, n, cause = np.random.default_rng(0), 1_200, 60
    doses = siblings(rng, 8, n // 8, 1_500)[0]
    X = stats.zscore(doses[np.ptp(doses, axis=1) > 0], axis=1)
    values, vectors = np.linalg.eigh(X.T @ X / len(X))
    whitened = stats.zscore(X[:140] @ (vectors / np.sqrt(0.6 * values + 0.4) @ vectors.T), axis=1)
    y = 0.4 * whitened[cause] + rng.normal(size=n)
    r = whitened @ stats.zscore(y) / n
    z = r * np.sqrt((n - 2) / (1 - r**2))
    told = {"in_sample": True} if in_sample else {"panel_size": n}
    result = ess_core.fit_summary(z, np.corrcoef(X[:140]), n, **told, **QUICK)
    assert [f"variant{cause + 1}" in members for members in sets_of(result)] == [True]
    assert not findings(result) and "mixed model" in " ".join(result.dataset.notes)


def test_z_scores_that_would_explain_more_than_everything_are_not_exact():
    rng = np.random.default_rng(5)
    ld = np.corrcoef(rng.normal(size=(150, 200)))
    z = 1.3 * np.linalg.cholesky(ld) @ rng.normal(size=150)
    assert ess_core.fit_summary(z, ld, 200, in_sample=True, sweeps=1, burn_in=0).dataset.panel_size == 200


def test_a_strong_variant_that_lacks_samples_makes_the_own_ld_inexact():
    simulated = locus()
    own = panel_vcf(simulated.table, simulated.doses)
    for name, size in (("rs16", N), (simulated.z.abs().idxmin(), None)):
        table = simulated.table.assign(n=np.where(simulated.table["id"] == name, 0.9 * N, N))
        assert prepared(written(table), own, in_sample=True).panel_size == size


def test_the_wald_z_of_a_large_odds_ratio_becomes_a_correlation_and_keeps_its_effect():
    rng, n = np.random.default_rng(6), 60_000
    x = rng.binomial(2, 0.2, n)
    y = rng.random(n) < special.expit(1.3 * x - 4.5)
    X, fit = np.column_stack([np.ones(n), x]), np.array([-4.5, 1.3])
    for _ in range(6):
        mean = special.expit(X @ fit)
        covariance = np.linalg.inv(X.T * mean * (1 - mean) @ X)
        fit += covariance @ X.T @ (y - mean)
    se, r = covariance[1, 1] ** 0.5, np.corrcoef(x, y)[0, 1]
    table = pd.DataFrame({"SNP": ["a", "b"], "OR": [np.exp(fit[1]), 1.0], "SE": se, "N": n})
    data = ess_core.fit_summary(table, np.eye(2), in_sample=True, sweeps=1, burn_in=0).dataset
    assert fit[1] / se < 0.95 * r * n**0.5
    assert data.response_correlations[0] == pytest.approx(r, rel=0.02) and data.panel_size == n
    slopes = data.response_correlations * data.response_length / data.predictors.length
    assert slopes[0] == pytest.approx(fit[1])


def test_noisy_z_scores_never_divide_the_strongest_away():
    rng = np.random.default_rng(7)
    z = locus().ld().to_numpy()[15] * 19 + rng.normal(scale=0.9, size=60)
    result = ess_core.fit_summary(z, locus().ld().to_numpy(), 20_000, panel_size=20_000, **QUICK)
    assert len(result.signals) == 1 and "a further signal with a z under" in " ".join(result.dataset.notes)


def test_the_real_flip_is_named_and_the_cause_is_found(shared_data):
    stem = shared_data / "summaries" / "susier" / "consistency"
    result = ess_core.fit_summary(f"{stem}.tsv.gz", f"{stem}.ld.gz", 10_000)
    names = result.dataset.variants["variant"]
    assert findings(result) == {names[157]: "flipped"}
    assert [names[50] in members for members in sets_of(result)] == [True]
    assert result.inclusion.idxmax() == names[50]


def test_a_thinned_chromosome_has_no_flips_and_few_signals(shared_data):
    folder = shared_data / "summaries" / "polyfun"
    result = ess_core.fit_summary(folder / "chr1.finemap_sumstats.txt.gz", folder / "chr1.bed", **QUICK)
    assert not findings(result) and (result.dataset.variants["panel_allele"] == "other").sum() == 700
    assert result.inclusion["rs2088102"] > 0.99 and result.inclusion.sum() < 10


def test_real_drift_gives_no_signal(shared_data):
    stem = shared_data / "summaries" / "susier" / "mismatch"
    assert ess_core.fit_summary(f"{stem}.tsv.gz", f"{stem}.ld.gz").inclusion.max() < 0.9
