"""Replace several files of a folder together, so that a failure or a kill never mixes old ones with new.

A change has four steps:

1. The new files are written to a hidden folder. The first of them is the key, such as run.ess.
2. The old files, but for the key, are moved into that folder.
3. The key replaces its namesake in one rename. This is the moment at which the change happens.
4. The other new files are moved out.

So the files on show always belong to the key that is on show. If the key is still in the hidden folder, the
change has not happened and the old files go back. If it is not, the new ones come out. `settle` does just
that, whether as step 4, after a failure, or for the next command after a kill.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote, unquote

STAGE = ".ess-change"
_NEW, _OLD = "new", "old"


class Change:
    """One change to a folder whose lock is held. Names are relative to it, with / after a subfolder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._staged: dict[str, Path] = {}

    @contextmanager
    def staging(self, name: str) -> Iterator[BinaryIO]:
        """Open a new file to write and read. The files will appear in the order in which they were staged."""
        path = self._staged[name] = self._hidden(_NEW, len(self._staged), name)
        path.parent.mkdir(exist_ok=True)
        with path.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())

    def commit(self, outgoing: Sequence[str]) -> None:
        """Do steps 2 and 3. `outgoing` names the old files, in the order in which they once appeared."""
        key, staged_key = next(iter(self._staged.items()))
        for place, name in reversed(list(enumerate(outgoing))):
            if name != key:
                (self._folder / name).replace(self._hidden(_OLD, place, name))
        (self._folder / key).parent.mkdir(exist_ok=True)
        staged_key.replace(self._folder / key)

    def _hidden(self, side: str, place: int, name: str) -> Path:
        return self._folder / STAGE / f"{side}-{place:04}-{quote(name, safe='')}"


def settle(folder: Path) -> None:
    """Finish or undo the change that was under way, if any. This too may be cut short and done again."""
    stage = folder / STAGE
    if stage.is_symlink() or not stage.is_dir():
        return
    new, old = (sorted(stage.glob(f"{side}-[0-9][0-9][0-9][0-9]-*")) for side in (_NEW, _OLD))
    has_happened = not any(stage.glob(f"{_NEW}-0000-*"))
    for hidden in new if has_happened else old:
        place = folder / _name_of(hidden)
        # After a kill, the user may have put a file of their own there.
        if is_inside(_name_of(hidden)) and not os.path.lexists(place):
            place.parent.mkdir(exist_ok=True)
            hidden.replace(place)
    for hidden in (*old, *reversed(new)):  # The key goes last, or the rest would look due to come out.
        hidden.unlink(missing_ok=True)
    emptied = {(folder / name).parent for name in map(_name_of, old) if is_inside(name)} - {folder}
    for subfolder in (*emptied, stage):
        with suppress(OSError):
            subfolder.rmdir()


def is_inside(name: str) -> bool:
    """Whether a name stays in its folder. A folder that came from someone else may list any."""
    return bool(name) and not Path(name).anchor and ".." not in Path(name).parts


def _name_of(hidden: Path) -> str:
    return unquote(hidden.name.split("-", 2)[2])
