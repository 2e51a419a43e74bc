"""Digests that tell whether data are those of an earlier scan. The files' names and places do not count."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from ess_core.data.dataset import Dataset
from ess_core.data.kinship.matrix import kinship_origins
from ess_core.data.meaning.groups import are_labels
from ess_core.data.options import Options
from ess_core.data.study import Study
from ess_core.data.table import Table, as_floats
from ess_core.scan.study_storage import describe_map, describe_table
from ess_core.support.arrays import chunks

_DIGITS = 24


def shared_digests(study: Study, options: Options) -> dict[str, str]:
    """Return digests of what all traits share, each under the words for it."""
    among_phenotypes = trait_digests(
        study, [*(options.covariates or ()), *filter(None, [options.interact])]
    ).values()
    digests = {
        "predictors": _digest(_table_digest(study.plain(table)) for table in study.predictors),
        "covariates": _digest(
            [*(_table_digest(study.plain(table)) for table in study.covariates), *among_phenotypes]
        ),
        "marker positions": _digest(map(describe_map, study.maps)),
    }
    if groups := _numbered_groups(study, options):  # which the first release took for slopes
        digests["groups among the covariates"] = _digest(groups)
    tables = (*study.predictors, *study.phenotypes, *study.covariates)
    if worded := [its for t in tables for name, its in t.possible_groups.items() if name in options.groups]:
        digests["groups"] = _digest(list(map(str, its)) for its in worded)
    if study.weights is not None:
        weights = study.weights.by_name
        digests["prior weights"] = _digest([weights.index.tolist(), weights.to_numpy()])
    if study.kinship is not None and options.kinship is None:
        digests["kinship"] = _table_digest(study.kinship)
    return digests


def trait_digests(study: Study, names: Sequence[str]) -> dict[str, str]:
    """Return a digest of each variable, so that others may be added or mended.

    They are in the files' order, and an unknown name has none.
    """
    digests: dict[str, str] = {}
    for given in (*study.phenotypes, *study.predictors, *study.covariates):
        table = study.plain(given) if given.names.isin(names).any() else given
        samples = _digest([None if table.ids is None else table.ids.tolist()])
        for row in np.flatnonzero(table.names.isin(names)).tolist():
            if (name := table.names[row]) not in digests:
                values = list(map(str, table.text[name])) if name in table.text else table.row(row)
                digests[name] = _digest([samples, name in table.faults, values])
    return digests


def dataset_digest(dataset: Dataset, context: object) -> str:
    """Return a digest of all that the posterior depends on, and of any JSON beside it."""
    matrices = [dataset.predictors.unit, *kinship_origins(dataset)]
    rows = (matrix[part] for matrix in matrices for part in chunks(*matrix.shape))
    weights = () if dataset.weights is None else (dataset.weights,)
    binary = () if dataset.classes is None else (dataset.classes, dataset.random_effects)
    offered = () if dataset.offer is None else (dataset.offer.codings, dataset.offer.share)
    covariates = dataset.covariates.to_numpy(dtype=float)
    return _digest([context, *dataset.responses.values(), covariates, *rows, *weights, *offered, *binary])


def _numbered_groups(study: Study, options: Options) -> list[str]:
    return [
        name
        for name in study.covariates_for(None, options)
        for table in (*study.covariates, *study.phenotypes)
        if name in table.names
        and name not in table.text
        and are_labels(name, table.row(table.position(name)))
    ]


def _table_digest(table: Table) -> str:
    described = describe_table(table)
    facts = [described[key] for key in ("names", "ids", "text", "labels", "alleles", "map")]
    return _digest(chain([facts], map(table.read, chunks(*table.values.shape))))


def _digest(parts: Iterable[object]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            # The same numbers must give the same bytes, whatever their type and their kind of NaN.
            numbers = as_floats(part) + 0.0
            digest.update(np.nan_to_num(numbers, copy=False, nan=np.inf).astype("<f8", copy=False).data)
        else:
            digest.update(json.dumps(part).encode())
    return digest.hexdigest()[:_DIGITS]
