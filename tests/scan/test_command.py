"""`ess scan` as a user runs it, stops it and kills it."""

import json
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from ess_app.cli import main
from ess_core.scan.progress import ScanProgress
from tests.support.app import until
from tests.support.scans import QUICK_FLAGS, ROOT, Files, tables_in

TRAITS = 100
# With no guard on __main__: a worker that imported this script would start a scan of its own.
SCRIPT = """
from ess_app.cli import main
from ess_core.scan.workers import local
local._LEAST_TASKS_FOR_PROCESSES = 0
print('the script ran', flush=True)
main()
"""


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_a_scan_that_is_killed_and_then_interrupted_loses_and_repeats_nothing(tmp_path, out):
    arguments = ["scan", *Files(tmp_path, TRAITS).arguments(), *QUICK_FLAGS, "--out"]
    script = tmp_path / "unguarded.py"
    script.write_text(SCRIPT)
    journal, kept = out / "finished.jsonl", b""
    for ending in (signal.SIGKILL, signal.SIGINT):
        command = [sys.executable, script, *arguments, out, "--workers", "2"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, cwd=ROOT) as scan:
            enough = kept.count(b"\n") + 3
            until(lambda: journal.exists() and journal.read_bytes().count(b"\n") >= enough)  # noqa: B023
            children = psutil.Process(scan.pid).children()
            scan.send_signal(ending)
            printed = scan.communicate(timeout=120)[0].decode()
        until(lambda: all(map(is_gone, children)))  # noqa: B023
        assert len(children) >= 2 and printed.count("the script ran") == 1 and "Traceback" not in printed
        assert journal.read_bytes().startswith(kept)
        kept = b"".join(line for line in journal.read_bytes().splitlines(True) if line.endswith(b"\n"))
    assert scan.returncode == 130 and "run the same command again" in printed and kept.count(b"\n") < TRAITS

    main([*arguments, str(out), "--workers", "1"])
    assert journal.read_bytes().startswith(kept)
    names = [json.loads(line)["name"] for line in journal.read_bytes().splitlines()]
    assert len(names) == len(set(names)) == TRAITS
    main([*arguments, str(tmp_path / "undisturbed"), "--workers", "1"])
    assert tables_in(out) == tables_in(tmp_path / "undisturbed")


def test_chosen_traits_hotspots_and_failures_are_reported(tmp_path, out, capsys):
    files = Files(tmp_path, 20)
    files.phenotypes["t1"] = 0.5
    listing = tmp_path / "wanted.txt"
    listing.write_text("\r\n".join(f"t{t}" for t in range(2, 20, 2)) + "\r\n\r\n", encoding="utf-16")
    arguments = ["scan", *files.arguments(), *QUICK_FLAGS, "--out", str(out)]
    main([*arguments, "--traits", "t1,t3", "--traits-file", str(listing)])
    printed = capsys.readouterr()
    assert "Hotspot: 9 traits, chromosome 2 at 0" in printed.out and "t1 failed" in printed.err
    assert list(pd.read_csv(out / "traits.csv")["trait"][:3]) == ["t1", "t2", "t3"]
    main([*arguments, "--traits", "t3,t5"])
    assert "2 traits, of which 1 finished earlier" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="1"):
        main([*arguments, "--seed", "9"])
    assert "seed 1, not 9" in (error := capsys.readouterr().err) and "--overwrite" in error


def test_an_interrupted_overwrite_is_not_to_be_repeated(files, out, capsys, monkeypatch):
    monkeypatch.setattr(ScanProgress, "count_one", lambda progress: signal.raise_signal(signal.SIGINT))
    with pytest.raises(SystemExit, match="130"):
        main(["scan", *files.arguments(), *QUICK_FLAGS, "--out", str(out), "--overwrite"])
    assert "same command without --overwrite" in capsys.readouterr().out


def test_a_scan_in_which_every_trait_fails_is_an_error(files, out, capsys):
    with pytest.raises(SystemExit, match="1"):
        main(["scan", *files.arguments(), "--transform", "log", "--out", str(out)])
    assert "needs values above 0" in capsys.readouterr().err
    assert set(pd.read_csv(out / "traits.csv")["verdict"]) == {"failed"}
