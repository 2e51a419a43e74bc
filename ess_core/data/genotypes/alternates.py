"""A site with several alternate alleles becomes a predictor for each."""

import numpy as np
import pandas as pd

from ess_core.data.table import Strings, distinct
from ess_core.support.arrays import Ints
from ess_core.support.wording import count


def named_by_allele(names: pd.Index, alternates: Strings) -> tuple[pd.Index, Strings, Ints, tuple[str, ...]]:
    """Return each predictor's name, allele and site, and a note. `alternates` has commas between alleles."""
    sizes = np.array([alleles.count(",") + 1 for alleles in alternates], dtype=np.int64)
    sites = np.arange(len(names)).repeat(sizes)
    if len(sites) == len(names):
        return names, alternates, sites, ()
    split, alleles = distinct(names[sites], "")[0], np.array(",".join(alternates).split(","), dtype=object)
    first = int(np.argmax(sizes > 1))
    note = (
        f"At {count(int((sizes > 1).sum()), 'site')} with several alternate alleles, each is a predictor: "
        f"{split[first]} counts {alleles[first]}, and {split[first + 1]} counts {alleles[first + 1]}."
    )
    return split, alleles, sites, (note,)
