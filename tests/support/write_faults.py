"""Save a run and a scan over earlier ones, once for each write, and fail or be killed at that write.

`python -m tests.support.write_faults FOLDER` leaves a copy of the output for each case. Each is a fork of
one warm process, in which the analyses are already done.
"""

import errno
import itertools
import os
import shutil
import signal
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from ess_app.cli import out_folder
from ess_core.running.fit import fit_dataset
from ess_core.scan.plan import Workers
from ess_core.scan.scan import run_scan
from ess_core.scan.work import TraitWork
from ess_core.scan.workers import dispatch
from ess_core.support.errors import InputError
from tests.support.scans import QUICK, Files

FOREIGN = {"notes.txt": b"mine", "figures/region_1_edited.svg": b"<svg/>", "excel/models.csv": b"mine"}
NO_WRITE_LEFT = 3


def before_each_write(folder, act):
    """Call `act` whenever this process is about to change something in the folder, or waits for the disk."""

    def hear(event, arguments):
        if event.startswith(("open", "os.")) and str(folder) in str(arguments[:1]):
            exists = os.path.lexists(arguments[0])
            opens_to_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if opens_to_write or (
                event in ("os.rename", "os.remove", "os.rmdir") if exists else event == "os.mkdir"
            ):
                act()

    sys.addaudithook(hear)
    os.fsync = lambda descriptor: act()


def break_each_write(root, save_old, save_new):
    save_old(root / "old")
    for name, content in FOREIGN.items():
        (root / "old" / name).parent.mkdir(exist_ok=True)
        (root / "old" / name).write_bytes(content)
    save_new(shutil.copytree(root / "old", root / "new"))
    for fault in ("fail", "kill"):
        for step in itertools.count():
            folder = shutil.copytree(root / "old", root / f"{fault}-{step:03}")
            if not (child := os.fork()):
                os._exit(save_with_fault(save_new, folder, fault, step))
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            if code == NO_WRITE_LEFT:
                break
            assert code == (-signal.SIGKILL if fault == "kill" else 0), folder


def save_with_fault(save, folder, fault, step):
    writes = itertools.count()

    def act():
        if next(writes) == step:
            if fault == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before_each_write(folder, act)
    try:
        save(folder)
    except InputError as error:
        assert "No space left" in str(error), error
    return NO_WRITE_LEFT if next(writes) <= step else 0


def remembered(function, key):
    known = {}

    def answer(*arguments):
        if key(*arguments) not in known:
            known[key(*arguments)] = function(*arguments)
        return known[key(*arguments)]

    return answer


def save_run(result, extras, path):
    with out_folder.RunFolder.open(path, [], overwrite=True, resume=False) as folder:
        folder.replace_results(result, extras)


def save_scan(study, plan, path):
    run_scan(study, path, plan, traits=["t0", "t1"], workers=Workers(1), overwrite=True)


if __name__ == "__main__":
    root = Path(sys.argv[1])
    out_folder.output = remembered(out_folder.output, lambda result, name: (id(result), name))
    TraitWork.attempt = remembered(TraitWork.attempt, lambda work, name, _: (id(work.study), name))
    dispatch.warm_up = lambda *_, **__: None
    files = Files(root)
    first = files.study()
    files.genotypes = files.genotypes.iloc[:, :20].rename(columns={"m0": "mü"})
    studies = (first, files.study())
    old, new = (fit_dataset(study.dataset("t1"), QUICK.prior, QUICK.settings) for study in studies)
    break_each_write(
        root / "run",
        partial(save_run, old, {"report.html": b"old", "figures/genome.svg": b"old"}),
        partial(save_run, new, {"figures/genome.svg": b"new"}),
    )
    plans = (QUICK, replace(QUICK, max_sweeps=999))
    break_each_write(root / "scan", *map(partial, [save_scan] * 2, studies, plans))
