"""A scan's place in the history."""

import time
from pathlib import Path

from ess_app.session.history.entry import Entry, new_key, plain_fields
from ess_app.session.history.folder import HistoryFolder
from ess_app.session.history.history import History
from ess_core.data.study import Study
from ess_core.scan.plan import ScanPlan
from ess_core.scan.study_storage import pack_study
from ess_core.support.wording import some


def reserve_scan(folder: HistoryFolder, study: Study) -> Path:
    """Make a folder for a new scan of this study. An InputError says why there is no room."""
    size = sum(array.nbytes for array in pack_study(study)[1].values())
    return folder.reserve(new_key("scan"), size)


def scan_key(history: History, folder: Path) -> str:
    """Return the key of the scan in this folder, or "" if it is not listed."""
    if history.owns(folder):
        return folder.name
    return next((entry.key for entry in history.entries if entry.folder == str(folder)), "")


def list_scan(history: History, folder: Path, study: Study, plan: ScanPlan) -> None:
    """Add a scan to the history, or bring its entry up to date. This waits for the disk.

    Of a folder that the user chose, the history holds only the path.
    """
    history.wait()
    entry = Entry(
        scan_key(history, folder) or new_key("scan"),
        time.time(),
        "Scan",
        some([table.source for table in study.phenotypes or study.predictors], 2),
        study.predictors[0].samples,
        len(study.predictor_names),
        choices=plain_fields(plan.options, plan.prior, plan.settings),
        folder="" if history.owns(folder) else str(folder),
    )
    history.add_scan(entry)
