"""Let files be added to a study whose own files are gone, such as the one that a scan keeps.

Each lost file gets a stand-in of the same name and role. `read_study(files, previous=study)` takes a
stand-in for a file that it has parsed already, and so uses the study's tables for it.
"""

from collections import defaultdict
from copy import copy
from dataclasses import replace
from typing import Any

from ess_core.data.files import FileReport, InputFile, Role
from ess_core.data.loading import parsing_key
from ess_core.data.readers.contents import Contents
from ess_core.data.study import Study
from ess_core.data.table import Table

# As an upload with this content, a stand-in never leads to a path on the disk.
_PLACEHOLDER = b"stand-in"


def is_stand_in(file: InputFile) -> bool:
    return file.content == _PLACEHOLDER


def with_stand_ins(study: Study) -> Study:
    """Return the study with a stand-in for each of its files, or as it is if it has read them itself."""
    if study.parsed:
        return study
    reports = list(study.files)
    tables = _tables_by_file(study, reports)
    restored = copy(study)
    restored.files, restored.parsed = (), dict[Any, Any]()
    for place, report in enumerate(reports):
        own, traits = tables[place, report.role], tables[place, "phenotypes"]
        role = report.role if own or report.role == "weights" else "ignored"
        file = replace(report.file, content=_PLACEHOLDER, role=role, sheet=report.sheet)
        if role == "weights" and study.weights is not None:
            listed = study.weights.by_name.rename("weight").rename_axis("predictor").to_csv()
            file = InputFile(file.name, listed.encode(), role=role)
        elif role == "kinship":
            restored.parsed["kinship", parsing_key(file)] = own[0]
        elif own:
            restored.parsed[(parsing_key(file),)] = Contents(
                report.format or "text",
                markers=tuple(own),
                traits=tuple(traits) if role == "predictors" else (),
                role=role,
                sheet=report.sheet,
                notes=report.notes,
            )
        restored.files += (replace(report, file=file, companions=()),)
    return restored


def _tables_by_file(study: Study, reports: list[FileReport]) -> dict[tuple[int, Role], list[Table]]:
    """Sort the tables by their role and their file's place in `reports`, to which any that lacks is added."""
    by_role: dict[Role, list[Table]] = {
        "predictors": list(study.predictors),
        "phenotypes": list(study.phenotypes),
        "covariates": list(study.covariates),
        "kinship": [] if study.kinship is None else [study.kinship],
    }
    found: dict[tuple[int, Role], list[Table]] = defaultdict(list)
    for role, tables in by_role.items():
        homes = (role, "predictors") if role == "phenotypes" else (role,)  # A cross holds its own traits.
        for table in tables:
            places = [place for place, report in enumerate(reports) if report.role in homes]
            if not study.files:
                places = [len(reports)]
                sizes = {"samples": table.samples, "variables": len(table.variables)}
                reports.append(FileReport(InputFile(table.source), role, **sizes))  # type: ignore[arg-type]
            # An archive or a workbook names its tables otherwise, so a file without one yet comes next.
            ranks = [(reports[p].file.label not in table.source, len(found[p, role]), p) for p in places]
            found[min(ranks)[2], role].append(table)
    maps = [place for place, report in enumerate(reports) if report.role == "map"]
    for place, known in zip(maps, study.maps, strict=False):
        found[place, "map"].append(replace(study.predictors[0], marker_map=known))
    return found
