"""A scan's folder, read into the shapes that the tab draws."""

import threading
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ess_core.annotation.genes import Annotation
from ess_core.data.study import Study
from ess_core.scan.folder import JOURNAL, MANIFEST
from ess_core.scan.outcome import Outcome
from ess_core.scan.results import ScanResults
from ess_core.scan.tables import signal_table, trait_table
from ess_core.scan.trait_places import TraitPlaces


@dataclass(frozen=True, eq=False)
class ScanSurvey:
    """The folder at one moment.

    Attributes:
        traits: The table of traits.csv.
        signals: That of signals.csv, with each lead's `window`.
        places: None without a marker map.
    """

    results: ScanResults
    outcomes: list[Outcome]
    traits: pd.DataFrame
    signals: pd.DataFrame
    tally: pd.DataFrame
    places: TraitPlaces | None

    @property
    def has_places(self) -> bool:
        return self.places is not None and len(self.places.places) > 0


class WatchedFolder:
    """A scan's folder, whoever is writing to it."""

    def __init__(self, folder: Path, study: Study | None = None) -> None:
        self.folder = folder
        self._manifest_time = self.stamp()[0]
        self._results = ScanResults.open(folder, study)
        self._reading = threading.Lock()
        self._placed: tuple[object, TraitPlaces | None] = (None, None)

    def stamp(self) -> tuple[int, ...]:
        """Changes when there is something new."""
        paths = (self.folder / MANIFEST, self.folder / JOURNAL)
        manifest, journal = (path.stat() if path.is_file() else None for path in paths)
        return manifest.st_mtime_ns if manifest else 0, journal.st_size if journal else 0

    def survey(self, annotation: Annotation | None) -> ScanSurvey:
        """Slow for a large scan, and safe on any thread."""
        with self._reading:
            if (changed := self.stamp()[0]) != self._manifest_time:
                self._results, self._manifest_time = ScanResults.open(self.folder), changed
            results = self._results
            results.journal.catch_up()
            outcomes, windows = results.outcomes, results.windows
            if self._placed[0] != (results, annotation) and windows.marker_map is not None:
                traits = list(results.manifest.traits)
                found = TraitPlaces.of(traits, results.study, windows.marker_map, annotation)
                self._placed = ((results, annotation), found)
            places = None if windows.marker_map is None else self._placed[1]
        signals = signal_table(outcomes, places)
        signals["window"] = windows.holding(signals["lead"])
        return ScanSurvey(results, outcomes, trait_table(outcomes), signals, windows.tally(signals), places)
