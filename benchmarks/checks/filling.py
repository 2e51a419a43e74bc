"""python -m benchmarks.checks.filling: our filled genotypes beside those of R/qtl's calc.genoprob."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ess_core
from benchmarks.report import table
from ess_core.data.gaps import filled_calls

# Crosses that come with R/qtl, each with one of its traits.
CROSSES = {
    "hyper": ("backcross", "bp"),
    "listeria": ("F2", "T264"),
    "multitrait": ("inbred lines", "X3.Butenyl"),
}
_SCRIPT = """
library(qtl)
name <- commandArgs(TRUE)[1]
data(list = name)
cross <- get(name)
attr(cross, "alleles") <- c("A", "B")
cross$pheno$id <- paste0("s", seq_len(nind(cross)))
write.cross(cross, "csv", "cross")
doses <- lapply(calc.genoprob(cross)$geno, function(chromosome) {
  if (class(chromosome) == "X") return(NULL)
  classes <- dim(chromosome$prob)[3]
  copies <- if (class(cross)[1] == "riself") c(0, 2) else seq_len(classes) - 1
  apply(chromosome$prob, 1:2, function(chances) sum(chances * copies))
})
write.csv(data.frame(do.call(cbind, doses), row.names = cross$pheno$id, check.names = FALSE), "doses.csv")
"""


def differences(name: str, response: str) -> np.ndarray:
    """In copies of an allele, for each missing call on an autosome."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "doses.R").write_text(_SCRIPT)
        subprocess.run(["Rscript", "doses.R", name], cwd=folder, check=True, capture_output=True)
        dataset = ess_core.read(Path(folder, "cross.csv"), response)
        theirs = pd.read_csv(Path(folder, "doses.csv"), index_col=0).loc[dataset.sample_ids]
    shared = np.flatnonzero(dataset.predictors.names.isin(theirs.columns))
    gaps = np.abs(dataset.predictors.values(shared) - theirs[dataset.predictors.names[shared]].to_numpy())
    return gaps[filled_calls(dataset, shared).T]


if __name__ == "__main__":
    found = {name: differences(name, response) for name, (_, response) in CROSSES.items()}
    rows = [[name, CROSSES[name][0], f"{len(gaps):,}", f"{gaps.max():.1g}"] for name, gaps in found.items()]
    print(table(["Cross", "Kind", "Filled calls", "Largest difference"], rows))
