"""python -m benchmarks.kinship [PART ...] [--traits 200] [--seed 1]"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

import ess_core
from benchmarks.checks.__main__ import GENOTYPES, genotypes_of
from benchmarks.kinship import traits
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import table
from ess_core.data.dataset import Dataset
from ess_core.data.kinship_input.given import with_kinship
from ess_core.examples.families import related_samples
from ess_core.model.priors.prior import Prior
from ess_core.posterior.checks import relatedness
from ess_core.posterior.loci.finding import Signal
from ess_core.posterior.posterior import Posterior
from ess_core.results.result import posterior_of
from ess_core.running.fit import fit_dataset
from ess_core.sampling.settings import Settings
from ess_core.scan.permutations import PermutationWork
from ess_core.scan.plan import ScanPlan

MICE = Path("/usr/share/doc/gemma/example/mouse_hs1940.bed.gz")  # from Debian's gemma-doc
SHUFFLES = 9
POWER_TRAITS_IN = 5  # The trade in power takes six runs a trait, so it gets one trait in this many.


def analyse(dataset: Dataset, prior: Prior | None = None) -> Posterior:
    return posterior_of(ess_core.fit(dataset, prior=prior, model="plain", sweeps=1_000, replicates=1))


def is_true(posterior: Posterior, signal: Signal) -> bool:
    return bool(posterior.dataset.predictors.names[signal.members].isin(posterior.dataset.truth).any())


def has_concern(posterior: Posterior) -> bool:
    return any(concern.kind == relatedness.KIND for concern in posterior.review.concerns)


def genotypes(rng: Generator, folder: Path, name: str) -> Dataset:
    return related_samples(rng, 12, 25, 1_000) if name == "families" else genotypes_of(folder, name)


def calibration(rng: Generator, folder: Path, count: int) -> str:
    rows = []
    for name in ("families", "apple"):
        dataset, sets, covered, concerned = with_kinship(genotypes(rng, folder, name), "markers"), [], 0, 0
        for _ in range(count):
            trait, share = traits.from_the_model(rng, dataset)
            posterior = analyse(trait, traits.PRIOR)
            assert posterior.background_share is not None
            sets += [is_true(posterior, signal) for signal in posterior.signals]
            covered += posterior.background_share[1] <= share <= posterior.background_share[2]
            concerned += bool(posterior.review.concerns)
        rows.append([name, count, len(sets), f"{np.mean(sets):.1%}", f"{covered / count:.1%}", concerned])
    header = ["Genotypes", "Traits", "Sets", "With a true predictor", "h in its interval", "With any concern"]
    return table(header, rows)


def power(rng: Generator, folder: Path, count: int) -> str:
    related, rows = with_kinship(genotypes(rng, folder, "families"), "markers"), []
    for background in traits.BACKGROUNDS:
        made = [traits.with_background(rng, related, background) for _ in range(count // POWER_TRAITS_IN)]
        for kinship in (None, related.kinship):
            scores = np.mean([_score(analyse(replace(trait, kinship=kinship))) for trait in made], axis=0)
            shown = [*(f"{score:.2f}" for score in scores[:3]), "" if kinship else f"{scores[3]:.0%}"]
            rows.append([background, "with" if kinship else "without", *shown])
    header = ["Background", "Kinship", "Found, of 3", "Other sets", "Other weak signals", "Concern raised"]
    return table(header, rows)


def _score(posterior: Posterior) -> tuple[int, int, int, bool]:
    found = sum(is_true(posterior, signal) for signal in posterior.signals)
    weak = sum(not is_true(posterior, signal) for signal in posterior.weak_signals)
    return found, len(posterior.signals) - found, weak, has_concern(posterior)


def concern(rng: Generator, folder: Path, count: int) -> str:
    rows = []
    for name in ("families", "apple", "maize"):
        dataset = genotypes(rng, folder, name)
        raised = sum(has_concern(analyse(traits.with_few_effects(rng, dataset))) for _ in range(count))
        rows.append([name, count, raised])
    return table(["Genotypes", "Traits with no background", "Concern raised"], rows)


def real(_rng: Generator, folder: Path, _count: int) -> str:
    cases = {name: genotypes_of(folder, name) for name in ("apple", "pine")}
    cases["maize"] = ess_core.read([folder / file for file in GENOTYPES["maize"][0]], "dpoll")
    if MICE.exists():
        cases["mice"] = ess_core.read(MICE, "PHENOTYPE1")
    rows = [[name, data.response_name, has_concern(analyse(data))] for name, data in cases.items()]
    return table(["Data", "Trait", "Concern raised"], rows)


def permutations(rng: Generator, _folder: Path, count: int) -> str:
    """Traits with a background and no effect. A valid test at 10% passes a marker in a tenth of them."""
    related, passed = with_kinship(related_samples(rng, 10, 10, 200), "markers"), {"without": 0, "with": 0}
    for seed in range(count):
        trait = traits.with_background_only(rng, related)
        plan = ScanPlan(settings=Settings(sweeps=100, burn_in=50, chains=2, replicates=1, seed=seed))
        for label, dataset in (("without", replace(trait, kinship=None)), ("with", trait)):
            shuffles = map(PermutationWork(plan, dataset).dataset, map(str, range(SHUFFLES)))
            runs = (fit_dataset(each, plan.prior, plan.settings) for each in (dataset, *shuffles))
            own, *others = (run.inclusion.max() for run in runs)
            passed[label] += own > max(others)
    rows = [[label, count, f"{times / count:.1%}"] for label, times in passed.items()]
    return table(["Kinship", "Traits with no effect", f"Passing at {1 / (SHUFFLES + 1):.0%}"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (calibration, power, concern, real, permutations)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--traits", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of the real genotypes")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        found = parts[name](np.random.default_rng(arguments.seed), arguments.data, arguments.traits)
        print(f"## {name}\n\n{found}\n", flush=True)


if __name__ == "__main__":
    main()
