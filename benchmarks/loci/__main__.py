"""python -m benchmarks.loci [--traits 280] [--parts crosses masked] [--panel FILE.bed REGION]"""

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
from benchmarks.loci.traits import Trait, in_cross, masked
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import figure, table
from ess_core.data.dataset import Dataset
from ess_core.data.marker_map import make_map, map_for
from ess_core.posterior.credible_sets import find_sets
from ess_core.posterior.loci.intervals import Interval
from ess_core.results.result import posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings

LAYOUTS = {"one": "One locus", "three": "Three loci", "linked": "Two linked loci", "none": "Noise"}


class Answer(NamedTuple):
    trait: Trait
    intervals: list[Interval]  # of the signals
    sets: int  # that reach 95% by themselves

    def holds(self, interval: Interval) -> bool:
        name, start, end = interval
        return any(name == chromosome and start <= at <= end for chromosome, at in self.trait.causes)


def answer(trait: Trait, settings: Settings) -> Answer:
    result = fit_dataset(trait.dataset, ess_core.Prior(), settings, threads=1)
    posterior = posterior_of(result)
    found = (posterior.loci.intervals[signal.lead] for signal in posterior.signals)
    sets, _ = find_sets(
        posterior.plain_target, posterior.draws, posterior.inclusion, posterior.prior_inclusion
    )
    return Answer(trait, [interval for interval in found if interval], len(sets))


def row(name: str, answers: list[Answer], scale: float = 1.0) -> list[object]:
    """A signal on a chromosome without a cause is counted as a miss, and also apart."""
    found = [(each, interval) for each in answers for interval in each.intervals]
    elsewhere = sum(interval.chromosome not in dict(each.trait.causes) for each, interval in found)
    held = sum(each.holds(interval) for each, interval in found)
    cells = [name, len(answers), sum(each.sets for each in answers), len(found), elsewhere]
    if len(found) == elsewhere:
        return [*cells, "", "", ""]
    width = float(np.median([interval.end - interval.start for _, interval in found])) * scale
    return [*cells, f"{held / len(found):.1%}", f"{held / (len(found) - elsewhere):.1%}", figure(width, 3)]


def beside_bayesint(answers: list[Answer]) -> str:
    """On the traits of one locus that have a signal on its chromosome."""
    ours = [(each, found) for each in answers for found in each.intervals if found.chromosome == "1"]
    with tempfile.TemporaryDirectory() as folder:
        for number, (each, _) in enumerate(ours):
            _write_for_rqtl(each.trait.dataset, Path(folder) / f"{number:05}.csv")
        script = Path(__file__).with_name("bayesint.R")
        printed = subprocess.run(["Rscript", script, folder], capture_output=True, text=True, check=True)
    theirs = [Interval("1", *map(float, line.split())) for line in printed.stdout.splitlines()]
    rows = []
    for name, intervals in (("ESS Explorer", [found for _, found in ours]), ("R/qtl's bayesint", theirs)):
        held = np.mean([each.holds(found) for (each, _), found in zip(ours, intervals, strict=True)])
        width = np.median([found.end - found.start for found in intervals])
        rows.append([name, len(intervals), f"{held:.1%}", f"{width:.1f} cM"])
    return table(["Interval", "Signals", "Holds the locus", "Median width"], rows)


def _write_for_rqtl(dataset: Dataset, path: Path) -> None:
    assert dataset.marker_map is not None
    calls = dataset.predictors.values(range(dataset.p)).round().astype(int)
    body = pd.DataFrame(calls, pd.Index(dataset.response), dataset.predictors.names)
    places = dataset.marker_map.T.set_axis(["", ""])
    pd.concat([places, body.astype(object)]).to_csv(path, index_label="y")


def populations(folder: Path, panel: list[str] | None) -> dict[str, Dataset]:
    """The human genotypes come without positions, so their order stands in for them."""
    human = genotypes_of(folder, "human")
    names = human.predictors.names
    in_order = map_for(names, [make_map(names, ["1"] * human.p, np.arange(human.p), "order")])
    found = {
        "Human (markers)": replace(human, marker_map=in_order),
        "Maize (Mb)": genotypes_of(folder, "maize"),
    }
    if panel:
        found["Panel (Mb)"] = ess_core.read(panel[0], "PHENOTYPE", region=panel[1], min_maf=0.05)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traits", type=int, default=280, help="for each row")
    parser.add_argument("--parts", nargs="+", choices=["crosses", "masked"], default=["crosses", "masked"])
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of the real genotypes")
    parser.add_argument("--panel", nargs=2, help="more genotypes to mask: a PLINK .bed, and a region of it")
    parser.add_argument("--model", choices=["auto", "plain"], default="auto")
    parser.add_argument("--seed", type=int, default=0)
    arguments, rows = parser.parse_args(), []
    rng = np.random.default_rng(arguments.seed)
    runs = [
        Settings(model=arguments.model, sweeps=1_000, burn_in=300, seed=s) for s in range(arguments.traits)
    ]
    if "crosses" in arguments.parts:
        for layout, name in LAYOUTS.items():
            answers = [answer(in_cross(rng, layout), settings) for settings in runs]
            rows.append(row(f"{name} (cM)", answers))
            if layout == "one" and shutil.which("Rscript"):
                print(beside_bayesint(answers), end="\n\n", flush=True)
    if "masked" in arguments.parts:
        for name, genotypes in populations(arguments.data, arguments.panel).items():
            answers = [answer(masked(rng, genotypes), settings) for settings in runs]
            rows.append(row(name, answers, genotypes.map_units.scale))
            print(*rows[-1], file=sys.stderr, flush=True)
    header = ["Traits of", "Traits", "Sets at 95%", "Signals", "On another chromosome", "Hold a cause"]
    print(table([*header, "Of those on its chromosome", "Median width"], rows))


if __name__ == "__main__":
    main()
