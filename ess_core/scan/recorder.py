"""Keep a scan's folder up to date as its traits finish."""

import time
from contextlib import suppress
from functools import partial

from ess_core.annotation.genes import Annotation
from ess_core.data.study import Study
from ess_core.scan.code_version import CODE_VERSION
from ess_core.scan.folder import (
    DATA,
    EXTRA_FILES,
    JOURNAL,
    MANIFEST,
    SCAN_FILES,
    SIGNALS,
    TRAITS,
    write_study,
)
from ess_core.scan.journal import OutcomeJournal, line_of
from ess_core.scan.manifest import Manifest
from ess_core.scan.outcome import Outcome
from ess_core.scan.results import ScanResults
from ess_core.scan.tables import signal_table, trait_table
from ess_core.scan.withholding import without_other_phenotypes
from ess_core.scan.work import TraitWork
from ess_core.support.errors import InputError
from ess_core.support.output.folder import Content, OutputFolder
from ess_core.support.spreadsheet import EXCEL_FOLDER, to_csv
from ess_core.support.wording import count, some

_LEAST_SECONDS_BETWEEN_TABLES = 1.0
_SHARE_OF_TIME_FOR_TABLES = 0.01


def scan_to_continue(output: OutputFolder, *, overwrite: bool) -> Manifest | None:
    """Read the manifest of the folder's scan, unless it has none or that is to be replaced.

    Raises:
        InputError: If the folder holds a run, or a file of the user's under a name that a scan needs.
    """
    found = output.files()
    for name in found:
        if name.removeprefix(f"{EXCEL_FOLDER}/") not in (*SCAN_FILES, *EXTRA_FILES):
            raise InputError(
                f"{output.path} already holds {name}, which is not part of a scan. Choose another folder.",
                "folder",
            )
    output.check_free(SCAN_FILES)
    if overwrite or not found:
        return None
    if MANIFEST not in found:
        raise InputError(
            f"{output.path} holds a scan without its {MANIFEST}. Choose another folder.", "overwrite"
        )
    return Manifest.read(output.path / MANIFEST)


class ScanRecorder:
    """Writes one scan to its locked folder: first the manifest and the data, and then each outcome.

    A scan that is to replace another writes nothing until a trait has a result. So a scheduler that cannot
    be reached, or a setting under which every trait fails, does not cost the user the earlier scan.
    """

    def __init__(
        self,
        output: OutputFolder,
        given: Study,
        work: TraitWork,
        traits: list[str],
        earlier: Manifest | None,
        annotation: Annotation | None = None,
    ) -> None:
        """The `traits` include the earlier scan's. The `given` study still has what is excluded."""
        self._output, self._study = output, work.study
        self._manifest = Manifest.of(work.study, work.plan, traits)
        self._journal = OutcomeJournal(output.path / JOURNAL)
        self._results = ScanResults(output.path, self._manifest, self._journal, self._study, annotation)
        _ = self._results.placed_genes  # An annotation that does not fit is refused before any work.
        self._held_back: list[Outcome] | None = None  # while the folder still holds another scan
        self._tables_due = 0.0
        if earlier is not None:
            is_same = not earlier.holds_excluded or given is work.study
            self._continue(earlier, self._manifest if is_same else Manifest.of(given, work.plan, traits))
        elif output.files():
            self._held_back = []
        else:
            self._begin([])

    def is_finished(self, name: str) -> bool:
        return self._journal.is_finished(name)

    def stale_note(self) -> tuple[str, ...]:
        """Say which of the folder's results were worked out by other code than this, if any were."""
        finished = (outcome for outcome in self._journal.outcomes.values() if not outcome.failed)
        others = [outcome.code_version for outcome in finished if outcome.code_version != CODE_VERSION]
        note = (
            f"The folder keeps {count(len(others), 'trait')} from ESS Explorer {some(sorted(set(others)))}, "
            f"and this is {CODE_VERSION}. To analyse all with one version, start the scan afresh."
        )
        return (note,) if others else ()

    def add(self, outcome: Outcome) -> None:
        """Record an outcome. The tables follow about once a second, at a bounded share of the time."""
        if self._held_back is not None:
            self._held_back.append(outcome)
            if not outcome.failed:
                self._begin(self._held_back)
            return
        self._journal.append(outcome)
        if (started := time.monotonic()) >= self._tables_due:
            with suppress(InputError):  # Windows cannot replace a file that is open in a spreadsheet
                self.write_tables()
            pause = (time.monotonic() - started) / _SHARE_OF_TIME_FOR_TABLES
            self._tables_due = started + max(_LEAST_SECONDS_BETWEEN_TABLES, pause)

    def write_tables(self) -> None:
        if self._held_back is None:
            self._journal.catch_up()
            self._output.update(self._tables(self._journal.outcomes))

    def results(self) -> ScanResults:
        """Give the scan as the folder has it. It is an InputError if the folder still holds the other."""
        if self._held_back is not None:
            why = "".join(f" {outcome.name} failed. {outcome.reason}" for outcome in self._held_back[:1])
            raise InputError(f"No trait has a result, so {self._output.path} keeps its earlier scan.{why}")
        return self._results

    def _begin(self, outcomes: list[Outcome]) -> None:
        lines, tables = b"".join(map(line_of, outcomes)), self._tables({each.name: each for each in outcomes})
        self._output.replace({**self._description(), JOURNAL: lines, **tables})
        self._held_back = None
        self._journal.catch_up()

    def _continue(self, earlier: Manifest, later: Manifest) -> None:
        self._journal.catch_up()
        finished = list(filter(self._journal.is_finished, earlier.traits))
        try:
            earlier.check_continued_by(later, finished)
        except InputError as error:
            raise InputError(
                f"{self._output.path} holds a scan with {error}. Choose another folder.", "overwrite"
            ) from None
        self._output.update(self._description())

    def _description(self) -> dict[str, Content]:
        stored = without_other_phenotypes(self._study, self._manifest.plan.options, self._manifest.traits)
        return {MANIFEST: self._manifest.content(), DATA: partial(write_study, stored)}

    def _tables(self, known: dict[str, Outcome]) -> dict[str, Content]:
        outcomes = [known[name] for name in self._manifest.traits if name in known]
        return {
            TRAITS: to_csv(trait_table(outcomes)),
            SIGNALS: to_csv(signal_table(outcomes, self._results.places)),
        }
