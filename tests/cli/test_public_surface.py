"""What is promised for ever. Add to these lists with care; never change or remove an entry.

The columns of a run's tables are in posterior/test_outputs.py. The saved formats each have a version-1 test.
"""

import inspect
import json
import re
import shutil
from dataclasses import fields

import pytest

import ess_app
import ess_core
from ess_app.cli import app, main
from ess_core.data.options import SUMMARY_OPTIONS, Options
from ess_core.sampling.settings import Settings
from tests.support.scans import QUICK_FLAGS, ROOT, Files

REFERENCE = ROOT / "docs" / "reference"
SETTINGS = (
    "model dominance sampler sweeps burn_in chains replicates seed tolerance time_limit max_size moves "
    "shared_tau ladder ladder_ratio"
)
OPTIONS = (
    "exclude covariates min_maf max_missing region transform exclude_samples average_repeats trial impute "
    "kinship favour favour_by include where groups numbers dates copies missing family case interact"
)
OVERRIDES = "format orientation sheet id_column ids decimal encoding missing genotype_codes"
RESULT = (
    "summary inclusion mcse bayes_factors select signals credible_sets effects models median_model "
    "model_size predict verdict verdict_reason stop_reason dataset prior settings to_arviz save concerns "
    "background_share background_share_interval signal_effects residual_correlations model "
    "weak_signals covariate_effects group_means"
)
ANALYSIS_FLAGS = (
    f"out overwrite phenotypes more-predictors covariate-file map weights {OPTIONS} {OVERRIDES} "
    f"prior tau size-mean size-variance {SETTINGS} no-shared-tau no-dominance workers scheduler"
)
FLAGS = {
    "": "response genes no-browser port address password allow-host max-runs idle-minutes "
    "keep-nothing keep-in keep-gb",
    "run": f"response report report-samples resume checkpoint-seconds permutations {ANALYSIS_FLAGS} "
    "ld in-sample panel-size n columns genes figures figure-width",
    "scan": f"traits traits-file max-sweeps genes figures figure-width {ANALYSIS_FLAGS}",
}
TRAIT_COLUMNS = (
    "verdict p_any_signal credible_sets weak_signals mean_model_size top_predictor top_pip n p seed burn_in "
    "sweeps stop_reason largest_mcse reason concerns cautions background_share model"
)


def manual(*pages):
    return "\n".join((REFERENCE / f"{page}.md").read_text(encoding="utf-8") for page in pages)


def undocumented(names, *pages):
    text = manual(*pages)
    return [name for name in names if not re.search(rf"`{name}(?![\w-])", text)]


def parameters(function):
    signature = inspect.signature(function)
    bare = (p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self")
    return str(inspect.Signature(bare))


def header(path):
    return path.read_text().splitlines()[0].replace(",", " ")


def test_python_names():
    assert (
        " ".join(ess_core.__all__)
        == "InputError InputFile Prior Result __version__ fit fit_summary load nearby_genes read scan"
    )
    attributes = {*dir(ess_core.Result), *(field.name for field in fields(ess_core.Result))}
    internal, internal_options = (
        {"analysis", "beside", "earlier", "record", "state", "diagnosis"},
        {"more_responses", *SUMMARY_OPTIONS},
    )
    assert {name for name in attributes if not name.startswith("_")} == {*RESULT.split(), *internal}
    assert [field.name for field in fields(Settings)] == SETTINGS.split()
    assert {field.name for field in fields(Options)} == {*OPTIONS.split(), *internal_options}
    assert {"role", *OVERRIDES.split()} < {field.name for field in fields(ess_core.InputFile)}
    assert not undocumented([*ess_core.__all__, *f"{RESULT} {SETTINGS} {OPTIONS} {OVERRIDES}".split()], "api")


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (
            ess_core.fit,
            "(X, y=None, *, covariates=None, map=None, kinship=None, weights=None, interact=None, "
            "family=None, case=None, prior=None, **settings)",
        ),
        (
            ess_core.fit_summary,
            "(z, ld, n=None, *, in_sample=False, panel_size=None, weights=None, response=None, prior=None, "
            "**settings)",
        ),
        (ess_core.read, "(files, response, **options)"),
        (ess_core.load, "(path)"),
        (ess_core.Prior, "(*, coefficients='g', tau='zellner-siow', size_mean=None, size_variance=None)"),
        (ess_core.Result.select, "(fdr=0.05)"),
        (ess_core.Result.predict, "(X=None, covariates=None, *, intervals=False)"),
        (
            ess_core.scan,
            "(files, traits=None, *, out=None, genes=None, prior=None, workers=None, scheduler=None, "
            "max_sweeps=30000, time_limit=None, overwrite=False, **choices)",
        ),
        (ess_app.plot, "(result, kind='genome', *, at=1, genes=None, response=None, width='double')"),
        (ess_app.report, "(result, path, *, genes=None, samples=False)"),
        (ess_core.Result.save, "(path)"),
    ],
)
def test_signatures(function, expected):
    assert parameters(function) == expected


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    arguments = (app[command] if command else app).assemble_argument_collection()
    found = {name for each in arguments if not each.children for name in each.names if name.startswith("--")}
    assert found == {f"--{name.replace('_', '-')}" for name in FLAGS[command].split()}
    assert not undocumented(found - {"--response", "--out"}, "commands", "data", "scan", "classroom")


def test_the_folder_of_a_run(tmp_path):
    flags = ["--response", "t1", "--permutations", "1", "--out", str(out := tmp_path / "out")]
    main(["run", *Files(tmp_path).arguments(), *QUICK_FLAGS, *flags])
    assert " ".join(sorted(path.name for path in out.glob("[!.]*"))) == (
        "credible_sets.csv effects.csv fitted.csv inclusion.csv model_size.csv models.csv permutations.csv "
        "run.ess signals.csv summary.json weak_signals.csv"
    )
    assert header(out / "permutations.csv") == f"permutation {TRAIT_COLUMNS}"
    summary = json.loads((out / "summary.json").read_text())
    assert " ".join(summary) == (
        "version response family scale n p model summary signals mean_model_size median_model "
        "background_share background_share_interval verdict verdict_reason concerns stop_reason seed sweeps "
        "burn_in "
        "sampling_seconds notices prior settings mixing data permutations"
    )
    assert {key: " ".join(part) for key, part in summary.items() if isinstance(part, dict)} == {
        "model": "mode choices",
        "prior": "coefficients tau size_mean size_variance",
        "settings": SETTINGS,
        "mixing": "largest_mcse log_posterior size log_tau temperatures swap_rates round_trips",
        "data": "covariates notes matched_by lost_samples left_out filled_values",
        "permutations": "count converged level threshold p_value passing",
    }
    assert " ".join(summary["mixing"]["size"]) == "r_hat n_eff"
    assert not undocumented([*summary, *summary["mixing"]], "results")
    saved = ess_core.load(out / "run.ess")
    again = ess_core.fit(saved.dataset, prior=ess_core.Prior(**summary["prior"]), **summary["settings"])
    assert again.inclusion.equals(saved.inclusion)


def test_the_folder_of_a_scan(tmp_path):
    main(
        ["scan", *Files(tmp_path, traits=1).arguments(), *QUICK_FLAGS, "--out", str(out := tmp_path / "out")]
    )
    names = sorted(path.name for path in out.glob("[!.]*"))
    assert " ".join(names) == "data.zip finished.jsonl scan.json signals.csv traits.csv"
    assert header(out / "traits.csv") == f"trait {TRAIT_COLUMNS}"
    assert header(out / "signals.csv") == (
        "trait set strength probability lead lead_pip effect_if_included chromosome position region size "
        "min_abs_correlation members verdict caution interval_start interval_end raising_allele "
        "scale effect_of cis_or_trans"
    )
    manifest, line = (json.loads((out / name).read_text()) for name in ("scan.json", "finished.jsonl"))
    assert " ".join(manifest) == "format format_version version plan data traits"
    assert " ".join(manifest["plan"]) == "prior settings options max_sweeps time_limit"
    counts = {"credible_sets", "weak_signals", "cautions"}
    assert set(line) == {"name", *TRAIT_COLUMNS.split(), "signals", "cpu_seconds", "code_version"} - counts
    assert set(line["signals"][0]) == set(header(out / "signals.csv").split()) - {
        "trait",
        "set",
        "size",
        "verdict",
        "cis_or_trans",
    }
    assert not undocumented([*names, *TRAIT_COLUMNS.split(), *header(out / "signals.csv").split()], "scan")


def test_the_python_examples_run_as_printed(tmp_path, monkeypatch, capsys):
    """A page's examples follow on from each other, and from the first one of api.md."""
    monkeypatch.chdir(shutil.copytree(ROOT / "assets" / "samples", tmp_path / "samples"))
    pages = {
        page: re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
    }
    exec(pages[REFERENCE / "api.md"].pop(0), known := {})
    for examples in pages.values():
        exec("\n".join(examples), dict(known))
    assert "c1m08" in capsys.readouterr().out
