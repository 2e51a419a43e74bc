"""The folder in which a personal server keeps its runs and scans.

Each entry is a folder of its own and there is no index, so two servers need no lock, and damage to one entry
cannot reach another. Only folders with the names that `new_key` makes are ever read or deleted.

Every later release must open what is written here: tests/history/release-0.1 is such a folder.
"""

from __future__ import annotations

import json
import re
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ess_app.session.history.entry import KEY_PATTERN, Entry
from ess_app.session.history.files import note_file, noted_file
from ess_app.text.file_names import SAVED_RUN
from ess_core.data.files import InputFile
from ess_core.support.atomic import replacing
from ess_core.support.errors import InputError
from ess_core.support.limits import size_in_words

if TYPE_CHECKING:
    from ess_core.results.result import Result

MAX_ENTRIES = 200
DESCRIPTION = "about.json"
GENES = "genes.json"
NAME = "name.txt"  # apart from the description, so that running longer cannot undo another page's renaming

_LARGEST_SHARE = 0.5  # of the limit for one entry, or else it would push out all the others
_SECONDS_UNTIL_ABANDONED = 3600  # for a folder that a killed server left half written


class HistoryFolder:
    """Making one touches no disk. Every method may be slow, and a failure is an InputError."""

    def __init__(self, path: Path, limit: float, max_entries: int = MAX_ENTRIES) -> None:
        self.path, self.limit, self.max_entries = path, limit, max_entries

    def holds(self, key: str) -> bool:
        return _read(self.path / key) is not None

    def is_named(self, key: str) -> bool:
        return bool(_bytes_of(self.path / key / NAME))

    def entries(self) -> list[Entry]:
        """List the entries that can be read, which are none if the folder cannot be."""
        return [entry for folder in self._folders() if (entry := _read(folder)) is not None]

    def keep_run(self, entry: Entry, result: Result, uploads: dict[str, bytes]) -> None:
        """Write a run to the folder.

        `uploads` come from `note_file`. The run is kept without them if need be.
        """
        from ess_core.data.storage import dataset_to_arrays

        size = sum(array.nbytes for array in dataset_to_arrays(result.dataset).values())
        folder = self.reserve(entry.key, size)
        try:
            result.save(folder / SAVED_RUN)
            self.describe(entry)
            if size + sum(map(len, uploads.values())) <= _LARGEST_SHARE * self.limit:
                with suppress(InputError):
                    self._keep_uploads(folder, uploads)
        except InputError:
            if not (folder / SAVED_RUN).exists():
                shutil.rmtree(folder, ignore_errors=True)
            raise
        self.make_room(entry.key)

    def keep_genes(self, key: str, file: InputFile) -> None:
        """Note the annotation that an entry was looked at with."""
        uploads: dict[str, bytes] = {}
        note = note_file(file, uploads)
        if (self.path / key).is_dir() and len(file.content or b"") <= _LARGEST_SHARE * self.limit:
            self._keep_uploads(self.path / key, uploads)
            self._write(key, GENES, json.dumps(note).encode())
            self.make_room(key)

    def genes(self, key: str) -> InputFile | None:
        """Return the entry's annotation, or None if it has none or its note is damaged."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            return noted_file(json.loads((self.path / key / GENES).read_bytes()), self.path / key)
        return None

    def reserve(self, key: str, size: int) -> Path:
        """Make the folder of an entry that will take about this many bytes."""
        if size > _LARGEST_SHARE * self.limit:
            raise InputError(
                f"Its data take {size_in_words(size)}, which is more than half of the "
                f"{size_in_words(self.limit)} allowed. Start with a larger --keep-gb."
            )
        self._surplus(key, size)
        with _writing_to(self.path):
            for folder in (self.path, self.path / key):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # They hold samples' data.
        return self.path / key

    def describe(self, entry: Entry) -> None:
        self._write(entry.key, DESCRIPTION, entry.description())

    def rename(self, key: str, name: str) -> None:
        self._write(key, NAME, name.encode(errors="replace"))

    def delete(self, key: str) -> None:
        """A scan in a folder of the user's choice only leaves the list. One that is running is refused."""
        from ess_core.scan.folder import MANIFEST
        from ess_core.support.output.lock import locked

        folder = self.path / key
        if (folder / MANIFEST).exists():
            try:
                with locked(folder):
                    pass
            except InputError as error:
                raise InputError("The scan may still be running. Stop it first.") from error
        with _writing_to(self.path), suppress(FileNotFoundError):
            shutil.rmtree(folder)

    def make_room(self, newest: str) -> None:
        """Delete the oldest entries that are past the limits, but none that the user has named."""
        for key in self._surplus(newest, 0):
            with suppress(InputError):
                self.delete(key)

    def _surplus(self, newest: str, expected: int) -> list[str]:
        """The entries that must go if the newest is to take at least the expected bytes."""
        entries = sorted((e for e in self.entries() if e.key != newest), key=lambda entry: -entry.time)
        named = [entry.key for entry in entries if entry.name]
        files = _sizes([self.path / newest])
        to_come = max(0, expected - sum(files.values()))
        files |= _sizes(self.path / key for key in named)
        if expected and len(named) >= self.max_entries:
            raise InputError(f"You have named {len(named)} runs or scans, which is the limit. Delete some.")
        if expected and sum(files.values()) + to_come > self.limit:
            raise InputError(
                "The runs that you have named take all the room. Delete some, or start with a larger "
                "--keep-gb."
            )
        others = [entry.key for entry in entries if not entry.name]
        staying = 0
        for key in others[: max(0, self.max_entries - len(named) - 1)]:
            files |= _sizes([self.path / key])
            if sum(files.values()) + to_come > self.limit:
                break
            staying += 1
        listed = {newest, *named, *others}
        return others[staying:] + [f.name for f in self._folders() if f.name not in listed and _is_old(f)]

    def _keep_uploads(self, folder: Path, uploads: dict[str, bytes]) -> None:
        """Runs share one copy through hard links, so it goes when the last of them does."""
        for name, content in uploads.items():
            with suppress(OSError, StopIteration):
                copies = (other / name for other in self._folders())
                (folder / name).hardlink_to(next(copy for copy in copies if copy.exists()))
            if not (folder / name).exists():
                self._write(folder.name, name, content)

    def _write(self, key: str, name: str, content: bytes) -> None:
        if (self.path / key).is_dir():  # Another server may have deleted it.
            with replacing(self.path / key / name) as file:
                file.write(content)

    def _folders(self) -> list[Path]:
        with suppress(OSError):
            return [path for path in self.path.iterdir() if re.fullmatch(KEY_PATTERN, path.name)]
        return []


def _read(folder: Path) -> Entry | None:
    """Read a folder's entry, or return None if it holds nothing yet."""
    try:
        description, name = (_bytes_of(folder / file) for file in (DESCRIPTION, NAME))
        if description is None and not (folder / SAVED_RUN).exists():
            return None
        entry = Entry.from_description(folder.name, description or b"")
        when = entry.time or folder.stat().st_mtime
    except OSError:
        return None
    return replace(entry, time=when, name=(name or b"").decode(errors="replace"), is_kept=True)


def _bytes_of(path: Path) -> bytes | None:
    with suppress(OSError):
        return path.read_bytes()
    return None


def _sizes(folders: Iterable[Path]) -> dict[object, int]:
    """The bytes of each file, under a key that its hard links share."""
    sizes: dict[object, int] = {}
    for folder in folders:
        with suppress(OSError):
            for path in folder.iterdir():
                status = path.stat()
                sizes[status.st_ino or path] = status.st_size
    return sizes


def _is_old(folder: Path) -> bool:
    with suppress(OSError):
        return time.time() - folder.stat().st_mtime > _SECONDS_UNTIL_ABANDONED
    return False


@contextmanager
def _writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write to {path}: {error.strerror or error}.") from error
