"""The samples that have all of several responses, and which response each of the others was lost to."""

from collections.abc import Mapping

import numpy as np

from ess_core.data.account import no_value_of
from ess_core.data.cleaning.matching import Samples
from ess_core.data.table import Table
from ess_core.support.arrays import Bools

Lost = dict[str, tuple[str, ...]]


def with_every_response(
    samples: Samples, homes: Mapping[str, Table], kept: Bools, lost: Lost
) -> tuple[Bools, Lost]:
    """Keep the samples that have every response.

    Those that have none are counted first, as no run could use them. Then the gappiest response's.
    """
    kept, lost, lacks = kept.copy(), dict(lost), {}
    for name, table in homes.items():
        places = samples.places[table]
        gaps = table.text[name].isna() if name in table.text else np.isnan(table.row(table.position(name)))
        lacks[name] = (places < 0) | gaps[places]
        # To be absent from one response's file is to lack that response.
        absent = lost.get(reason := f"not in {table.source}", ())
        is_absent = samples.ids.isin(absent) & (places < 0)
        if len(set(homes.values())) > 1 and is_absent.sum() == len(absent):
            kept |= is_absent
            lost.pop(reason, None)
    by_number = sorted(lacks, key=lambda name: -(kept & lacks[name]).sum())
    groups = {"no value of any response": np.all(list(lacks.values()), axis=0)}
    for reason, lacking in (groups | {no_value_of(name): lacks[name] for name in by_number}).items():
        lost[reason] = tuple(samples.ids[kept & lacking])
        kept &= ~lacking
    return kept, lost
