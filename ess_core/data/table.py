"""Named variables measured on samples: what every reader yields."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ess_core.support.arrays import Floats, Ints, chunks
from ess_core.support.wording import some

NO_CALL = -128  # a missing value in an int8 matrix

Matrix = NDArray[Any]  # int8 with NO_CALL, or floats with NaN
Strings = NDArray[np.object_]
Cross = Literal["backcross", "f2", "selfed lines", "sib-mated lines", "doubled haploids"]


class Patch(NamedTuple):
    """Other values for some of a table's variables."""

    slots: Ints  # each variable's row here, or -1
    values: Matrix


class Pedigree(NamedTuple):
    """PLINK's two IDs of each sample."""

    families: Strings
    individuals: Strings

    @property
    def joined(self) -> pd.Index:
        """The two IDs joined, as PLINK names the samples of a VCF."""
        return pd.Index(self.families + "_" + self.individuals, dtype=object)

    @property
    def ids(self) -> pd.Index:
        """The individual IDs, joined to those of their families only if that tells more of them apart."""
        ids = pd.Index(self.individuals, dtype=object)
        return ids if ids.is_unique or ids.nunique() == self.joined.nunique() else self.joined


@dataclass(frozen=True, eq=False)
class Table:
    """Variables measured on samples. Take numbers through `read`, since `values` alone is not all of them.

    Variables in `text`, `faults` and `labels` keep their row of numbers, which then means nothing.
    """

    source: str  # the file's name, for messages
    names: pd.Index
    ids: pd.Index | None  # None where the file does not name its samples
    values: Matrix  # a row per variable
    text: dict[str, pd.Categorical] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)  # the error to raise if the variable is used
    labels: tuple[str, ...] = ()  # IDs and row numbers
    alleles: Strings | None = None  # the allele that each variable counts, or ""
    marker_map: pd.DataFrame | None = None  # by name: chromosome, position
    notes: tuple[str, ...] = ()
    # These amend `values`, in this order. It is shared, and too large to copy.
    patches: tuple[Patch, ...] = ()
    missing_codes: Floats | None = None  # for each variable, a number that means missing, or NaN
    scale: Floats | None = None  # for each variable, an offset and a factor
    ploidy: int | None = None  # Where it is known, the doses run from 0 to this.
    cross: Cross | None = None  # of two inbred founders; every marker then counts the same founder's allele
    pedigree: Pedigree | None = None  # where the file follows PLINK; `ids` is made from it
    # Partial calls that are read as missing, but still help to fill the gap. A row is a variable, a sample
    # and the dose that the call rules out.
    partial_calls: Ints | None = None
    other_alleles: Strings | None = None  # the allele that each variable does not count, where a file says
    # The `faults` that could be groups, such as 1, 2, 3a and 3b, in case the user says that they are.
    possible_groups: dict[str, pd.Categorical] = field(default_factory=dict)

    @property
    def samples(self) -> int:
        return int(self.values.shape[1])

    @property
    def variables(self) -> pd.Index:
        """The names of all but the labels."""
        return self.names.drop(list(self.labels)) if self.labels else self.names

    def position(self, name: str) -> int:
        return int(self.names.get_indexer(pd.Index([name]))[0])

    def renamed(self, changes: dict[str, str]) -> "Table":
        def new(name: str) -> str:
            return changes.get(name, name)

        return replace(
            self,
            names=pd.Index(map(new, self.names), dtype=object),
            text={new(name): groups for name, groups in self.text.items()},
            faults={new(name): fault for name, fault in self.faults.items()},
            possible_groups={new(name): groups for name, groups in self.possible_groups.items()},
            marker_map=None if self.marker_map is None else self.marker_map.rename(index=new),
        )

    def with_groups(self, names: Collection[str]) -> "Table":
        """Return the table with any of these that have words among their numbers as text, and no fault."""
        groups = {name: self.possible_groups[name] for name in names if name in self.possible_groups}
        faults = {name: fault for name, fault in self.faults.items() if name not in groups}
        return replace(self, text=self.text | groups, faults=faults) if groups else self

    def with_rows(self, rows: dict[int, Floats]) -> "Table":
        """Return the table with other values for the variables at these positions."""
        if not rows:
            return self
        slots = np.full(len(self.names), -1)
        slots[list(rows)] = np.arange(len(rows))
        scale = None if self.scale is None else np.where(slots[:, None] < 0, self.scale, [0, 1])
        return replace(
            self, patches=(*self.patches, Patch(slots, np.array(list(rows.values())))), scale=scale
        )

    def of_samples(self, samples: Ints) -> "Table":
        """Return the table with only these samples."""
        return replace(
            self,
            ids=None if self.ids is None else self.ids[samples],
            values=self.values[:, samples],
            text={name: groups[samples].remove_unused_categories() for name, groups in self.text.items()},
            possible_groups={name: groups[samples] for name, groups in self.possible_groups.items()},
            patches=tuple(Patch(patch.slots, patch.values[:, samples]) for patch in self.patches),
            pedigree=self.pedigree and Pedigree(*(ids[samples] for ids in self.pedigree)),
            partial_calls=None,
        )

    def read(self, variables: Ints | slice, samples: Ints | None = None) -> Floats:
        """A fresh block, a row per variable, with NaN for what is missing. By default, of all samples."""

        def taken(rows: Matrix) -> Floats:
            return as_floats(rows if samples is None else rows.take(samples, axis=1))

        block = taken(self.values[variables])
        for patch in self.patches:
            slots = patch.slots[variables]
            block[slots >= 0] = taken(patch.values[slots[slots >= 0]])
        if self.missing_codes is not None:
            block[block == self.missing_codes[variables, None]] = np.nan
        if self.scale is not None:
            block = self.scale[variables, :1] + self.scale[variables, 1:] * block
        return block

    def row(self, position: int) -> Floats:
        return self.read(slice(position, position + 1))[0]

    def extremes(self) -> tuple[Floats, Floats]:
        """The lowest and the highest value of each variable, or NaN if it has none."""
        low, high = np.full((2, len(self.names)), np.nan)
        is_amended = np.full(len(self.names), self.values.dtype != np.int8 or self.scale is not None)
        for patch in self.patches:
            is_amended |= patch.slots >= 0
        if self.missing_codes is not None:
            is_amended |= ~np.isnan(self.missing_codes)
        if not is_amended.all():
            for part in chunks(len(low), self.samples // 8):
                calls = self.values[part]
                # Taking one off wraps NO_CALL round to the top, where it cannot be the lowest.
                low[part], high[part] = (calls - np.int8(1)).min(axis=1) + 1.0, calls.max(axis=1)
            low[high == NO_CALL] = high[high == NO_CALL] = np.nan
        amended = np.flatnonzero(is_amended)
        for part in chunks(len(amended), self.samples):
            block = self.read(amended[part])
            low[amended[part]], high[amended[part]] = (
                np.fmin.reduce(block, axis=1),
                np.fmax.reduce(block, axis=1),
            )
        return low, high


def as_floats(block: Matrix) -> Floats:
    floats = block.astype(np.float64, order="C")
    if block.dtype == np.int8:
        np.putmask(floats, block == NO_CALL, np.nan)
    return floats


def distinct(names: Iterable[str], what: str) -> tuple[pd.Index, tuple[str, ...]]:
    """The names with repeats numbered (a, a.2, a.3), and a note on those."""
    renamed = list(names)
    if (index := pd.Index(renamed, dtype=object)).is_unique:  # Later look-ups use the same hash table.
        return index, ()
    taken = set(renamed)
    seen: Counter[str] = Counter()
    changes = []
    for place, name in enumerate(renamed):
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}.{seen[name]}" in taken:
                seen[name] += 1
            renamed[place] = f"{name}.{seen[name]}"
            taken.add(renamed[place])
            changes.append(f"{name} as {renamed[place]}")
    return pd.Index(renamed, dtype=object), (f"Repeated {what} were renamed: {some(changes)}.",)
