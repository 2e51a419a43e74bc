"""A study's large matrices for one choice of samples. The latest are kept, for the next response."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ess_core.data.cleaning.filling import Filling, filling_for
from ess_core.data.cleaning.matching import Samples
from ess_core.data.cleaning.predictors import Cleaned, clean_predictors
from ess_core.data.cleaning.sexes import Sexes
from ess_core.data.cleaning.twins import Originals, originals
from ess_core.data.dataset import Kinship, Predictors
from ess_core.data.files import ReportProgress, no_progress
from ess_core.data.kinship.leaving_out import by_chromosome
from ess_core.data.kinship.matrix import check_kinship_size, kinship_from_markers, kinship_from_table
from ess_core.data.options import FROM_MARKERS, Impute, Options
from ess_core.data.table import Table
from ess_core.data.weights import Weights
from ess_core.support.arrays import Ints


@dataclass(eq=False)
class Matrices:
    predictors: Sequence[Table]
    maps: Sequence[pd.DataFrame]
    given_kinship: Table | None
    weights: Weights | None
    samples: Samples
    sexes: Sexes

    def __post_init__(self) -> None:
        self._latest: tuple[object, Cleaned] | None = None
        self._fillings: dict[Impute | None, list[Filling]] = {}  # They serve every choice of samples.
        self._latest_kinship: tuple[object, Kinship] | None = None
        self._everywhere: Matrices | None = None
        self._kinship_lock = threading.Lock()
        self._originals: dict[frozenset[str], Originals] = {}

    def originals(self, reserved: frozenset[str]) -> Originals:
        """Find for each sample the first that it is a copy of. The `reserved` columns do not count."""
        if reserved not in self._originals:
            tables = [(table, self.samples.places[table]) for table in self.predictors]
            self._originals[reserved] = originals(tables, reserved)
        return self._originals[reserved]

    def cleaned(
        self, rows: Ints, reserved: frozenset[str], options: Options, progress: ReportProgress
    ) -> Cleaned:
        key = _cleaning_key(rows, reserved, options)
        latest = self._latest  # read once, as another thread may replace it
        if latest is None or latest[0] != key:
            self._latest = latest = None  # free the old matrix before making the next
            tables = [(table, self.samples.places[table][rows]) for table in self.predictors]
            zeros = () if self.weights is None else self.weights.zeros
            maps = self.maps
            if options.impute not in self._fillings:
                self._fillings[options.impute] = [
                    filling_for(t, maps, options.impute, self.sexes.groups_in) for t in self.predictors
                ]
            fillings = self._fillings[options.impute]
            self._latest = latest = (
                key,
                clean_predictors(tables, maps, reserved, zeros, options, progress, fillings),
            )
        return latest[1]

    def genome(self, rows: Ints, reserved: frozenset[str], options: Options) -> Predictors:
        """Return the predictors that there would be without the region."""
        if self._everywhere is None:  # apart, so that the region's matrix and this one are both kept
            self._everywhere = replace(self)
        return self._everywhere.cleaned(rows, reserved, replace(options, region=None), no_progress).predictors

    def kinship(
        self, rows: Ints, reserved: frozenset[str], options: Options, progress: ReportProgress
    ) -> Kinship | None:
        """Return the kinship to use.

        Responses with the same samples get one object, and share its decomposition.
        """
        given = self.given_kinship if options.kinship is None else None
        if given is None and options.kinship not in FROM_MARKERS:
            return None
        check_kinship_size(len(rows), 0)
        everywhere = replace(options, region=None)
        key = rows.tobytes() if given else (_cleaning_key(rows, reserved, everywhere), options.kinship)
        with self._kinship_lock:
            if self._latest_kinship is None or self._latest_kinship[0] != key:
                self._latest_kinship = None
                if given:
                    made = kinship_from_table(given, self.samples.places[given][rows])
                else:
                    cleaned = self.cleaned(rows, reserved, everywhere, progress)
                    made = kinship_from_markers(cleaned.predictors, progress)
                    if options.kinship == "loco":
                        made = by_chromosome(made, cleaned.marker_map, cleaned.account)
                self._latest_kinship = (key, made)
            return self._latest_kinship[1]


def _cleaning_key(rows: Ints, reserved: frozenset[str], options: Options) -> object:
    """Equal for two data sets that have the same predictors."""
    bearing = replace(
        options,
        more_responses=(),
        covariates=None,
        interact=None,
        transform=None,
        favour=None,
        favour_by=1,
        kinship=None,
    )
    return rows.tobytes(), reserved, bearing
