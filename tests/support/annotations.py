"""Small annotations, written in each format and dialect."""

import gzip

import numpy as np

from ess_core import InputFile
from ess_core.annotation.reading import read_annotation


def annotation_of(text, name="genes.gff3"):
    """Two spaces in the text stand for a tab."""
    content = text.replace("  ", "\t").encode()
    return read_annotation(InputFile(name, gzip.compress(content) if name.endswith(".gz") else content))


def tiled_gff(chromosomes, length, spacing, names=None):
    """A gene in the first half of every `spacing` base pairs, with an ID such as 2g7."""
    lines = ["##gff-version 3"]
    for chromosome in chromosomes:
        for number, start in enumerate(np.arange(1, length, spacing)):
            gene = f"{chromosome}g{number}"
            name = "".join(f"%{byte:02X}" for byte in (names or {}).get(gene, gene.upper()).encode())
            place = f"{chromosome}\t.\tgene\t{start}\t{start + spacing // 2}\t.\t{'+-'[number % 2]}\t."
            lines.append(f"{place}\tID={gene};Name={name};description=Does {name}")
    return "\n".join(lines) + "\n"
