"""The time for 5,000 variants beside susie_rss, and the memory for a locus of a file of 10 million rows.

Usage: python -m benchmarks.summaries.scale [time | memory]
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.isolation import isolated
from benchmarks.report import figure, hardware, table
from benchmarks.summaries.methods import ours, susie_rss
from ess_core.data.files import InputFile, no_progress
from ess_core.data.summaries.association_file import AssociationFile
from ess_core.data.summaries.locus import read_locus
from ess_core.examples.genotypes import Genome
from ess_core.support.errors import InputError

VARIANTS, PANEL, N = 5_000, 2_000, 50_000
CHROMOSOMES, ROWS_EACH = 20, 500_000


def times() -> str:
    rng = np.random.default_rng(1)
    genome = Genome(chromosomes=1, spacing=300, breaks=0.02, block_length=80, frequencies=(0.05, 0.5))
    unit = genome.markers(rng, PANEL, VARIANTS)[0].unit.astype(float)
    ld, causes = np.corrcoef(unit), [700, 2_400, 4_100]
    z = ld[:, causes] @ [12, -9, 7] + unit @ rng.normal(size=PANEL)
    ours(z[:50], ld[:50, :50], N)  # Loading the compiled code is not timed, nor is loading R's packages.
    answers = {
        "susie_rss": susie_rss([(z, ld)], N)[0],
        "ESS, own LD": ours(z, ld, N, in_sample=True),
        "ESS, a panel": ours(z, ld, N, panel_size=PANEL),
    }
    rows = [
        [name, figure(seconds), figure(seconds / answers["susie_rss"].seconds), len(sets), found]
        for name, (seconds, _, sets) in answers.items()
        for found in [sum(any(cause in members for members in sets) for cause in causes)]
    ]
    return table(["Method", "CPU seconds", "Ratio", "Sets", "Of 3 effects, found"], rows)


def read(path: Path, region: str | None) -> tuple[str, float]:
    started, file = time.process_time(), AssociationFile.open(InputFile(str(path)))
    try:
        locus = read_locus(path.name, file.blocks(file.layout(), no_progress), region, sys.exit)
        outcome = f"{len(locus.rows):,} rows"
    except InputError as question:
        outcome = f"{len(question.answers)} regions to choose from"
    return outcome, time.process_time() - started


def memory() -> str:
    betas = np.random.default_rng(1).normal(scale=0.01, size=ROWS_EACH)
    chromosome = "".join(
        f"@\t{300 * j}\trs@0{j}\tA\tG\t{b:.5f}\t0.01\t0.3\t50000\n" for j, b in enumerate(betas)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trait.tsv")
        with path.open("w") as file:
            file.write("CHR\tPOS\tSNP\tA1\tA2\tBETA\tSE\tAF1\tN\n")
            file.writelines(chromosome.replace("@", str(number + 1)) for number in range(CHROMOSOMES))
        found = {region: isolated(partial(read, path, region)) for region in ("12:40000000-41000000", None)}
    rows = [
        [region, outcome, figure(seconds), figure(mb)] for region, ((outcome, seconds), mb) in found.items()
    ]
    return table(["Region", "Outcome", "CPU seconds", "Peak MB"], rows)


if __name__ == "__main__":
    for name in sys.argv[1:] or ("time", "memory"):
        print({"time": times, "memory": memory}[name](), end="\n\n")
    print(hardware())
