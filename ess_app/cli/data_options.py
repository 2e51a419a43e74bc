"""The flags that say which data to use, shared by the commands. Light to import, for `ess --help`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from ess_app.cli.flags import DATA, OPTIONAL, READING
from ess_app.cli.overrides import is_for_columns, override_for
from ess_app.session.favouring import region_to_favour
from ess_app.session.saved import is_saved_run
from ess_app.text.command_line import split_entries, split_names
from ess_core.data.files import OVERRIDES, InputFile, ReportProgress, Role
from ess_core.data.options import KINSHIP_CHOICES, Copies, DateOrder, Family, Impute, Options, Transform
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_core.annotation.genes import Annotation
    from ess_core.data.dataset import Dataset
    from ess_core.data.study import Study


_Files = Annotated[tuple[Path, ...], DATA, OPTIONAL]
_Names = Annotated[tuple[str, ...], DATA, OPTIONAL]
_Override = Annotated[tuple[str, ...], READING, OPTIONAL]


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """Which data to use.

    Parameters
    ----------
    phenotypes
        A file of responses, matched to the predictors by sample ID.
    more_predictors
        Another file of predictors, such as the next chromosome. May be repeated.
    exclude
        Columns that are not predictors, as A,B.
    include
        Measurements in a table of genotypes that are predictors too, and not other traits, as A,B.
    exclude_samples
        Samples to leave out, by their IDs, as A,B.
    covariates
        Columns that are always in the model, as A,B. By default, all those of the covariate file.
    interact
        A covariate, such as sex, that the effects may depend on. It is added to the covariates.
    covariate_file
        A file of covariates.
    map
        A file with each marker's chromosome and position.
    kinship
        Allow for relatedness: markers, to work it out from them; loco, to search each chromosome with
        kinship from the others; none; or a file with a kinship matrix.
    min_maf
        Leave out markers whose minor allele frequency is below this.
    max_missing
        Leave out predictors that lack more than this share of their values.
    impute
        Fill missing genotypes from their neighbours on the map, or with the mean. By default from
        neighbours in a cross of R/qtl or R/qtl2, or where a signal would lean on the mean.
    region
        Use one chromosome (4) or part of one (4:20-35.5), in the units of the map.
    weights
        A file of prior weights, with columns for predictor and weight. Unlisted predictors get 1, or
        the median if the weights are far from 1.
    favour
        Raise the prior weight of the markers on one chromosome (4) or part of one (4:20-35.5).
        In `ess run` with --genes, it may name a gene.
    favour_by
        The factor by which --favour raises it.
    transform
        Transform the response.
    family
        The model for the response: binary (logistic) or normal. By default one with two values is binary.
    case
        The value of a binary response that marks the cases. By default the larger number, a word such as
        yes, or else the rarer label.
    average_repeats
        Average the rows that have the same ID, such as the plots of a line.
    trial
        The columns that say which trial a row is from, as A,B. The averages allow for the trials.
        By default they are detected; none gives plain means.
    where
        Use only the rows with this value in a column, as trait=yield or year=2022,2023.
    groups
        Columns whose numbers or dates are labels, as A,B. A covariate with a few whole numbers is by default.
    numbers
        Columns whose numbers are amounts as they stand, and neither labels nor codes for missing, as A,B.
    dates
        The order of day and month, where the dates do not show it.
    copies
        Whether samples with the same predictors are averaged, or kept as independent.
    format
        The format, where it is not detected: text, workbook, vcf-dosage, or another of
        docs/reference/data.md.
    orientation
        Where a table has its samples: rows or columns.
    sheet
        The sheet of a workbook.
    id_column
        The column of sample IDs, or none.
    ids
        Whether IDs that differ in case, leading zeros or punctuation are matched: alike or exact.
    decimal
        The decimal mark: point or comma.
    encoding
        The text encoding, such as cp1250.
    missing
        More codes for a missing value, as in --missing=-1,-3; or in one column, as in --missing age=999.
    genotype_codes
        The codes for 0, 1, 2 or more copies of an allele, as A,H,B. Any other is missing.
    """

    phenotypes: _Files = ()
    more_predictors: _Files = ()
    exclude: _Names = ()
    include: _Names = ()
    exclude_samples: _Names = ()
    covariates: _Names = ()
    interact: Annotated[str | None, DATA] = Options.interact
    covariate_file: _Files = ()
    map: _Files = ()
    kinship: Annotated[str | None, DATA] = Options.kinship
    min_maf: Annotated[float, DATA] = Options.min_maf
    max_missing: Annotated[float, DATA] = Options.max_missing
    impute: Annotated[Impute | None, DATA] = Options.impute
    region: Annotated[str | None, DATA] = Options.region
    weights: _Files = ()
    favour: Annotated[str | None, DATA] = Options.favour
    favour_by: Annotated[float, DATA] = Options.favour_by
    transform: Annotated[Transform | None, DATA] = Options.transform
    family: Annotated[Family | None, DATA] = Options.family
    case: Annotated[str | None, DATA] = Options.case
    average_repeats: Annotated[bool, DATA, OPTIONAL] = Options.average_repeats
    trial: _Names = ()
    where: _Names = ()
    groups: _Names = ()
    numbers: _Names = ()
    dates: Annotated[DateOrder | None, DATA] = Options.dates
    copies: Annotated[Copies | None, DATA] = Options.copies
    format: _Override = ()
    orientation: _Override = ()
    sheet: _Override = ()
    id_column: _Override = ()
    ids: _Override = ()
    decimal: _Override = ()
    encoding: _Override = ()
    missing: _Override = ()
    genotype_codes: _Override = ()

    def _plain_files(self, predictors: Path | str) -> list[InputFile]:
        paths: dict[Role, Sequence[Path | str]] = {
            "predictors": (predictors, *self.more_predictors),
            "phenotypes": self.phenotypes,
            "covariates": self.covariate_file,
            "map": self.map,
            "kinship": () if self.kinship is None or self.kinship in KINSHIP_CHOICES else (self.kinship,),
            "weights": self.weights,
        }
        return [InputFile(str(path), role=role) for role, group in paths.items() for path in group]

    def files(self, predictors: Path | str, panel: Sequence[InputFile] = ()) -> list[InputFile]:
        """List the files with their roles.

        Beside a `panel` of LD, the first file holds summary statistics.
        """
        first, *others = self._plain_files(predictors)
        files = [replace(first, role="statistics") if panel else first, *panel, *others]
        given = {name: getattr(self, name) for name in OVERRIDES}
        given["missing"] = [text for text in self.missing if not is_for_columns(text, files)]
        if saved := next(filter(is_saved_run, files), None):
            raise InputError(f"{saved.name} is a saved run, not a data file. Open it with: ess {saved.name}")

        def overrides(file: InputFile) -> dict[str, Any]:
            return {name: override_for(file, name, texts, files) for name, texts in given.items()}

        return [replace(file, **overrides(file)) for file in files]

    def options(self, predictors: Path | str = "") -> Options:
        """Return the options. The `predictors` tell a code that is aimed at them from one for a column."""
        files = self._plain_files(predictors)
        if self.favour is None and self.favour_by != Options.favour_by:
            raise InputError("--favour-by needs a region to favour (--favour).")
        return Options(
            exclude=split_names(self.exclude),
            exclude_samples=split_names(self.exclude_samples),
            covariates=split_names(self.covariates) or None,
            kinship=next((choice for choice in KINSHIP_CHOICES if choice == self.kinship), None),
            interact=self.interact,
            min_maf=self.min_maf,
            max_missing=self.max_missing,
            impute=self.impute,
            region=self.region,
            favour=self.favour,
            favour_by=self.favour_by,
            transform=self.transform,
            family=self.family,
            case=self.case,
            average_repeats=self.average_repeats,
            trial=split_names(self.trial),
            include=split_names(self.include),
            where=split_entries(self.where),
            groups=split_names(self.groups),
            numbers=split_names(self.numbers),
            missing=split_entries([text for text in self.missing if is_for_columns(text, files)]),
            dates=self.dates,
            copies=self.copies,
        )

    def study(
        self, predictors: Path | str, response: str | None = None, progress: ReportProgress | None = None
    ) -> "Study":
        from ess_core.data.loading import read_study

        return read_study(self.files(predictors), response=response, progress=progress)

    def load(
        self,
        predictors: Path | str,
        response: str,
        progress: ReportProgress | None = None,
        annotation: "Annotation | None" = None,
    ) -> "Dataset":
        from ess_app.session.responses import study_with_responses

        options = self.options(predictors)  # a bad option is refused before a long read
        study, (first, *others) = study_with_responses(self.files(predictors), response, progress)
        return dataset_favouring(study, first, options.joined_by(others), annotation, progress)


def dataset_favouring(
    study: "Study",
    response: str,
    options: Options,
    annotation: "Annotation | None",
    progress: ReportProgress | None,
) -> "Dataset":
    """Cut a study's data. With an annotation, the region to favour may be the name of a gene."""
    from ess_core.annotation.placing import place_genes

    if options.favour is not None and annotation is not None:
        marker_map = study.dataset(response, replace(options, favour=None), progress).marker_map
        region = region_to_favour(options.favour, place_genes(annotation, marker_map))
        options = replace(options, favour=region)
    return study.dataset(response, options, progress)
