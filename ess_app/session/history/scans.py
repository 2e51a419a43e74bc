"""A scan's place in the history."""

import time
from pathlib import Path

from ess_app.session.history.entry import Entry, new_key, plain_fields
from ess_app.session.history.history import History
from ess_core.data.study import Study
from ess_core.scan.plan import ScanPlan
from ess_core.scan.progress import ScanProgress
from ess_core.scan.study_storage import pack_study
from ess_core.support.wording import count, some


def reserve_scan(history: History, study: Study) -> Path | None:
    """A new folder in the history, or None if nothing is kept. An InputError says why there is no room."""
    if history.folder is None:
        return None
    size = sum(array.nbytes for array in pack_study(study)[1].values())
    return history.folder.reserve(new_key("scan"), size)


def scan_key(history: History, folder: Path) -> str:
    """The key of the scan in this folder, or "" if it has none."""
    if history.folder is not None and folder.parent == history.folder.path:
        return folder.name
    return next((entry.key for entry in history.entries if entry.folder == str(folder)), "")


def list_scan(history: History, folder: Path, study: Study, plan: ScanPlan, progress: ScanProgress) -> None:
    """Of a folder that the user chose, the history holds only the path. This waits for the disk."""
    if history.folder is None:
        return
    history.wait()
    entry = Entry(
        scan_key(history, folder) or new_key("scan"),
        time.time(),
        f"Scan of {count(progress.total, 'trait')}",
        some([table.source for table in study.phenotypes or study.predictors], 2),
        study.predictors[0].samples,
        len(study.predictor_names),
        choices=plain_fields(plan.options, plan.prior, plan.settings),
        outcome="finished" if progress.done == progress.total else "unfinished",
        folder="" if folder.parent == history.folder.path else str(folder),
    )
    history.add_scan(entry)
