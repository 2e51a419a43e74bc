"""The record of finished work: a line of JSON for each outcome, only ever added to."""

import json
import os
from dataclasses import asdict
from pathlib import Path

from ess_core.scan.outcome import Outcome
from ess_core.support.errors import InputError


def line_of(outcome: Outcome) -> bytes:
    return json.dumps(asdict(outcome), allow_nan=False).encode() + b"\n"


class OutcomeJournal:
    """A scan's journal.

    Any number of processes may read while one writes. Of two lines with one name, the later counts.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.outcomes: dict[str, Outcome] = {}
        self._bytes_read = self._lines_read = 0

    def catch_up(self) -> bool:
        """Read the new lines, and say whether there were any. A line without its end is left for later."""
        try:
            with self.path.open("rb") as file:
                file.seek(self._bytes_read)
                lines = file.read().split(b"\n")[:-1]
        except FileNotFoundError:
            return False
        for line in lines:
            outcome = self._parse(line)
            self.outcomes[outcome.name] = outcome
            self._bytes_read += len(line) + 1
            self._lines_read += 1
        return bool(lines)

    def is_finished(self, name: str) -> bool:
        """Say whether a name has its result. A failure does not count, since its cause may have passed."""
        return name in self.outcomes and not self.outcomes[name].failed

    def append(self, outcome: Outcome) -> None:
        """Add a line, and return once it is on the disk. Hold the folder's lock."""
        self.catch_up()
        try:
            with self.path.open("ab") as file:
                file.truncate(self._bytes_read)  # the line that a kill or a full disk cut short
                file.write(line_of(outcome))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {error.strerror or error}.") from error
        self.catch_up()

    def _parse(self, line: bytes) -> Outcome:
        try:
            return Outcome.from_json(json.loads(line))
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InputError(
                f"Line {self._lines_read + 1:,} of {self.path} is damaged. "
                "Delete that line, and its work will be done again."
            ) from None
