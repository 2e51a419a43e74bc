"""Our answer and susieR's for the same z scores and LD."""

import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import ess_core
from ess_core.support.arrays import Floats, Ints


class Answer(NamedTuple):
    seconds: float  # of CPU
    inclusion: Floats
    sets: list[Ints]


def ours(z: Floats, ld: Floats, n: int, **keywords: Any) -> Answer:
    started = time.process_time()
    result = ess_core.fit_summary(z, ld, n, **keywords)
    names = [f"variant{place + 1}" for place in range(len(z))]
    place = {name: index for index, name in enumerate(names)}
    sets = [members.map(place).to_numpy() for _, members in result.credible_sets.groupby("set")["predictor"]]
    inclusion = result.inclusion.reindex(names, fill_value=0.0).to_numpy()
    return Answer(time.process_time() - started, inclusion, sets)


def susie_rss(loci: Sequence[tuple[Floats, Floats]], n: int) -> list[Answer]:
    """With its defaults. A locus on which it fails has no signal."""
    with tempfile.TemporaryDirectory() as folder:
        given, answered = Path(folder, "data.bin"), Path(folder, "answers.txt")
        with given.open("wb") as file:
            for array in (array for locus in loci for array in locus):
                array.astype("<f8").tofile(file)
        script, shape = Path(__file__).with_name("run_susie_rss.R"), (len(loci), n, len(loci[0][0]))
        subprocess.run(["Rscript", script, given, answered, *map(str, shape)], check=True)
        lines = [line.split(";") for line in answered.read_text().splitlines()]
    return [
        Answer(float(seconds), np.array(pip.split(), float), [np.array(s.split(), int) - 1 for s in sets])
        for seconds, pip, *sets in lines
    ]
