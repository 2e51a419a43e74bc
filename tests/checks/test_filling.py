"""Missing calls filled from their neighbours, against a sum over every pattern of crossovers."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ess_core
from ess_app.cli import main
from ess_app.report.account import methods_text
from ess_core import InputError, InputFile
from ess_core.data.cleaning.linkage import ERROR_RATE
from ess_core.data.frames import dataset_from_frames
from ess_core.data.gaps import filled_calls
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.data.storage import dataset_from_arrays, dataset_to_arrays
from ess_core.data.wrapped import WrappedDataset
from ess_core.model.target import Target
from ess_core.posterior.samples.single_tests import single_predictor_scores
from ess_core.scan.results import ScanResults
from ess_core.scan.study_storage import pack_study, unpack_study

POSITIONS = np.array([0.0, 12.0, 15.0, 40.0])
NAMES = [f"m{j}" for j in range(len(POSITIONS))]
N = 120
QUICK = ["--sweeps", "100", "--burn-in", "50"]
# The gametes that a genotype sums, and the copies that each adds.
KINDS = {"backcross": (1, 1), "f2": (2, 1), "selfed": (1, 2)}


def switches(kind):
    r = (1 - np.exp(-2 * np.diff(POSITIONS) / 100)) / 2
    return 2 * r / (1 + 2 * r) if kind == "selfed" else r


def simulate(kind):
    rng, (gametes, copies) = np.random.default_rng(0), KINDS[kind]
    turns = rng.random((gametes, N, len(POSITIONS))) < [0.5, *switches(kind)]
    doses = copies * (turns.cumsum(axis=2) % 2).sum(axis=0).astype(float)
    y = doses[:, 1] + rng.normal(size=N)
    return np.where(rng.random(doses.shape) < 0.3, np.nan, doses), y


def by_enumeration(kind, calls):
    gametes, copies = KINDS[kind]
    patterns = np.array(list(product((0, 1), repeat=len(POSITIONS))))
    chance = np.where(np.diff(patterns) != 0, switches(kind), 1 - switches(kind)).prod(axis=1)
    choices = np.array(list(product(range(len(patterns)), repeat=gametes)))
    doses, prior = copies * patterns[choices].sum(axis=1), chance[choices].prod(axis=1)
    fit = np.where(calls[:, None] == doses, 1 - ERROR_RATE, ERROR_RATE / gametes)
    weight = prior * np.where(np.isnan(calls[:, None]), 1, fit).prod(axis=2)
    return np.where(np.isnan(calls), weight @ doses / weight.sum(axis=1, keepdims=True), calls)


def write_rqtl(path, calls, y):
    letters = np.where(np.isnan(calls), "-", np.array(list("AHB"))[np.nan_to_num(calls).astype(int)])
    rows = [
        ["y", *NAMES],
        ["", *"1111"],
        ["", *POSITIONS],
        *([v, *row] for v, row in zip(y, letters, strict=True)),
    ]
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    return path


def write_table(folder, calls, y, positions=POSITIONS):
    pd.DataFrame(calls, columns=NAMES).assign(y=y).to_csv(folder / "table.csv", index=False, na_rep="NA")
    pd.DataFrame({"marker": NAMES, "chr": 1, "pos": positions}).to_csv(folder / "map.csv", index=False)
    return [folder / "table.csv", InputFile(str(folder / "map.csv"), role="map")]


def values(dataset):
    return dataset.predictors.values(range(dataset.p))


def with_means(calls):
    return np.where(np.isnan(calls), np.nanmean(calls, axis=0), calls)


@pytest.mark.parametrize("kind", KINDS)
def test_a_cross_is_filled_from_neighbours_unless_the_mean_is_asked_for(kind, tmp_path):
    calls, y = simulate(kind)
    path = write_rqtl(tmp_path / "cross.csv", calls, y)
    dataset = ess_core.read(path, "y")
    assert values(dataset) == pytest.approx(by_enumeration(kind, calls), abs=1e-5)
    assert (np.isnan(calls) == filled_calls(dataset, slice(None)).T).all()
    assert f"Filled {np.isnan(calls).sum()} missing calls with the genotype expected" in " ".join(
        dataset.notes
    )
    assert values(ess_core.read(path, "y", impute="mean")) == pytest.approx(with_means(calls), abs=1e-5)


@pytest.mark.parametrize("kind", ["f2", "selfed"])
def test_a_plain_table_is_filled_on_request_whichever_allele_each_marker_counts(kind, tmp_path):
    calls, y = simulate(kind)

    def turned(doses):
        return np.where([False, True, True, False], 2 - doses, doses)

    files = write_table(tmp_path, turned(calls), y)
    assert values(ess_core.read(files, "y")) == pytest.approx(with_means(turned(calls)), abs=1e-5)
    filled = values(ess_core.read(files, "y", impute="neighbours"))
    assert filled == pytest.approx(turned(by_enumeration(kind, calls)), abs=1e-5)


@pytest.mark.parametrize(("unit", "method"), [(1, "Haldane"), (10**6, "ridge regression")])
def test_the_methods_name_the_filling_that_was_used(unit, method, tmp_path):
    files = write_table(tmp_path, *simulate("f2"), positions=unit * np.array(POSITIONS))
    ess_core.fit(ess_core.read(files, "y", impute="neighbours"), sweeps=20).save(tmp_path / "run.ess")
    assert method in methods_text(ess_core.load(tmp_path / "run.ess"))


def test_a_partial_call_rules_one_genotype_out(tmp_path):
    calls, y = simulate("f2")
    calls[0] = [0, np.nan, 0, 0]
    path = write_rqtl(tmp_path / "cross.csv", calls, y)
    assert values(ess_core.read(path, "y"))[0, 1] < 0.05
    path.write_text(path.read_text().replace(f"{y[0]},A,-,", f"{y[0]},A,C,"))  # C is "not AA".
    study = unpack_study(*pack_study(read_study([path])))
    assert values(study.dataset("y"))[0, 1] == pytest.approx(1, abs=0.05)


def test_markers_outside_the_region_still_inform_those_in_it(tmp_path):
    calls, y = simulate("f2")
    dataset = ess_core.read(write_rqtl(tmp_path / "cross.csv", calls, y), "y", region="1:10-20")
    assert values(dataset) == pytest.approx(by_enumeration("f2", calls)[:, 1:3], abs=1e-5)


def test_neighbours_need_a_map_and_by_default_linkage(tmp_path):
    calls, y = simulate("f2")
    with pytest.raises(InputError, match="needs a map"):
        ess_core.read(write_table(tmp_path, calls, y)[:-1], "y", impute="neighbours")
    unlinked = np.random.default_rng(0).permuted(calls, axis=0)
    by_default = ess_core.read(write_rqtl(tmp_path / "cross.csv", unlinked, y), "y")
    assert values(by_default) == pytest.approx(with_means(unlinked), abs=1e-5)
    assert "cannot be filled from their neighbours" in " ".join(by_default.notes)


@pytest.mark.parametrize("knows_its_gaps", [True, False])
def test_saved_data_can_be_filled_again_in_the_other_way(knows_its_gaps, tmp_path):
    calls, y = simulate("backcross")
    arrays = dataset_to_arrays(ess_core.read(write_rqtl(tmp_path / "c.csv", calls, y), "y", impute="mean"))
    saved = dataset_from_arrays({name: a for name, a in arrays.items() if knows_its_gaps or name != "gaps"})
    refilled = WrappedDataset(saved).dataset("y", Options(impute="neighbours"))
    assert values(refilled) == pytest.approx(by_enumeration("backcross", calls), abs=1e-5)
    ranked = WrappedDataset(refilled).dataset("y", Options(transform="rank-normal"))
    assert values(ranked) == pytest.approx(values(refilled), abs=1e-5)


def test_a_stored_scan_and_a_stored_run_go_on_with_the_mean(tmp_path, capsys):
    path, scan, run = write_rqtl(tmp_path / "c.csv", *simulate("f2")), tmp_path / "scan", tmp_path / "run"
    main(["scan", str(path), *QUICK, "--workers", "1", "--impute", "mean", "--out", str(scan)])
    manifest = json.loads((scan / "scan.json").read_text())
    del manifest["plan"]["options"]["impute"]  # as in format 1
    (scan / "scan.json").write_text(json.dumps(manifest))
    main(["scan", str(path), *QUICK, "--workers", "1", "--out", str(scan)])
    assert ScanResults.open(scan).result("y").dataset.account.filled_from_neighbours == 0

    command = ["run", str(path), "--response", "y", *QUICK, "--out", str(run)]
    main([*command, "--impute", "mean"])
    main([*command, "--resume"])
    assert "This run has already finished." in capsys.readouterr().out


def test_the_p_value_of_one_predictor_counts_only_the_typed_samples():
    calls, y = simulate("f2")
    group = np.isnan(calls[:, 0]).astype(float)  # It is constant among the samples typed at the first marker.
    covariates = np.column_stack([group, np.random.default_rng(1).normal(size=N)])
    expected = []
    for x in calls.T:
        typed = ~np.isnan(x)
        fixed = np.column_stack([np.ones(N), covariates])[typed]
        both = np.column_stack([x, y])[typed]
        r = np.corrcoef((both - fixed @ np.linalg.lstsq(fixed, both)[0]).T)[0, 1]
        dof = typed.sum() - np.linalg.matrix_rank(fixed) - 1
        expected.append(-np.log10(stats.f.sf(dof * r**2 / (1 - r**2), 1, dof)))
    scores = single_predictor_scores(Target.of(dataset_from_frames(calls, y, covariates)))
    assert scores == pytest.approx(expected, rel=1e-5)


def test_hyper_gives_the_textbook_answer_and_the_mean_gives_a_concern(shared_data):
    dataset = ess_core.read(shared_data / "rqtl" / "hyper.csv", "bp")
    result = ess_core.fit(dataset, sweeps=3_000)
    by_chromosome = result.inclusion.groupby(dataset.marker_map["chromosome"].astype(str).to_numpy())
    assert "on chromosome 4" in result.summary and "on chromosome 1 " in result.summary
    assert by_chromosome.max()["5"] < 0.5 and (result.signals["caution"] == "").all()

    by_mean = ess_core.fit(
        ess_core.read(shared_data / "rqtl" / "hyper.csv", "bp", impute="mean"), sweeps=3_000, model="plain"
    )
    concern = by_mean.concerns[0]
    assert concern["kind"] == "missing-genotypes" and "D5Mit169" in concern["message"]
    assert concern["remedies"][0]["changes"] == {"impute": "neighbours"}
    assert "chromosome 5" not in "".join(line for line in by_mean.summary.split("\n") if "an effect" in line)
    scores = single_predictor_scores(Target.of(by_mean.dataset))
    assert 10 ** -scores[by_mean.inclusion.index.get_loc("D5Mit169")] == pytest.approx(1.1e-3, abs=5e-5)
