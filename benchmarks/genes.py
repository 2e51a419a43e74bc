"""How long a human-sized annotation takes to load, and a region to be worked out with it.

Usage: python -m benchmarks.genes    (it writes 60,000 simulated genes in 3 million lines, as GTF and as GFF3)
"""

import gzip
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import ess_core
from benchmarks.isolation import isolated
from benchmarks.report import figure, hardware, table
from ess_core.annotation.placing import place_genes
from ess_core.annotation.reading import read_annotation
from ess_core.examples.genotypes import Genome
from ess_core.results.loci import Locus

GENES, CHROMOSOMES, LENGTH = 60_000, 22, 135_000_000
TRANSCRIPTS, EXONS = 3, 8  # With a coding row for most exons, that is 50 lines a gene.
MARKERS, SAMPLES = 300_000, 200
# About as much as GENCODE says of each row.
FILLER = dict.fromkeys(
    ("gene_type", "transcript_type", "tag", "havana_gene", "havana_transcript"), "protein_coding_gene_basic"
)


def features(genes: int) -> Iterator[tuple[int, str, int, int, str, dict[str, str]]]:
    rng = np.random.default_rng(1)
    for chromosome in range(1, CHROMOSOMES + 1):
        for number, start in enumerate(np.sort(rng.integers(1, LENGTH, -(-genes // CHROMOSOMES))).tolist()):
            gene, step = f"ENSG{chromosome:02}{number:09}", int(rng.lognormal(7.5, 1)) + 300
            strand, end = "+-"[rng.integers(2)], start + (EXONS - 1) * step + 200
            named = {"gene_id": gene, "gene_name": f"SIM{chromosome}G{number}", **FILLER}
            yield chromosome, "gene", start, end, strand, {"ID": gene, **named}
            for transcript in (f"{gene}T{index}" for index in range(TRANSCRIPTS)):
                of_transcript = {**named, "transcript_id": transcript}
                yield (
                    chromosome,
                    "transcript",
                    start,
                    end,
                    strand,
                    {"ID": transcript, "Parent": gene, **of_transcript},
                )
                for index, left in enumerate(range(start, end, step)):
                    for kind in ("exon", "CDS") if index or transcript.endswith("T0") else ("exon",):
                        links = {"ID": f"{kind}:{transcript}:{index}", "Parent": transcript}
                        yield chromosome, kind, left, left + 200, strand, links | of_transcript


def write(path: Path, genes: int = GENES) -> int:
    """Returns the number of lines."""
    lines, is_gtf = 0, ".gtf" in path.name
    with gzip.open(path, "wt", compresslevel=1) as file:
        for chromosome, kind, start, end, strand, pairs in features(genes):
            if is_gtf:
                said = " ".join(
                    [f'{key} "{value}";' for key, value in pairs.items() if key not in ("ID", "Parent")]
                )
            else:
                said = ";".join([f"{key}={value}" for key, value in pairs.items()])
            file.write(f"chr{chromosome}\tsimulated\t{kind}\t{start}\t{end}\t.\t{strand}\t.\t{said}\n")
            lines += 1
    return lines


def load(path: Path) -> float:
    started = time.process_time()
    read_annotation(ess_core.InputFile(str(path)))
    return time.process_time() - started


def human_sized_result() -> ess_core.Result:
    genome = Genome(chromosomes=CHROMOSOMES, spacing=LENGTH * CHROMOSOMES // MARKERS, breaks=0.05)
    dataset = genome.trait(np.random.default_rng(1), SAMPLES, MARKERS, {50_000: 2.0, 200_000: -1.5})
    return ess_core.fit(dataset, sweeps=200, burn_in=100)


def open_regions(path: Path) -> float:
    """The slowest of the signals: from the click to everything that is sent to the browser."""
    from ess_app.plots.results.region import RegionPlot
    from ess_app.report import blocks, region

    result = human_sized_result()
    genes = place_genes(read_annotation(ess_core.InputFile(str(path))), result.dataset.marker_map)
    loci = [
        Locus(result, result.dataset.predictors.names.get_loc(lead), genes) for lead in result.signals["lead"]
    ]
    blocks.predictor(loci[0].posterior, 0)  # The Results tab has done this much before any click.
    times = []
    for locus in loci:
        started = time.process_time()
        RegionPlot().show(locus)
        region.genes(locus)
        blocks.predictor(locus.posterior, locus.chosen)
        times.append(time.process_time() - started)
    return max(times)


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("genes.gtf.gz", "genes.gff3.gz"):
            lines = write(path := Path(folder, name))
            seconds, megabytes = isolated(partial(load, path))
            rows.append([f"Load {name}, {lines:,} lines", figure(seconds), figure(megabytes)])
        rows.append(
            [f"Open a region, {MARKERS:,} markers", figure(isolated(partial(open_regions, path))[0]), ""]
        )
    print(hardware(), table(["Step", "CPU seconds", "Peak MB"], rows), sep="\n\n")


if __name__ == "__main__":
    main()
