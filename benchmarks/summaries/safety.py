"""False signals and power when the LD is the study's own, a panel's, or has one allele flipped.

Usage: python -m benchmarks.summaries.safety GENOTYPES [--traits 200] [--susie 200] [--tau hyper-g:3]

Each trait has two effects among 200 neighbouring markers, the second half to all as large as the first. A
false signal is a credible set that holds neither, and power is the share of effects that are in a set.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import zscore

from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import hardware, table
from benchmarks.summaries.methods import Answer, ours, susie_rss
from ess_core.data.loading import read_study
from ess_core.data.table import Table
from ess_core.model.priors.prior import Prior
from ess_core.support.arrays import Floats, Ints

MARKERS, LEAST_MAF = 200, 0.02
SHORT_RUN = {"sweeps": 400, "burn_in": 100, "replicates": 1}
GEMMA = Path("/usr/share/doc/gemma/example")  # Debian's gemma-doc


class Design(NamedTuple):
    """Where the study and the panel come from.

    Attributes:
        held_out: How many samples are set apart for the panel. With 0, it is drawn again from all of them.
        n: The size of a study that is drawn with replacement from the others. With 0, they are the study.
        background: The share of the variance that follows kinship. A mixed model then makes the z scores.
    """

    file: Path
    held_out: int
    n: int
    background: float = 0.0


DESIGNS = {
    "n3": Design(DEFAULT_FOLDER / "n3_finemapping.csv.gz", 0, 5_000),
    "mice": Design(GEMMA / "mouse_hs1940.bed.gz", 500, 0),
    "mixed": Design(GEMMA / "mouse_hs1940.bed.gz", 500, 0, 0.5),
    "liver": Design(GEMMA / "HLC.bed.gz", 200, 5_000),
}


class Trait(NamedTuple):
    causes: Ints
    z: Floats
    flipped_z: Floats
    own: Floats
    panel: Floats
    n: int
    panel_size: int


def traits(genotypes: Table, design: Design, largest_z: float, rng: np.random.Generator) -> Iterator[Trait]:
    first = 2 if design.file.suffixes[0] == ".csv" else 0  # after the responses
    if design.background:  # One study serves all the traits, since its kinship is slow to decompose.
        order = rng.permutation(genotypes.samples)
        whitening = _whitening(genotypes, order[design.held_out :], design.background)
    while True:
        order = order if design.background else rng.permutation(genotypes.samples)
        size = int(rng.integers(200, (design.held_out or 500) + 1))
        panel = order[:size] if design.held_out else rng.choice(order, size)
        study = rng.choice(order[design.held_out :], design.n) if design.n else order[design.held_out :]
        start = int(rng.integers(first, len(genotypes.names) - 3 * MARKERS))
        doses = genotypes.read(slice(start, start + 3 * MARKERS))
        means = np.nansum(doses, axis=1) / np.maximum(np.isfinite(doses).sum(axis=1), 1)
        doses = np.where(np.isnan(doses), means[:, None], doses)
        varies = (np.ptp(doses[:, panel], axis=1) > 0) & (np.ptp(doses[:, np.unique(study)], axis=1) > 0)
        doses = doses[varies & (np.abs(means - 1) <= 1 - 2 * LEAST_MAF)][:MARKERS]
        if len(doses) < MARKERS:
            continue
        n, X = len(study), zscore(doses[:, study], axis=1)
        X = zscore(X @ whitening, axis=1) if design.background else X
        tested, causes = X @ X.T / n, rng.choice(MARKERS, 2, replace=False)
        effects = np.array([1, rng.uniform(0.5, 1)]) * rng.choice([-1, 1], 2)
        effects *= largest_z / np.sqrt(largest_z**2 + n) / np.abs(tested[:, causes] @ effects).max()
        if (explained := effects @ tested[np.ix_(causes, causes)] @ effects) > 0.5:
            continue
        y = effects @ X[causes] + rng.normal(scale=np.sqrt(1 - explained), size=n)
        r = X @ (y - y.mean()) / (n * y.std())
        z = r * np.sqrt((n - 2) / (1 - r**2))
        flipped = z.copy()
        flipped[rng.choice(np.flatnonzero(np.abs(z) >= min(3, np.abs(z).max())))] *= -1  # where it matters
        yield Trait(causes, z, flipped, np.corrcoef(doses[:, study]), np.corrcoef(doses[:, panel]), n, size)


def _whitening(genotypes: Table, study: Ints, share: float) -> Floats:
    """The matrix that makes related samples independent, as a mixed model does."""
    doses = genotypes.read(slice(None))[:, study]
    markers = zscore(doses[doses.std(axis=1) > 0], axis=1)
    values, vectors = np.linalg.eigh(markers.T @ markers / len(markers))
    return vectors / np.sqrt(share * values + 1 - share) @ vectors.T


def scores(made: Sequence[Trait], answers: Sequence[Answer]) -> list[str]:
    """The shares of traits with a false set and with a wrong marker above 0.9, and the power."""
    pairs = list(zip(made, answers, strict=False))
    false = [any(not np.isin(s, trait.causes).any() for s in answer.sets) for trait, answer in pairs]
    wrong = [np.delete(answer.inclusion, trait.causes).max() > 0.9 for trait, answer in pairs]
    found = [any(cause in s for s in answer.sets) for trait, answer in pairs for cause in trait.causes]
    return [f"{np.mean(shares):.1%}" if pairs else "" for shares in (false, wrong, found)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genotypes", choices=DESIGNS)
    parser.add_argument("--traits", type=int, default=200)
    parser.add_argument("--susie", type=int, default=200, help="how many of them susieR is given")
    parser.add_argument("--tau", default=Prior.tau)
    asked = parser.parse_args()
    design, rows = DESIGNS[asked.genotypes], []
    genotypes = read_study([design.file]).predictors[0]
    for largest_z in (8, 15):
        stream = traits(genotypes, design, largest_z, np.random.default_rng(largest_z))
        made = [next(stream) for _ in range(asked.traits)]
        for label, cases in {
            "Its own": [(t.z, t.own, {"in_sample": True}) for t in made],
            "Its own, one allele flipped": [(t.flipped_z, t.own, {"in_sample": True}) for t in made],
            "A panel": [(t.z, t.panel, {"panel_size": t.panel_size}) for t in made],
            "A panel, one allele flipped": [
                (t.flipped_z, t.panel, {"panel_size": t.panel_size}) for t in made
            ],
        }.items():
            n, prior = made[0].n, Prior(tau=asked.tau)
            mine = [ours(z, ld, n, prior=prior, **told, **SHORT_RUN) for z, ld, told in cases]
            theirs = susie_rss([case[:2] for case in cases[: asked.susie]], n) if asked.susie else []
            rows.append([largest_z, label, *scores(made, mine), *scores(made, theirs)])
    measures = ("false set", "wrong marker", "power")
    print(table(["Largest z", "LD", *(f"{who}: {m}" for who in ("ESS", "susieR") for m in measures)], rows))
    print(hardware())


if __name__ == "__main__":
    main()
