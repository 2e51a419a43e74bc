"""A study whose files are association statistics and an LD panel."""

import re
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ess_core.data.base import Data
from ess_core.data.files import FileReport, ReportProgress, no_progress
from ess_core.data.options import SUMMARY_OPTIONS, Options, Provenance
from ess_core.data.study import Study
from ess_core.data.summaries.association_file import AssociationFile
from ess_core.data.summaries.columns import ColumnLayout
from ess_core.data.summaries.data import SummaryData
from ess_core.data.summaries.locus import RegionRows, read_locus
from ess_core.data.summaries.panel import Panel
from ess_core.data.summaries.preparing import summary_data
from ess_core.data.weights import Weights
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import count, shorten, some

OPTIONS = (*SUMMARY_OPTIONS, "exclude", "min_maf", "region", "favour", "favour_by")
_ENDINGS = re.compile(
    r"(\.(b?gz|bz2|xz|txt|[ct]sv|tbl|vcf|z|ma|sumstats|regenie|fastgwa|q?assoc|glm\.\w+|hybrid))+$", re.I
)
_TRAITS_LISTED = 10


class StudyWithoutSamples(Study):
    """A study that has no tables, and so offers no covariates, samples or kinship to choose among."""

    def __init__(self, files: Sequence[FileReport] = (), parsed: dict[Any, Any] | None = None) -> None:
        self.predictors, self.files, self.parsed = (), tuple(files), parsed or {}

    def covariates_for(self, response: str | None, options: Options) -> tuple[str, ...]:
        return ()

    @cached_property
    def sample_ids(self) -> pd.Index:
        return pd.Index([], dtype=object)


class HeldSummaries(StudyWithoutSamples):
    """Data that come without their files, as from a saved run. They can be run again, but not changed."""

    def __init__(self, data: Data) -> None:
        super().__init__()
        self._data, self.options = data, data.options

    @property
    def responses(self) -> pd.Index:
        return pd.Index([self._data.response_name], dtype=object)

    @property
    def default_response(self) -> str:
        return self._data.response_name

    def dataset(  # type: ignore[override]
        self, response: str, options: Options | None = None, progress: ReportProgress | None = None
    ) -> Data:
        if (options or Options()) != self.options:
            raise InputError(
                "These summary statistics are already prepared. Load their files to change them."
            )
        return self._data


class SummaryStudy(StudyWithoutSamples):
    """A study of summary statistics. They are read when data are asked for, since only one region is held."""

    def __init__(
        self,
        statistics: AssociationFile,
        panel: Panel | None,
        weights: Weights | None,
        files: Sequence[FileReport],
        parsed: dict[Any, Any],
    ) -> None:
        super().__init__(files, parsed)
        self._statistics, self._panel, self.weights = statistics, panel, weights
        self._traits = list(statistics.vcf_traits)
        self._latest: tuple[object, RegionRows] | None = None

    @property
    def responses(self) -> pd.Index:
        """The traits that the file names, as far as it has been read, or else the file's own name."""
        return pd.Index(self._traits or [_ENDINGS.sub("", self._statistics.file.label) or "y"], dtype=object)

    @property
    def default_response(self) -> str:
        return str(self.responses[0])

    def dataset(  # type: ignore[override]
        self, response: str, options: Options | None = None, progress: ReportProgress | None = None
    ) -> SummaryData:
        """Make the data.

        `response` picks a trait if the file has several, and otherwise only names the result.
        """
        options, source = options or Options(), self._statistics.file.label
        check_options(options)
        layout = self._statistics.layout(options.columns, response)
        if (panel := self._panel) is None:
            raise InputError(
                f"{source} holds summary statistics, which need LD. Add the genotypes of a reference panel, "
                "or a matrix of correlations (--ld).",
                "ld",
            )
        locus = self._locus(layout, options.region, lambda: panel.places, progress or no_progress)
        locus, response = self._of_one_trait(locus, response)
        data = summary_data(source, locus, panel, response, options, self.weights, layout.units)
        used = (replace(r.file, content=None, role=r.role) for r in self.files if r.role != "ignored")
        read = f"Read {count(len(locus.rows), 'variant')} from {source}, as {layout.convention}"
        allele = layout.titles.get("effect_allele")
        notes = (f"{read}, with effects of the allele in {allele}." if allele else f"{read}.", *data.notes)
        return replace(data, notes=notes, provenance=Provenance(tuple(used), response, options))

    def _locus(
        self,
        layout: ColumnLayout,
        region: str | None,
        places: Callable[[], pd.DataFrame],
        progress: ReportProgress,
    ) -> RegionRows:
        latest = self._latest
        if latest is None or latest[0] != (layout, region):
            blocks = self._statistics.blocks(layout, progress)
            self._latest = latest = (
                (layout, region),
                read_locus(self._statistics.file.label, blocks, region, places),
            )
        return latest[1]

    def _of_one_trait(self, locus: RegionRows, response: str) -> tuple[RegionRows, str]:
        rows, traits = locus.rows, list(self._statistics.vcf_traits)
        if "trait" in rows:
            strongest = rows["z"].abs().groupby(rows["trait"]).max().sort_values(ascending=False)
            self._traits = traits = list(map(str, strongest.index))
        if len(traits) < 2:
            return locus, response
        if response not in traits:
            raise InputError(
                f"{self._statistics.file.label} has several traits: {some(traits)}. Choose one.",
                "response",
                [Answer(shorten(trait), {"response": trait}) for trait in traits[:_TRAITS_LISTED]],
            )
        return (locus._replace(rows=rows[rows["trait"] == response]) if "trait" in rows else locus), response


def check_options(options: Options) -> None:
    """Refuse a choice that needs samples."""
    plain = Options()
    for name in (field.name for field in fields(Options) if field.name not in OPTIONS):
        if getattr(options, name) not in (getattr(plain, name), (), "none"):
            raise InputError(
                f"Summary statistics have no samples, so {name.replace('_', ' ')} cannot be set.", name
            )
