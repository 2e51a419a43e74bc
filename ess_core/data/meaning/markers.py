"""Tell the markers of a table of predictors from the measurements that stand beside them."""

import re

import numpy as np

from ess_core.data.files import MAX_PLOIDY
from ess_core.data.meaning.groups import TRIAL_TITLE
from ess_core.data.parsing.identifiers import are_marker_names
from ess_core.data.table import Table
from ess_core.support.arrays import Bools

_MOST = 0.6
_FEWEST, _MANY = 8, 50
_SAMPLED = 100
_BACKGROUND = re.compile(r"sex|gender|male|female|age|(pc|q|mds)[ _.]?\d+", re.IGNORECASE)


def is_marker(table: Table, name: str) -> bool:
    """Whether this column of a table of predictors is a dose, and so one slope even as a covariate."""
    row = table.position(name)
    if table.marker_map is not None or (table.alleles is not None and table.alleles[row]):
        return True
    are_markers = _markers(table)
    return are_markers is not None and bool(are_markers[row])


def traits_among_markers(table: Table) -> list[str]:
    """Name the numeric columns of a table of genotypes that are neither markers nor such as sex and age."""
    are_markers = _markers(table)
    if are_markers is None:
        return []
    others = table.names[~are_markers].difference([*table.text, *table.labels], sort=False)
    series = set(map(_stem, filter(_is_numbered, table.names[are_markers][:_SAMPLED])))  # as x9 is of x1's
    return [
        name
        for name in others
        if not (_BACKGROUND.fullmatch(name) or TRIAL_TITLE.fullmatch(name) or _stem(name) in series)
        and not np.isnan(table.row(table.position(name))).all()
    ]


def _markers(table: Table) -> Bools | None:
    """Which variables are markers, or None if this is not a table of genotypes."""
    low, high = table.extremes()
    is_number = ~table.names.isin([*table.text, *table.labels])
    in_range = is_number & (low >= -1) & (high <= MAX_PLOIDY)  # A column without values shows nothing.
    if in_range.sum() < max(_FEWEST, _MOST * is_number.sum()):
        return None
    top = max(2, np.ceil(np.nanquantile(high[in_range], 0.75)))
    in_range &= ~(high > top) & ~(low < min(0, np.floor(np.nanquantile(low[in_range], 0.25))))
    rows = np.flatnonzero(in_range)
    if len(rows) < _FEWEST:
        return None
    rows = rows[:: len(rows) // _SAMPLED + 1]
    block, names = table.read(rows), table.names[rows]
    numbered = list(filter(_is_numbered, names))
    # A filled call is one more value, and the only one that is not whole.
    are_calls = np.array([len(np.unique(values[values % 1 > 0])) <= 1 for values in block])
    has_calls = are_calls.mean() > _MOST
    is_named_so = are_marker_names(numbered) and len(numbered) > _MOST * len(names)
    has_three = np.mean([len(np.unique(values[values % 1 == 0])) == 3 for values in block]) > _MOST
    if not (
        table.alleles is not None
        or (is_named_so and (has_calls or top == 2))
        or (has_calls and (has_three or (len(rows) >= _MANY and top == 2)))
    ):
        return None
    # Traits stand before the markers or after them. There, a range like theirs is not enough.
    are_numbered = len(numbered) > _MOST * len(names)
    for edge in (np.flatnonzero(in_range), np.flatnonzero(in_range)[::-1]):
        for row in edge.tolist():
            values = table.row(row)
            is_graded = has_calls and len(np.unique(values[values % 1 > 0])) > 3
            if not is_graded and (
                _is_numbered(table.names[row]) or not are_numbered or _is_coded(table, row)
            ):
                break
            in_range[row] = False
    if table.alleles is not None:
        in_range |= table.alleles != ""
    return in_range


def _is_numbered(name: str) -> bool:
    return any(map(str.isdigit, name))


def _stem(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _is_coded(table: Table, row: int) -> bool:
    """Whether it has both homozygotes of a genotype, as a marker with a gene's name does."""
    return set(np.unique(table.row(row))) >= {0, 2}
