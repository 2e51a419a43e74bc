"""A RunRecord as JSON and named arrays. The names of its fields are part of the .ess format."""

from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

import numpy as np

from ess_core.sampling.records import Draws, RunRecord, VisitedModels


def flatten(value: Any, name: str, arrays: dict[str, np.ndarray]) -> Any:
    """The JSON of a tree of dataclasses. Each array goes into `arrays` under its path, and leaves a null."""
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return None
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in _stored_fields(value)}
    if isinstance(value, dict):
        return {key: flatten(part, f"{name}/{key}", arrays) for key, part in value.items()}
    if isinstance(value, tuple):
        return [flatten(part, f"{name}/{index}", arrays) for index, part in enumerate(value)]
    return value.item() if isinstance(value, np.generic) else value


def rebuild(kind: Any, tree: Any, name: str, arrays: Mapping[str, np.ndarray]) -> Any:
    """The inverse of `flatten`, led by the type annotations, so that a file cannot choose what is built."""
    if get_origin(kind) is UnionType:  # something, or None
        return tree and rebuild(get_args(kind)[0], tree, name, arrays)
    if isinstance(kind, type) and is_dataclass(kind):
        hints = get_type_hints(kind)
        stated = [f.name for f in _stored_fields(kind) if f.name in tree or f.default is MISSING]
        return kind(**{key: rebuild(hints[key], tree[key], f"{name}/{key}", arrays) for key in stated})
    if get_origin(kind) is Literal:
        return get_args(kind)[get_args(kind).index(tree)]
    if kind in (int, float, str, bool):
        return kind(tree)
    if get_origin(kind) is dict:
        return {key: rebuild(get_args(kind)[1], part, f"{name}/{key}", arrays) for key, part in tree.items()}
    if get_origin(kind) is tuple:
        return tuple(rebuild(get_args(kind)[0], part, f"{name}/{i}", arrays) for i, part in enumerate(tree))
    return arrays[name]


def _stored_fields(kind: Any) -> list[Field[Any]]:
    """List the fields to store. Only the sampler's own records are, and they have no sources."""
    return [field for field in fields(kind) if field.name != "sources"]


def check_record(record: RunRecord, p: int, replicates: int) -> None:
    """Raise ValueError unless the record fits data with `p` predictors."""
    fits = len(record.replicates) == replicates and all(
        replicate.inclusion.shape == (p,)
        and np.all((replicate.inclusion >= 0) & (replicate.inclusion <= 1))
        and replicate.batch_inclusion.shape[1:] == (p,)
        and replicate.size_counts.shape == (record.max_size + 1,)
        and _lists_models(replicate.draws, p)
        and _lists_models(replicate.models, p)
        for replicate in record.replicates
    )
    if not fits or (record.chromosomes is not None and record.chromosomes.scores.shape != (p,)):
        raise ValueError("the results do not fit the data")


def _lists_models(table: Draws | VisitedModels, p: int) -> bool:
    members, columns = table.members, [c for c in vars(table).values() if isinstance(c, np.ndarray)]
    return bool(
        members.ndim == 2
        and members.dtype.kind == "i"
        and members.max(initial=-1) < p
        and np.array_equal((members >= 0).sum(axis=1), table.size)
        and all(len(column) == len(members) for column in columns)
    )
