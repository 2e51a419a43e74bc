"""A scan's folder, opened for reading. Another process may still be adding to it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from ess_core.annotation.genes import Annotation
from ess_core.annotation.placing import PlacedGenes, place_genes
from ess_core.data.marker_map import in_region, map_for
from ess_core.data.study import Study
from ess_core.results.result import Result
from ess_core.scan.folder import DATA, JOURNAL, MANIFEST, read_stored_study
from ess_core.scan.gene_table import scan_gene_table
from ess_core.scan.hotspots import Windows
from ess_core.scan.journal import OutcomeJournal
from ess_core.scan.manifest import Manifest
from ess_core.scan.outcome import Outcome
from ess_core.scan.summarising import rounded
from ess_core.scan.tables import signal_table, trait_table
from ess_core.scan.trait_places import TraitPlaces
from ess_core.scan.withholding import without_excluded
from ess_core.scan.work import TraitWork
from ess_core.support.errors import InputError
from ess_core.support.output.folder import recover
from ess_core.support.wording import count, suggestion

_NOT_THE_SAME = (
    "The scan was made by another version or on another kind of processor, so this run differs from "
    "the scan's by Monte Carlo error."
)


class ScanResults:
    """What `scan` returns. It shows the journal as it was at its last `catch_up`.

    docs/reference/api.md lists what is public: `traits`, `signals`, `genes`, `hotspots` and `result`.
    """

    def __init__(
        self,
        folder: Path,
        manifest: Manifest,
        journal: OutcomeJournal,
        study: Study,
        annotation: Annotation | None = None,
    ) -> None:
        self.folder, self.manifest, self.journal, self.study = folder, manifest, journal, study
        self.annotation = annotation

    def __repr__(self) -> str:
        credible = sum(each.strength == "credible" for outcome in self.outcomes for each in outcome.signals)
        return f"<A scan of {count(len(self.outcomes), 'trait')}, with {count(credible, 'signal')}>"

    @classmethod
    def open(cls, folder: Path, study: Study | None = None) -> "ScanResults":
        """Read the scan in a folder. A caller who has its study in memory can spare the reading of that."""
        recover(folder)
        manifest, journal = Manifest.read(folder / MANIFEST), OutcomeJournal(folder / JOURNAL)
        journal.catch_up()
        return cls(folder, manifest, journal, study or read_stored_study(folder / DATA))

    @property
    def outcomes(self) -> list[Outcome]:
        """The outcomes in the order of the traits, not that in which they finished."""
        known = self.journal.outcomes
        return [known[name] for name in self.manifest.traits if name in known]

    @property
    def traits(self) -> pd.DataFrame:
        return trait_table(self.outcomes)

    @property
    def signals(self) -> pd.DataFrame:
        return signal_table(self.outcomes, self.places)

    @property
    def genes(self) -> pd.DataFrame:
        if self.placed_genes is None:
            raise InputError("This scan was given no annotation. Give one as genes.", "genes")
        return scan_gene_table(self.signals, self.placed_genes)

    @property
    def hotspots(self) -> pd.DataFrame:
        """A row for each stretch where more traits have a signal than chance explains, the most first."""
        tally = self.windows.tally(self.signals)
        found = tally[tally.pop("is_hotspot")]
        return found.sort_values("traits", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def placed_genes(self) -> PlacedGenes | None:
        """The annotation on the scan's map. It is an InputError if the two do not fit."""
        return None if self.annotation is None else place_genes(self.annotation, self.windows.marker_map)

    @cached_property
    def places(self) -> TraitPlaces | None:
        """Where the traits lie. None without a marker map."""
        marker_map = self.windows.marker_map
        if marker_map is None:
            return None
        return TraitPlaces.of(list(self.manifest.traits), self.study, marker_map, self.annotation)

    @cached_property
    def windows(self) -> Windows:
        """The windows over all candidate predictors, since a trait that lacks samples may lose some."""
        study, options = self.study, self.manifest.plan.options
        labelled = (table.marker_map for table in study.predictors if table.marker_map is not None)
        names = study.predictor_names.difference([*options.exclude, *(options.covariates or ())], sort=False)
        marker_map = map_for(names, [*study.maps, *labelled])
        if options.region is not None and marker_map is not None:
            marker_map = marker_map[in_region(marker_map, options.region)]
        return Windows.of(names if marker_map is None else marker_map.index, marker_map)

    @cached_property
    def _analysed(self) -> Study:
        """The study as the scan saw it. One that a caller gave still has what is excluded."""
        if self.manifest.holds_excluded:
            return self.study
        return without_excluded(self.study, self.manifest.plan.options, self.manifest.traits)

    def result(self, trait: str, cancelled: Callable[[], bool] = lambda: False) -> Result:
        """The trait's whole run, sampled again from its seed to the sweep where it ended."""
        outcome = self.journal.outcomes.get(trait)
        if outcome is None:
            others = suggestion(trait, self.journal.outcomes)
            raise InputError(f"The scan has no result for {trait!r}. {others}", "trait")
        if outcome.sweeps is None:
            raise InputError(f"{trait} failed. {outcome.reason}", "trait")
        plan = replace(self.manifest.plan, time_limit=None)
        if outcome.stop_reason == "time-limit":
            plan = replace(plan, settings=replace(plan.settings, sweeps=outcome.sweeps))
        result = TraitWork(plan, self._analysed).sample(trait, cancelled, threads=None).result()
        record = result.record
        if (record.kept, rounded(record.inclusion.max())) != (outcome.sweeps, outcome.top_pip):
            record = replace(record, notices=(*record.notices, _NOT_THE_SAME))
        # With the usual time limit, like any other run that is carried on or repeated.
        return replace(
            result, record=record, settings=replace(result.settings, time_limit=plan.settings.time_limit)
        )
