"""python -m benchmarks.loci [--traits 280] [--parts crosses masked typed] [--genotypes human FILE.bed]"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import ess_core
from benchmarks.checks.genotypes import genotypes_of
from benchmarks.loci.traits import Trait, common_markers, in_cross, in_population
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import figure, table
from ess_core.data.dataset import Dataset
from ess_core.data.marker_map import make_map, map_for
from ess_core.posterior.loci.intervals import Interval
from ess_core.results.result import posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings

LAYOUTS = {"one": "One locus", "three": "Three loci", "linked": "Two linked loci", "none": "Noise"}
PARTS = ["crosses", "masked", "typed"]
MOST_SAMPLES = 500  # of a PLINK set


class Answer(NamedTuple):
    causes: list[tuple[str, float]]
    intervals: list[Interval | None]  # of the signals; a pair or an unplaced marker has none

    def holds(self, interval: Interval) -> bool:
        name, start, end = interval
        return any(name == chromosome and start <= at <= end for chromosome, at in self.causes)


def answer(trait: Trait, settings: Settings) -> Answer:
    posterior = posterior_of(fit_dataset(trait.dataset, ess_core.Prior(), settings, threads=1))
    return Answer(trait.causes, [posterior.loci.intervals[signal.lead] for signal in posterior.signals])


def row(name: str, answers: list[Answer], scale: float = 1.0) -> list[object]:
    """Count every signal whose interval holds no cause as a miss, wherever it lies and if it has none."""
    signals = sum(len(each.intervals) for each in answers)
    placed = [(each, interval) for each in answers for interval in each.intervals if interval]
    elsewhere = sum(interval.chromosome not in dict(each.causes) for each, interval in placed)
    cells = [name, len(answers), signals, elsewhere, signals - len(placed)]
    if len(placed) == elsewhere:
        return [*cells, "", "", ""]
    held = sum(each.holds(interval) for each, interval in placed)
    found = sum(any(map(each.holds, filter(None, each.intervals))) for each in answers)
    width = float(np.median([interval.end - interval.start for _, interval in placed])) * scale
    return [*cells, f"{held / signals:.1%}", found, figure(width, 3)]


def beside_bayesint(traits: list[Trait], answers: list[Answer]) -> str:
    """On the traits of one locus that have a signal on its chromosome."""
    ours = [
        (trait, each, found)
        for trait, each in zip(traits, answers, strict=True)
        for found in filter(None, each.intervals)
        if found.chromosome == "1"
    ]
    with tempfile.TemporaryDirectory() as folder:
        for number, (trait, _, _) in enumerate(ours):
            _write_for_rqtl(trait.dataset, Path(folder) / f"{number:05}.csv")
        script = Path(__file__).with_name("bayesint.R")
        printed = subprocess.run(["Rscript", script, folder], capture_output=True, text=True, check=True)
    theirs = [Interval("1", *map(float, line.split())) for line in printed.stdout.splitlines()]
    rows = []
    for name, intervals in (("ESS Explorer", [found for *_, found in ours]), ("R/qtl's bayesint", theirs)):
        held = np.mean([each.holds(found) for (_, each, _), found in zip(ours, intervals, strict=True)])
        width = np.median([found.end - found.start for found in intervals])
        rows.append([name, len(intervals), f"{held:.1%}", f"{width:.1f} cM"])
    return table(["Interval", "Signals", "Holds the locus", "Median width"], rows)


def _write_for_rqtl(dataset: Dataset, path: Path) -> None:
    assert dataset.marker_map is not None
    calls = dataset.predictors.values(range(dataset.p)).round().astype(int)
    body = pd.DataFrame(calls, pd.Index(dataset.response), dataset.predictors.names)
    places = dataset.marker_map.T.set_axis(["", ""])
    pd.concat([places, body.astype(object)]).to_csv(path, index_label="y")


def population(folder: Path, name: str, response: str, region: str | None) -> Dataset:
    """Read a PLINK set or some of the real genotypes. Where there is no map, the order stands in for it."""
    if name.endswith(".bed"):
        everyone = ess_core.read(name, response, region=region).sample_ids
        others = np.random.default_rng(0).permutation(everyone)[MOST_SAMPLES:]
        panel = ess_core.read(name, response, region=region, exclude_samples=list(map(str, others)))
        return replace(panel, genome=None)  # Kinship from the whole file would hold a masked cause.
    genotypes = genotypes_of(folder, name)
    if genotypes.marker_map is not None:
        return genotypes
    names, p = genotypes.predictors.names, genotypes.p
    return replace(genotypes, marker_map=map_for(names, [make_map(names, ["1"] * p, np.arange(p), "order")]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traits", type=int, default=280, help="for each row")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of the real genotypes")
    parser.add_argument("--genotypes", nargs="+", default=["human", "maize"], help="names, or .bed files")
    parser.add_argument("--response", default="PHENOTYPE", help="says which samples of a .bed file to use")
    parser.add_argument("--region", help="of the .bed files")
    parser.add_argument("--model", choices=["auto", "plain"], default="auto")
    parser.add_argument("--seed", type=int, default=0)
    arguments, rows = parser.parse_args(), []
    rng = np.random.default_rng(arguments.seed)
    runs = [
        Settings(model=arguments.model, sweeps=1_000, burn_in=300, seed=s) for s in range(arguments.traits)
    ]
    if "crosses" in arguments.parts:
        for layout, name in LAYOUTS.items():
            traits = [in_cross(rng, layout) for _ in runs]
            answers = list(map(answer, traits, runs))
            rows.append(row(f"{name} (cM)", answers))
            if layout == "one" and shutil.which("Rscript"):
                print(beside_bayesint(traits, answers), end="\n\n", flush=True)
    for part in [part for part in arguments.parts if part != "crosses"]:
        for name in arguments.genotypes:
            genotypes = population(arguments.data, name, arguments.response, arguments.region)
            causes = rng.choice(common_markers(genotypes), len(runs)).tolist()
            made = (in_population(rng, genotypes, cause, part == "typed") for cause in causes)
            answers = list(map(answer, made, runs))
            rows.append(row(f"{Path(name).stem}, {part}", answers, genotypes.map_units.scale))
            print(*rows[-1], file=sys.stderr, flush=True)
    header = ["Traits of", "Traits", "Signals", "On another chromosome", "With no place", "Hold a cause"]
    print(table([*header, "Traits with a cause held", "Median width"], rows))


if __name__ == "__main__":
    main()
