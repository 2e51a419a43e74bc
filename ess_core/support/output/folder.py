"""The one writer of the folders that `ess run`, `ess scan` and the dashboard save results in."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ess_core.support.errors import InputError
from ess_core.support.output.change import STAGE, Change, is_inside, settle
from ess_core.support.output.lock import LOCK, FolderBusy, locked
from ess_core.support.output.recognising import partial_files, unlisted_results, working_files
from ess_core.support.spreadsheet import EXCEL_FOLDER, for_excel

FILE_LIST = ".ess-files.json"

Content = bytes | Callable[[BinaryIO], object]  # A large file is given as the function that writes it.


class OutputFolder:
    """A locked folder of results, which knows its own files and replaces or removes no other.

    A list in the folder has the digest of each file that was written. A file that differs from it has been
    edited, and is the user's from then on. So is any file that the command reads as input.

    Attributes:
        blocked_copies: The copies for Excel that were not written, since a user's file has their name.
    """

    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        self.path = path
        self.blocked_copies: list[str] = []
        self._inputs = [file for file in map(Path.expanduser, inputs) if file.exists()]
        self._digests = self._read_list()

    @classmethod
    @contextmanager
    def open(cls, path: Path, inputs: Iterable[Path] = ()) -> Iterator["OutputFolder"]:
        """Lock the folder, and put right what a kill left. If it gains no results, no trace is left."""
        made = [folder for folder in (path, *path.parents) if not os.path.lexists(folder)]
        with locked(path):
            try:
                with _writing_to(path):
                    settle(path)
                yield cls(path, inputs)
            finally:
                with suppress(OSError):
                    if not (path / FILE_LIST).exists() and not (path / LOCK).stat().st_size:
                        (path / LOCK).unlink()
                        for folder in made:
                            folder.rmdir()

    def files(self) -> list[str]:
        """Name the files here that are ours, in the order in which they were written."""
        return self._ours([*self._digests, *working_files(self.path)])

    def check_free(self, names: Iterable[str]) -> None:
        """Raise an InputError if writing any of these names would replace something of the user's."""
        for reason in self._obstacles(list(names)).values():
            raise InputError(reason, "folder")

    def replace(self, files: Mapping[str, Content]) -> None:
        """Make these the folder's only results. The first is the key: see `change.py`."""
        self.update(files, remove=self.files())

    def update(self, files: Mapping[str, Content], remove: Iterable[str] = ()) -> None:
        """Write these files and remove those, all together or not at all.

        A table with letters that Excel would garble also gets a copy with a byte order mark. The table itself
        has none, since many programs would read the mark as part of a name.
        """
        if (self.path / STAGE).exists():  # The last change failed, and so did the undoing of it.
            with _writing_to(self.path):
                settle(self.path)
            self._digests = self._read_list()
        copies = {
            f"{EXCEL_FOLDER}/{name}": for_excel(content)
            for name, content in files.items()
            if name.endswith(".csv") and isinstance(content, bytes) and not content.isascii()
        }
        self.blocked_copies = list(self._obstacles(list(copies)))
        incoming = {**files, **{name: copies[name] for name in copies if name not in self.blocked_copies}}
        stale = [*files, *remove]
        stale += [f"{EXCEL_FOLDER}/{name}" for name in stale]
        self.check_free(incoming)
        try:
            self._change(incoming, stale)
        finally:
            self._digests = self._read_list()

    def _change(self, incoming: Mapping[str, Content], stale: list[str]) -> None:
        """Stage the incoming files and a new list, and swap them for those stale files that are ours."""
        change, path = Change(self.path), self.path
        staying = (name for name in self._digests if name not in stale and not self._is_input(name))
        digests = {name: self._digests[name] for name in staying}
        try:
            for name, content in incoming.items():
                with _writing_to(path / name), change.staging(name) as file:
                    if isinstance(content, bytes):
                        file.write(content)
                    else:
                        content(file)
                    file.seek(0)
                    digests[name] = _digest(file)
            with _writing_to(path):
                with change.staging(FILE_LIST) as file:
                    file.write(json.dumps({"sha256": digests}, indent=1).encode() + b"\n")
                self.check_free(incoming)  # again, since a large file takes long to write
                beside = [FILE_LIST] if (path / FILE_LIST).exists() else partial_files(path)
                in_order = [*(name for name in self._digests if name in stale), *stale]
                change.commit([*self._ours(in_order), *beside])
                settle(path)
        except BaseException:
            with suppress(OSError):  # The next command will then do it.
                settle(path)
            raise

    def _ours(self, names: Iterable[str]) -> list[str]:
        working = working_files(self.path)
        return [
            name
            for name in dict.fromkeys(names)
            if (name in working or self._is_as_listed(name)) and not self._is_input(name)
        ]

    def _is_as_listed(self, name: str) -> bool:
        return name in self._digests and self._digests[name] == _digest_of(self.path / name)

    def _is_input(self, name: str) -> bool:
        return (self.path / name).exists() and any(map((self.path / name).samefile, self._inputs))

    def _obstacles(self, names: list[str]) -> dict[str, str]:
        """Say, for each name that cannot be written, why not."""
        ours, reasons, advice = self._ours(names), {}, "Move it, or choose another folder."
        for name in names:
            path, parent = self.path / name, (self.path / name).parent
            if self._is_input(name):
                reasons[name] = f"The results would replace the input {path}. Choose another folder."
            elif os.path.lexists(path) and name not in ours:
                how = "has changed since it was" if name in self._digests else "was not"
                reasons[name] = f"{path} {how} written by ESS Explorer, and would be replaced. {advice}"
            elif os.path.lexists(parent) and not parent.is_dir():
                reasons[name] = f"{parent} is a file, and the results need a folder of that name. {advice}"
            elif parent.is_symlink() and parent.stat().st_dev != self.path.stat().st_dev:
                reasons[name] = f"{parent} is a link to another disk, where nothing is written. {advice}"
        return reasons

    def _read_list(self) -> dict[str, str | None]:
        try:
            listed = json.loads((self.path / FILE_LIST).read_bytes())["sha256"]
            return {name: digest for name, digest in listed.items() if is_inside(name) and digest}
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return {name: _digest_of(self.path / name) for name in unlisted_results(self.path)}


def recover(path: Path) -> None:
    """Settle the change that a kill left, before a folder is read. A live writer will settle its own."""
    if (path / STAGE).is_dir() and os.access(path, os.W_OK):
        with suppress(FolderBusy), OutputFolder.open(path):
            pass


def _digest(file: Any) -> str:
    return hashlib.file_digest(file, "sha256").hexdigest()


def _digest_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return _digest(file)
    except OSError:
        return None


@contextmanager
def _writing_to(path: Path) -> Iterator[None]:
    """Turn a failure of the disk into a message, which names the file on show rather than a hidden one."""
    try:
        yield
    except OSError as error:
        shown = (name for name in (error.filename, error.filename2) if name and STAGE not in str(name))
        raise InputError(f"Cannot write {next(shown, path)}: {error.strerror or error}.") from error
