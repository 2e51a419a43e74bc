"""susieR as a peer, through Rscript."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.calibration.scoring import Answer, truth_of
from ess_core.data.dataset import Dataset


def version() -> str | None:
    """None if it is not installed."""
    if shutil.which("Rscript") is None:
        return None
    asked = subprocess.run(
        ["Rscript", "-e", 'cat(format(packageVersion("susieR")))'], capture_output=True, text=True
    )
    return asked.stdout if asked.returncode == 0 else None


def susie_answers(datasets: Sequence[Dataset]) -> list[Answer]:
    """The data sets must be of one shape."""
    n, p = datasets[0].n, datasets[0].p
    with tempfile.TemporaryDirectory() as folder:
        given, answered = Path(folder, "data.bin"), Path(folder, "answers.txt")
        with given.open("wb") as file:
            for dataset in datasets:
                np.vstack([dataset.response, dataset.predictors.unit]).astype("<f4").tofile(file)
        script = Path(__file__).with_name("run_susie.R")
        subprocess.run(["Rscript", script, given, answered, *map(str, (len(datasets), n, p))], check=True)
        lines = answered.read_text().splitlines()
    answers = []
    for dataset, line in zip(datasets, lines, strict=True):
        inclusion, *sets = line.split(";")
        members = [np.array(text.split(), dtype=np.int64) - 1 for text in sets]
        answers.append(Answer(truth_of(dataset), np.array(inclusion.split(), dtype=float), members))
    return answers
