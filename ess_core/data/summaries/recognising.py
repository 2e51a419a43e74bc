"""Tell whether a user's files are summary statistics with their LD, and if so read them as that."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ess_core.data.files import FileReport, InputFile, ReportProgress
from ess_core.data.readers.detect import read_file
from ess_core.data.study import Study
from ess_core.data.summaries.association_file import AssociationFile, is_association_file
from ess_core.data.summaries.matrix_file import is_list_of_variants, is_matrix_file, read_matrix
from ess_core.data.summaries.panel import GenotypePanel, Panel
from ess_core.data.summaries.study import SummaryStudy
from ess_core.data.weights import Weights, is_table_of_weights
from ess_core.support.errors import InputError
from ess_core.support.wording import some

ReadSamples = Callable[[Sequence[InputFile]], Study]


def summary_study(
    files: Sequence[InputFile], read_samples: ReadSamples, progress: ReportProgress
) -> SummaryStudy | None:
    """Read files as summary statistics and LD, or return None if they are not.

    Statistics beside genotypes and their phenotypes are only an earlier analysis.
    """
    undecided = [file for file in files if file.role is None and file.format is None]
    is_stated = any(file.role in ("statistics", "ld") for file in files)
    statistics = [file for file in files if file.role == "statistics"]
    statistics = statistics or [file for file in undecided if is_association_file(file, beside_ld=is_stated)]
    if not statistics and len(undecided) == len(files) > 1:
        possible = [file for file in files if is_association_file(file, beside_ld=True)]
        statistics = possible if possible and any(map(is_matrix_file, files)) and len(files) < 4 else []
    if not statistics:
        if is_stated:
            raise InputError("An LD panel needs a file of summary statistics. Add one, or set a file's role.")
        return None
    others = [file for file in files if file not in statistics]
    if not is_stated and _have_phenotypes(others, read_samples):
        return None
    if len(statistics) > 1:
        raise InputError(f"Give one file of summary statistics, not {some([f.label for f in statistics])}.")
    opened = AssociationFile.open(statistics[0])
    panel, weights, reports, parsed = _read_panel(others, read_samples, progress)
    return SummaryStudy(opened, panel, weights, [FileReport(statistics[0], "statistics"), *reports], parsed)


def _have_phenotypes(files: Sequence[InputFile], read_samples: ReadSamples) -> bool:
    if any(file.role in ("phenotypes", "predictors") for file in files):
        return True
    with suppress(InputError):
        if not all(is_matrix_file(file) or is_list_of_variants(file) for file in files):
            study = read_samples(files)
            return any(name != "SEX" for table in study.phenotypes for name in table.variables)
    return False


def _read_panel(
    files: Sequence[InputFile], read_samples: ReadSamples, progress: ReportProgress
) -> tuple[Panel | None, Weights | None, list[FileReport], dict[Any, Any]]:
    possible = [file for file in files if file.role in (None, "ld", "predictors")]
    matrices = [file for file in possible if file.format is None and is_matrix_file(file)]
    if possible and (
        not matrices or any(f.role is None and f.label.endswith((".bed", ".pgen")) for f in files)
    ):
        study = read_samples([replace(f, role="predictors") if f.role == "ld" else f for f in files])
        stated = {replace(file, role="predictors") for file in files if file.role == "ld"}
        reports = [
            replace(
                report,
                file=replace(report.file, role="ld") if report.file in stated else report.file,
                role="ld" if report.role == "predictors" else report.role,
            )
            if report.role in ("predictors", "map", "weights", "ignored")
            else _unused(report.file)
            for report in study.files
        ]
        return GenotypePanel(study.predictors, study.maps), study.weights, reports, study.parsed
    if len(matrices) > 1:
        raise InputError(f"Give one matrix of LD, not {some([file.label for file in matrices])}.", "ld")
    panel, weights, reports = None, None, []
    for file in files:
        if file in matrices:
            panel = read_matrix(file, files, progress)
            lists = tuple(filter(is_list_of_variants, files))
            reports.append(FileReport(file, "ld", variables=len(panel.variants), companions=lists))
        elif (found := _weights_in(file, progress)) is not None:
            weights = found
            reports.append(FileReport(file, "weights", "text", variables=len(found.by_name)))
        elif not is_list_of_variants(file):
            reports.append(_unused(file))
    return panel, weights, reports, {}


def _weights_in(file: InputFile, progress: ReportProgress) -> Weights | None:
    if file.role == "weights":
        return Weights.in_grid(file.label, read_file(file, (), None, progress).grid)
    grid = None
    with suppress(InputError):
        grid = read_file(file, (), None, progress).grid if file.role is None else None
    return Weights.in_grid(file.label, grid) if grid is not None and is_table_of_weights(grid) else None


def _unused(file: InputFile) -> FileReport:
    if file.role not in (None, "ignored"):
        raise InputError(f"{file.label} cannot be used as {file.role} beside these summary statistics.")
    return FileReport(file, "ignored", notes=("It is not used with summary statistics.",))
