"""What the genotypes of an experimental cross say about it, and R/qtl's numbers for them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.genotypes.calls import HETEROZYGOTE, NOT_FIRST, NOT_SECOND, Call, Code
from ess_core.data.genotypes.coding import Coded, apply_code
from ess_core.data.genotypes.letters import letter_code
from ess_core.data.genotypes.survey import Survey
from ess_core.data.marker_map import bare_name
from ess_core.data.table import NO_CALL, Cross, Table
from ess_core.support.arrays import chunks

# R/qtl's numbers for a four-way cross of AB and CD, with the copies of B and of D that each implies.
_FOUR_WAY = {
    **dict.fromkeys(("1", "AC"), (0, 0)),
    **dict.fromkeys(("2", "BC"), (1, 0)),
    **dict.fromkeys(("3", "AD"), (0, 1)),
    **dict.fromkeys(("4", "BD"), (1, 1)),
    "5": (0, NO_CALL),
    "6": (1, NO_CALL),
    "7": (NO_CALL, 0),
    "8": (NO_CALL, 1),
}
_RARE = 0.1  # of the calls: a class that the cross should not have, but for errors and residual heterozygotes


def numbered_calls(founders: tuple[str, str]) -> dict[str, Call]:
    """R/qtl's and R/qtl2's own numbers."""
    return {"1": founders[:1], "2": HETEROZYGOTE, "3": founders[1:], "4": NOT_SECOND, "5": NOT_FIRST}


def in_a_cross(survey: Survey) -> Coded | None:
    """Letters, or R/qtl's numbers. A table with zeros in it is doses already."""
    numbers = survey.numbers[~np.isnan(survey.numbers)]
    if 2 * len(numbers) <= survey.counts.to_numpy().sum():
        code = letter_code(survey, "cross")
    elif (survey.table.extremes()[0] == 0).any():
        return None
    else:
        code = Code.listing(numbered_calls(("A", "B")), ("A", "B"), is_certain=True, is_complete=True)
    return None if code is None else apply_code(survey, code)


def is_four_way(survey: Survey) -> bool:
    """Say whether this is a four-way cross.

    In an F2, 4 is a partial call, and rare beside all of 1, 2 and 3.
    """
    counts = survey.counts
    if "0" in counts:
        return False
    for classes in (["1", "2", "3", "4"], ["AC", "BC", "AD", "BD"]):
        full = counts.reindex(columns=classes, fill_value=0)
        full = full[full.all(axis=1)]
        if len(full) > len(counts) / 2 and full[classes[-1]].sum() > 1.5 * _RARE * full.to_numpy().sum():
            return True
    return sum(str(code) in counts for code in (6, 7, 8, 10)) > 1


def parents_apart(survey: Survey) -> Table:
    """A four-way cross as two predictors for each marker: the mother's allele, and the father's."""
    table, worded = survey.table, survey.worded
    unknown = (NO_CALL, NO_CALL)
    of_word = np.array([_FOUR_WAY.get(word.upper(), unknown) for word in worded.vocabulary], dtype=np.int8)
    of_number = np.array([_FOUR_WAY.get(str(number), unknown) for number in range(10)], dtype=np.int8)
    copies = np.empty((len(table.names), 2, table.samples), dtype=np.int8)
    for part in chunks(len(table.names), table.samples):
        codes = worded.codes_of(np.arange(part.start, part.stop))
        numbers = np.nan_to_num(table.read(part)).clip(0, 9).astype(int)
        copies[part] = np.where(codes[..., None] > 0, of_word[codes], of_number[numbers]).transpose(0, 2, 1)
    names = [f"{name}.{parent}" for name in table.names for parent in ("maternal", "paternal")]
    note = (
        "This is a four-way cross of AB and CD, so each marker is two predictors: the mother's B "
        f"({names[0]}) and the father's D ({names[1]}). A call that leaves a parent's allele open is missing."
    )
    return Table(
        table.source,
        pd.Index(names, dtype=object),
        table.ids,
        copies.reshape(len(names), -1),
        alleles=np.array(["B", "D"] * len(table.names), dtype=object),
        notes=(note,),
        ploidy=1,
    )


def with_cross(table: Table) -> Table:
    """The kind of cross, from the genotypes that its autosomes have. Lines are taken to be selfed."""
    if table.ploidy != 2 or table.marker_map is None:
        return table
    chromosomes = table.marker_map["chromosome"].reindex(table.names).astype(str)
    autosomal = np.flatnonzero([bare_name(name) != "x" for name in chromosomes])
    classes = np.zeros(3)
    for part in chunks(len(autosomal), table.samples):
        block = table.read(autosomal[part])
        classes += [(block == dose).sum() for dose in range(3)]
    first, both, second = classes > _RARE * classes.sum()
    cross: Cross | None = None
    if first and second:
        cross = "f2" if both else "selfed lines"
    elif both and not (classes[0] and classes[2]):
        cross = "backcross"
    elif table.scale is not None:
        cross = "f2"  # Only an F2 has dominant markers.
    return replace(table, cross=cross)
