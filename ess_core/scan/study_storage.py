"""A Study as JSON and numeric arrays: for a scan's folder, and for its workers."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.files import FileReport, InputFile
from ess_core.data.map_units import stated_unit
from ess_core.data.marker_map import make_map
from ess_core.data.study import Study
from ess_core.data.table import Patch, Table
from ess_core.data.weights import Weights

ROLES = ("predictors", "phenotypes", "covariates")

Arrays = Mapping[str, np.ndarray]


def pack_study(study: Study) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Turn a study into JSON and arrays. The arrays are the tables' own, not copies."""
    tables = {
        f"{role}{index}": (role, table) for role in ROLES for index, table in enumerate(getattr(study, role))
    }
    if study.kinship is not None:
        tables["kinship"] = ("kinship", study.kinship)
    described = {
        "tables": {
            key: {"role": role, **describe_table(table), "map": _stored_map(table.marker_map)}
            for key, (role, table) in tables.items()
        },
        "maps": [_stored_map(known) for known in study.maps],
        "files": [_describe_file(report) for report in study.files],
    }
    arrays = {
        key + part: array for key, (_, table) in tables.items() for part, array in _arrays(table).items()
    }
    if study.weights is not None:
        described["weights"] = {"source": study.weights.source, "names": study.weights.by_name.index.tolist()}
        arrays["weights"] = study.weights.by_name.to_numpy()
    return described, arrays


def unpack_study(described: dict[str, Any], arrays: Arrays) -> Study:
    tables: dict[str, list[Table]] = {role: [] for role in (*ROLES, "kinship")}
    for key, table in described["tables"].items():
        tables[table["role"]].append(_table(table, key, arrays))
    weights = described.get("weights")
    return Study(
        tables["predictors"],
        tables["phenotypes"],
        tables["covariates"],
        [_map(known) for known in described["maps"]],
        tuple(map(_file, described["files"])),
        kinship=next(iter(tables["kinship"]), None),
        weights=weights and Weights.of(weights["source"], weights["names"], arrays["weights"]),
    )


def describe_table(table: Table) -> dict[str, Any]:
    """Describe all of a table but its numbers."""
    return {
        "source": table.source,
        "names": table.names.tolist(),
        "ids": None if table.ids is None else table.ids.tolist(),
        "text": {name: _describe_text(groups) for name, groups in table.text.items()},
        "faults": table.faults,
        "possible_groups": {name: _describe_text(groups) for name, groups in table.possible_groups.items()},
        "labels": table.labels,
        "alleles": None if table.alleles is None else table.alleles.tolist(),
        "other_alleles": None if table.other_alleles is None else table.other_alleles.tolist(),
        "map": None if table.marker_map is None else describe_map(table.marker_map),
        "notes": table.notes,
        "ploidy": table.ploidy,
        "cross": table.cross,
    }


def describe_map(known: pd.DataFrame) -> dict[str, Any]:
    return {
        "names": known.index.tolist(),
        "chromosomes": known["chromosome"].tolist(),
        "positions": known["position"].astype(object).where(known["position"].notna(), None).tolist(),
    }


def _arrays(table: Table) -> dict[str, np.ndarray]:
    """Return a table's arrays, by what follows the table's key in their names."""
    arrays = {"": table.values, ".missing_codes": table.missing_codes, ".scale": table.scale}
    arrays[".partial_calls"] = table.partial_calls
    for index, patch in enumerate(table.patches):
        arrays |= {f".slots{index}": patch.slots, f".patch{index}": patch.values}
    return {part: array for part, array in arrays.items() if array is not None}


def _describe_text(groups: pd.Categorical) -> dict[str, Any]:
    return {"categories": groups.categories.tolist(), "codes": groups.codes.tolist()}


def _describe_file(report: FileReport) -> dict[str, Any]:
    files = [replace(file, content=None) for file in (report.file, *report.companions)]
    return asdict(replace(report, file=files[0], companions=tuple(files[1:])))


def _table(described: dict[str, Any], key: str, arrays: Arrays) -> Table:
    names, ids, alleles, values = described["names"], described["ids"], described["alleles"], arrays[key]
    if values.ndim != 2 or len(values) != len(names) or (ids is not None and len(ids) != values.shape[1]):
        raise ValueError(f"the values of {described['source']} do not fit their names")
    patches = sum(name.startswith(f"{key}.patch") for name in arrays)
    others = described.get("other_alleles")
    return Table(
        described["source"],
        pd.Index(names, dtype=object),
        None if ids is None else pd.Index(ids, dtype=object),
        values,
        _texts(described["text"]),
        described["faults"],
        tuple(described["labels"]),
        None if alleles is None else np.array(alleles, dtype=object),
        None if described["map"] is None else _map(described["map"]),
        tuple(described["notes"]),
        tuple(Patch(arrays[f"{key}.slots{i}"], arrays[f"{key}.patch{i}"]) for i in range(patches)),
        arrays.get(f"{key}.missing_codes"),
        arrays.get(f"{key}.scale"),
        described.get("ploidy"),
        described.get("cross"),
        other_alleles=None if others is None else np.array(others, dtype=object),
        partial_calls=arrays.get(f"{key}.partial_calls"),
        possible_groups=_texts(described.get("possible_groups", {})),
    )


def _texts(described: dict[str, Any]) -> dict[str, pd.Categorical]:
    return {name: pd.Categorical.from_codes(**groups) for name, groups in described.items()}


def _stored_map(known: pd.DataFrame | None) -> dict[str, Any] | None:
    """The unit is no part of `describe_map`, since the digests of earlier scans were made without it."""
    if known is None:
        return None
    ends = {"ends": known["end"].fillna(0).tolist()} if "end" in known else {}
    return {**describe_map(known), "unit": stated_unit(known), **ends}


def _map(described: dict[str, Any]) -> pd.DataFrame:
    known = make_map(
        described["names"], described["chromosomes"], described["positions"], described.get("unit")
    )
    return known.assign(end=described["ends"]) if "ends" in described else known


def _file(described: dict[str, Any]) -> FileReport:
    rebuilt: dict[str, Any] = {
        "file": InputFile(**described["file"]),
        "companions": tuple(InputFile(**file) for file in described["companions"]),
        "sheets": tuple(described["sheets"]),
        "notes": tuple(described["notes"]),
    }
    return FileReport(**{**described, **rebuilt})
