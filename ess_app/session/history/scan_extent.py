"""How many traits a listed scan has, and whether it is finished.

Its folder is asked each time, since a scan can grow from another page or from a terminal.
"""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from ess_app.session.history.entry import Entry
from ess_app.session.history.folder import MAX_ENTRIES
from ess_core.support.errors import InputError
from ess_core.support.wording import count


def with_extent(entry: Entry, folder: Path) -> Entry:
    """Return the entry of the scan in this folder, with its present number of traits and its outcome."""
    from ess_core.scan.folder import JOURNAL, MANIFEST

    manifest, journal = folder / MANIFEST, folder / JOURNAL
    try:
        stamps = [path.stat() for path in (manifest, journal) if path == manifest or path.exists()]
        total, done = _count(manifest, journal, tuple((s.st_mtime_ns, s.st_size) for s in stamps))
    except (OSError, InputError):
        return replace(entry, outcome="cannot be read")
    outcome = "finished" if done == total else "unfinished"
    return replace(entry, subject=f"Scan of {count(total, 'trait')}", outcome=outcome)


@lru_cache(MAX_ENTRIES)
def _count(manifest: Path, journal: Path, _stamps: object) -> tuple[int, int]:
    """Count the scan's traits and those that are done. The stamps tell the cache of a change."""
    from ess_core.scan.journal import OutcomeJournal
    from ess_core.scan.manifest import Manifest

    traits, record = Manifest.read(manifest).traits, OutcomeJournal(journal)
    record.catch_up()
    return len(traits), sum(trait in record.outcomes for trait in traits)
