import shlex

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_app.cli import main
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.results.prior_line import prior_line
from ess_app.report import reproduction
from ess_app.report.account import methods_text
from ess_app.report.files import content, table_names
from ess_core import InputError, InputFile
from ess_core.data.loading import read_study
from ess_core.results.result import posterior_of
from ess_core.scan.study_storage import pack_study, unpack_study

SHORT = {"sweeps": 300, "burn_in": 50}


def weights_file(text, role="weights"):
    return InputFile("prior.csv", text.encode(), role=role)


def by_name(dataset):
    return pd.Series(dataset.weights, dataset.predictors.names)


@pytest.mark.parametrize(
    "text",
    [
        "predictor,weight\nm9,0.5\nm2,5\nm4,0\nelsewhere,3\n",
        "m9\t0.5\nm2\t5\nm4\t0\nelsewhere\t3\n",
        "weight;name\n0,5;m9\n5;m2\n0;m4\n3;elsewhere\n",
        "chr,SNP,score,Weight\n1,m9,7,.5\n1,m2,7,5\n1,m4,7,0\n1,m2,7,5\n1,elsewhere,7,3\n",
    ],
)
def test_weights_are_matched_by_name(files, text):
    dataset = ess_core.read([*files, weights_file(text)], "liver")
    weights = by_name(dataset)
    assert weights[weights != 1].to_dict() == {"m2": 5, "m9": 0.5}
    assert dataset.account.left_out["a prior weight of 0"] == ("m4",) and dataset.p == 29
    notes = " ".join(dataset.notes)
    assert "weight of 1 to 27 unlisted" in notes and "of no predictor: elsewhere" in notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("predictor,weight\nm1,2\nm2,-1\n", "weight of m2 is -1"),
        ("predictor,weight\nm1,2\nm2,high\n", "weight of m2 is high"),
        ("predictor,weight\nm1,2\nm2,\nm3,1\n", "weight of m2 is missing"),
        ("predictor,weight\nm1,2\nm2,inf\n", "m2|inf"),
        ("predictor,weight\nm1,2\nm1,3\n", "m1 two different weights"),
        ("predictor,weight\nrs1,2\nrs2,3\n", "names none of the predictors. It has rs1, rs2"),
        ("a,b,c\nm1,2,3\nm2,3,4\n", "not a table of prior weights"),
        ("predictor,weight\n" + "".join(f"m{j},0\n" for j in range(30)), "No predictor is left.*weight of 0"),
    ],
)
def test_bad_weights_are_refused(files, text, cause):
    with pytest.raises(InputError, match=cause):
        ess_core.read([*files, weights_file(text)], "liver")


def test_only_the_titles_make_a_file_one_of_weights(files):
    def role(text):
        return read_study([*files, weights_file(text, None)]).files[-1].role

    assert role("marker,weight\nm1,2\nm2,3\n") == "weights"
    assert role("id,weight\n" + "".join(f"rat{i},{200 + i % 7}\n" for i in range(80))) == "phenotypes"


def test_a_favoured_region_multiplies_the_weights(files):
    given = weights_file("predictor,weight\nm11,2\nm0,3\n")
    weights = by_name(ess_core.read([*files, given], "liver", favour="2:5-25", favour_by=4))
    weights /= weights["m29"]
    assert weights[~np.isclose(weights, 1)].round(9).to_dict() == {"m0": 3, "m11": 8, "m12": 4}
    with pytest.raises(InputError, match=r"Cannot favour 9\. The map has no chromosome 9"):
        ess_core.read(files, "liver", favour="9")
    with pytest.raises(InputError, match="needs a marker map"):
        ess_core.read(files[:2], "liver", favour="2")


def test_the_summary_and_the_methods_own_up_to_a_favoured_region(files):
    result = ess_core.fit(ess_core.read(files, "liver", favour="1", favour_by=5), **SHORT)
    for text in (result.summary, methods_text(result)):
        assert "chromosome 1 was multiplied by 5" in text


def test_a_gene_stands_for_the_region_around_it(command, files, tmp_path, capsys):
    places = pd.read_csv(files[2])
    places.assign(bp=(places.pop("cM") + 10) * 300_000).to_csv(files[2], index=False)
    genes = tmp_path / "genes.bed"
    genes.write_text(
        "".join(f"{c}\t{at}100000\t{at}110000\tg{c}_{at}\n" for c in (1, 2, 3) for at in (6, 29))
    )
    for text, region, favoured in (("g2_6", "2:5600001-6610000", 1), ("2", "2", 10)):
        main(command("--response", "fat", "--genes", genes, "--favour", text, "--overwrite"))
        dataset = ess_core.load(tmp_path / "out/run.ess").dataset
        assert dataset.provenance.options.favour == region
        assert by_name(dataset)["m11"] == 10 and (dataset.weights > 1).sum() == favoured
    with pytest.raises(SystemExit):
        main(command("--response", "fat", "--favour", "g2_6", "--overwrite"))
    assert "give an annotation that lists it" in " ".join(capsys.readouterr().err.split())


def test_weights_decide_between_duplicates_and_leave_their_bayes_factors_alone(tables):
    X, Y = tables
    result = ess_core.fit(X.assign(twin=X["m3"]), Y["liver"], weights=pd.Series({"twin": 4}))
    assert result.inclusion["twin"] / result.inclusion["m3"] == pytest.approx(4, rel=0.2)
    prior = pd.Series(posterior_of(result).prior_inclusion, result.inclusion.index)
    assert prior.sum() == pytest.approx(result.prior.size_prior(31).mean)
    assert prior["twin"] > 2 * prior["m3"]
    odds = (result.inclusion / (1 - result.inclusion)) / (prior / (1 - prior))
    np.testing.assert_allclose(result.bayes_factors[["m3", "twin"]], odds[["m3", "twin"]], rtol=1e-3)


def test_weights_in_memory(tables, files):
    X, Y = tables
    X = X.assign(batch=["a", "b", "c", "d"] * 20)
    named = by_name(ess_core.fit(X, Y, weights={"batch": 2, "batch=c": 7, "m1": 0}, **SHORT).dataset.as_given)
    assert named[named != 1].to_dict() == {"batch=a": 2, "batch=b": 2, "batch=c": 7, "batch=d": 2}
    assert "m1" not in named
    read = ess_core.read(files, "liver")
    assert ess_core.fit(read, weights=np.arange(1, 31), **SHORT).dataset.weights.tolist() == [*range(1, 31)]
    for weights, cause in ((np.ones(80), "not of the samples"), ({"m1": 0}, "Exclude"), ({"m1": 1j}, "1j")):
        with pytest.raises(InputError, match=cause):
            ess_core.fit(read, weights=weights)


def test_the_plotted_prior_steps_up_over_the_favoured_region(files):
    posterior = posterior_of(ess_core.fit(ess_core.read(files, "liver", favour="2"), **SHORT))
    axis = PredictorAxis.of(posterior.dataset)
    x, y = prior_line(posterior, axis)
    assert len(x) == 6 and y[2] > 5 * y[0]
    np.testing.assert_allclose(np.interp(axis.x, x, y), posterior.prior_inclusion)


def test_the_shown_command_keeps_the_weights(command, tables, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "prior.csv").write_text("predictor,weight\nm5,20\nm6,0\n")
    main(command("--response", "liver", "--weights", "prior.csv", "--favour", "3", "--favour-by", 3))
    from_files = ess_core.load("out/run.ess")
    assert "prior_pip" in pd.read_csv("out/inclusion.csv")
    from_memory = ess_core.fit(*tables, weights={"m5": 20}, **SHORT)
    for name in table_names(from_memory)[-2:]:
        (tmp_path / name).write_bytes(content(from_memory, name))
    for result in (from_files, from_memory):
        main([*shlex.split(reproduction.command(result))[1:], "--overwrite"])
        pd.testing.assert_series_equal(ess_core.load("results/run.ess").inclusion, result.inclusion)


def test_neither_a_run_nor_a_scan_carries_on_under_other_weights(command, files, tmp_path, capsys):
    (tmp_path / "prior.csv").write_text("predictor,weight\nm5,20\n")
    weights = ("--weights", tmp_path / "prior.csv")
    study = read_study([*files, weights[1]])
    assert by_name(unpack_study(*pack_study(study)).dataset("fat"))["m5"] == 20
    runs = {"run": ("--response", "fat", "--resume"), "scan": ("--traits", "fat", "--workers", 1)}
    for name, flags in runs.items():
        main(command(*flags, *weights, name=name, out=name))
        with pytest.raises(SystemExit):
            main(command(*flags, name=name, out=name))
        said = " ".join(capsys.readouterr().err.split())
        assert {"run": "other data", "scan": "other prior weights"}[name] in said
