"""Data that name no sample and no folder, from which to make what is sent to others."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import PureWindowsPath
from typing import Any, cast

import pandas as pd

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.files import InputFile
from ess_core.support.wording import count, shorten

IDS_PLACEHOLDER = "<IDs>"  # where a command would list samples
SMALLEST_GROUP = 5  # whose mean gives no sample away
_WITHHELD = object()  # the name of the index, which no column of a file can have


def with_samples_withheld(data: Data) -> Data:
    """Return the same data without the samples' IDs, the notes that name any, or absolute paths.

    The values stay, to compute with. Whatever would show a single sample's must first ask `are_withheld`.
    """
    lost = {reason: (IDS_PLACEHOLDER,) * len(who) for reason, who in data.account.lost_samples.items()}
    origin = data.provenance
    if origin is not None:
        excluded = (IDS_PLACEHOLDER,) if origin.options.exclude_samples else ()
        options = replace(origin.options, exclude_samples=excluded)
        origin = replace(origin, files=without_folders(origin.files), options=options)
    account = replace(data.account, lost_samples=lost)
    data = replace(cast(Any, data), notes=_notes_that_name_nobody(data), account=account, provenance=origin)
    if not isinstance(data, Dataset):
        return data
    if data.chosen is not None:
        choices = tuple(replace(choice, samples="") for choice in data.choices)
        given = cast(Dataset, with_samples_withheld(data.as_given))
        chosen = replace(data.chosen, given=given, choices=choices)
        data = replace(data, chosen=chosen)
    ids = pd.RangeIndex(data.n, name=_WITHHELD)
    return replace(data, sample_ids=ids, covariates=data.covariates.set_axis(ids))


def are_withheld(data: Data) -> bool:
    """Whether there is no single sample that may be named, or have its values shown."""
    return not isinstance(data, Dataset) or data.sample_ids.name is _WITHHELD


def _may_name_a_sample(data: Data, text: str) -> bool:
    """Whether the ID of any sample, in use or lost, stands in this text as a word."""
    ids = chain(data.sample_ids if isinstance(data, Dataset) else (), *data.account.lost_samples.values())
    suspects = (name for name in map(shorten, ids) if name and name in text)
    return any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text) for name in suspects)


def _notes_that_name_nobody(data: Data) -> tuple[str, ...]:
    account, of_account = data.account, data.account.sentences()
    others = [note for note in data.notes if note not in of_account]
    kept = [note for note in others if not _may_name_a_sample(data, note)]
    lost = [f"Left out {count(len(who), 'sample')} ({why})." for why, who in account.lost_samples.items()]
    unsaid = len(others) - len(kept)
    remark = [f"Not shown: {count(unsaid, 'note')} that may name a sample."] if unsaid else []
    return (*kept, *lost, *replace(account, lost_samples={}).sentences(), *remark)


def without_folders(files: Sequence[InputFile]) -> tuple[InputFile, ...]:
    """Cut absolute paths to the files' names. Files that would then be confused are numbered."""
    paths = [PureWindowsPath(file.name) for file in files]  # which understands both kinds of slash
    uses = Counter(path.name for path in paths)
    return tuple(
        replace(file, name=path.name if uses[path.name] == 1 else f"folder{number}/{path.name}")
        if path.anchor
        else file
        for number, (file, path) in enumerate(zip(files, paths, strict=True), 1)
    )
