"""Carrying on with a folder, and refusing to mix anything else into it."""

import json
from dataclasses import replace

import pytest

from ess_core.data.options import Options
from ess_core.model.priors.prior import Prior
from ess_core.scan.plan import Workers
from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from ess_core.support.errors import InputError
from tests.support.scans import QUICK, tables_in


def journal_names(folder):
    return [json.loads(line)["name"] for line in (folder / "finished.jsonl").read_bytes().splitlines()]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_journal_cut_anywhere_is_completed_without_repeats(files, out):
    study = files.study()
    run_scan(study, out, QUICK, workers=Workers(1))
    journal, tables = (out / "finished.jsonl").read_bytes(), tables_in(out)
    second_end = journal.index(b"\n", journal.index(b"\n") + 1)
    for cut in (0, 1, second_end, second_end + 1, second_end + 40, len(journal) - 1, len(journal)):
        (out / "finished.jsonl").write_bytes(journal[:cut])
        (out / "traits.csv").unlink()
        assert len(ScanResults.open(out, study).outcomes) == journal[:cut].count(b"\n")
        run_scan(study, out, QUICK)
        assert (out / "finished.jsonl").read_bytes().startswith(journal[: journal.rfind(b"\n", 0, cut) + 1])
        assert sorted(journal_names(out)) == list(files.phenotypes) and tables_in(out) == tables


def test_ctrl_c_leaves_tables_of_what_has_finished(files, out):
    def interrupt(progress):
        if progress.done == 2:
            assert len(ScanResults.open(out).outcomes) == 2 and (out / "traits.csv").exists()
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_scan(files.study(), out, QUICK, show=interrupt)
    assert (out / "traits.csv").read_text().count("\n") == 1 + len(journal_names(out)) >= 3
    assert len(run_scan(files.study(), out, QUICK).traits) == len(journal_names(out)) == 6


def test_traits_may_be_added_and_a_failed_one_mended(files, out):
    good = files.phenotypes.copy()
    files.phenotypes = good[["t0", "t1"]].assign(t1=3)
    assert list(run_scan(files.study(), out, QUICK).traits["verdict"] == "failed") == [False, True]
    files.phenotypes = good
    table = run_scan(files.study(), out, QUICK, traits=["t5", "t1"]).traits
    assert list(table.index) == ["t0", "t1", "t5"] and "failed" not in set(table["verdict"])
    assert sorted(journal_names(out)) == ["t0", "t1", "t1", "t5"]
    assert ScanResults.open(out).result("t1").inclusion.idxmax() == "m1"


def change_cell(table, column):
    table.loc[table.index[3], column] = 1 if table[column].iloc[3] != 1 else 2


@pytest.mark.parametrize(
    ("edit", "changes", "message"),
    [
        (lambda f: change_cell(f.genotypes, "m29"), {}, "other predictors"),
        (lambda f: change_cell(f.phenotypes, "t1"), {}, "other values of t1"),
        (lambda f: change_cell(f.phenotypes, "t5"), {}, "other covariates"),
        (lambda f: change_cell(f.positions, "position"), {}, "other marker positions"),
        (lambda f: setattr(f.phenotypes, "index", f.phenotypes.index[::-1]), {}, "other values of t0, t1"),
        (lambda f: f.phenotypes.pop("t1"), {}, r"lack \(t1\)"),
        (None, {"prior": Prior(size_mean=2)}, "size mean unset, not 2"),
        (None, {"settings": replace(QUICK.settings, seed=2)}, "seed 1, not 2"),
        (None, {"options": Options(covariates=("t5",), min_maf=0.1)}, "min maf 0.0, not 0.1"),
        (None, {"max_sweeps": 7}, "max sweeps"),
    ],
)
def test_other_data_or_settings_are_refused_and_nothing_is_touched(files, out, edit, changes, message):
    plan = replace(QUICK, options=Options(covariates=("t5",)))
    run_scan(files.study(), out, plan, traits=["t0", "t1"])
    before = contents(out)
    if edit:
        edit(files)
    with pytest.raises(InputError, match=message):
        run_scan(files.study(), out, replace(plan, **changes), traits=["t2"])
    assert contents(out) == before
    (out / "notes.txt").write_text("mine")
    run_scan(files.study(), out, replace(plan, **changes), traits=["t2"], overwrite=True)
    assert journal_names(out) == ["t2"] and (out / "notes.txt").exists()


def test_the_same_data_from_elsewhere_are_accepted(files, out):
    run_scan(files.study(), out, QUICK, traits=["t0"])
    files.folder = files.folder / "elsewhere"
    files.folder.mkdir()
    files.genotypes = files.genotypes.astype(float)
    run_scan(files.study(), out, QUICK, traits=["t0", "t1"])
    assert journal_names(out) == ["t0", "t1"]


def test_a_second_scan_in_the_folder_is_refused_while_the_first_runs(files, out):
    study, refusals = files.study(), []

    def intrude(progress):
        with pytest.raises(InputError, match="Another run or scan") as refusal:
            run_scan(study, out, QUICK, overwrite=True)
        refusals.append(refusal)

    run_scan(study, out, QUICK, traits=["t0", "t1"], show=intrude)
    assert refusals and sorted(journal_names(out)) == ["t0", "t1"]


def test_only_the_scans_own_partial_files_are_cleared_away(files, out):
    out.mkdir()
    for name in (".0123456789ab.partial", ".genotypes.vcf.partial"):
        (out / name).touch()
    run_scan(files.study(), out, QUICK, traits=["t0"])
    assert [path.name for path in out.glob("*.partial")] == [".genotypes.vcf.partial"]


def test_a_users_own_files_are_not_replaced(files, out):
    out.mkdir()
    (out / "traits.csv").write_text("mine")
    for overwrite in (False, True):
        with pytest.raises(InputError, match="was not written by ESS Explorer"):
            run_scan(files.study(), out, QUICK, overwrite=overwrite)
    with pytest.raises(InputError, match="a file is in the way"):
        run_scan(files.study(), out / "traits.csv", QUICK)
    assert (out / "traits.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("scan.json", lambda content: content[:50], "damaged"),
        ("scan.json", lambda content: b"[]", "damaged"),
        ("scan.json", lambda content: content.replace(b'_version": ', b'_version": 9'), "newer"),
        ("finished.jsonl", lambda content: content + b"{}\n", "Line 2 of"),
        ("data.zip", lambda content: content[:-100], "command again"),
    ],
)
def test_damage_is_named(files, out, name, spoil, message):
    run_scan(files.study(), out, QUICK, traits=["t0"])
    (out / name).write_bytes(spoil((out / name).read_bytes()))
    with pytest.raises(InputError, match=message):
        ScanResults.open(out)


def test_a_folder_without_a_scan_is_not_opened(tmp_path):
    with pytest.raises(InputError, match="no scan in"):
        ScanResults.open(tmp_path)
