"""Many responses or permutations over one set of predictors. Call it to scan: `notebook.scan` says how."""

from ess_core.support.callable_package import make_callable

make_callable(__name__, f"{__name__}.notebook")
