"""The built-in examples. All are simulated, so their true effects are known."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.examples import designs
from ess_core.examples.disease import cases_and_controls
from ess_core.examples.families import trait_in_families
from ess_core.examples.genotypes import Genome
from ess_core.examples.intercross import trait_beyond_additive
from ess_core.examples.summaries import published_locus
from ess_core.model.priors.prior import Prior
from ess_core.sampling.settings import ModelMode

DEFAULT_EXAMPLE = "cross"


@dataclass(frozen=True)
class Example:
    """A recipe for data, and the prior and the choice of model that suit it."""

    key: str
    title: str
    description: str
    generate: Callable[[Generator], Data]
    prior: Prior
    model: ModelMode = "auto"

    def dataset(self, seed: int = 1) -> Data:
        """The same seed gives the same data."""
        return self.generate(np.random.default_rng(seed))

    def samples(self) -> Dataset:
        """Return the data of an example that is known to hold its samples."""
        data = self.dataset()
        assert isinstance(data, Dataset)
        return data


def paper_prior(p: int, size_mean: float) -> Prior:
    """The prior of the paper's simulations: independent coefficients, tau = 1 and a binomial model size."""
    variance = size_mean * (1 - size_mean / p)
    return Prior(coefficients="independent", tau=1, size_mean=size_mean, size_variance=variance)


def _cross(rng: Generator) -> Dataset:
    genome = Genome(chromosomes=8, spacing=1_000_000, breaks=0.08)
    return genome.trait(rng, 250, 800, {60: 1.0, 235: -0.8, 570: 0.6, 350: 0.3, 740: -0.3})


def _tissues(rng: Generator) -> Dataset:
    """The third effect is small, but goes against the noise that the tissues share."""
    effects = {45: (0.8, 0.6, 0.7, 0.6), 260: (0, 0, -0.8, 0), 470: (0.17, 0.17, -0.17, -0.17)}
    genome, shared = Genome(chromosomes=6, spacing=1_000_000, breaks=0.08), 0.8
    dataset = genome.trait(rng, 200, 600, dict.fromkeys(effects, 0.0), noise=np.sqrt(shared))
    genetic = dataset.predictors.values(np.array(list(effects)) - 1) @ np.array(list(effects.values()))
    levels = genetic.T + dataset.response + rng.normal(scale=np.sqrt(1 - shared), size=genetic.T.shape)
    others = dict(zip(("fat", "heart", "kidney"), levels[1:], strict=True))
    return replace(dataset, response=levels[0], response_name="liver", more_responses=others)


def _ex6(rng: Generator) -> Dataset:
    genome = Genome(
        chromosomes=1, spacing=650, breaks=0.03, block_length=40, frequencies=(0.05, 0.5), copies=1
    )
    causal = (50, 75, 140, 200, 300, 400, 500, 650, 700, 770)
    return genome.trait(
        rng, 120, 775, dict(zip(causal, rng.normal(scale=3, size=10), strict=True)), noise=0.1
    )


def _eqtl(rng: Generator) -> Dataset:
    genome = Genome(chromosomes=20, spacing=2_000_000, breaks=0.15, copies=1)
    return genome.trait(rng, 29, 1_421, {320: 3.0, 960: -2.0})


def _mqtl(rng: Generator) -> Dataset:
    genome = Genome(chromosomes=22, spacing=300_000, breaks=0.1, block_length=10, frequencies=(0.15, 0.5))
    return genome.trait(rng, 50, 10_000, {2_500: 2.5, 7_300: -2.0})


EXAMPLES = {
    example.key: example
    for example in (
        Example(
            "cross",
            "A trait in a genetic cross",
            "250 simulated animals and 800 markers on 8 chromosomes, with three clear and two weak effects.",
            _cross,
            Prior(),
        ),
        Example(
            "families",
            "A trait that runs in families",
            "40 simulated families of 8, with two effects. The automatic model allows for relatedness. The "
            "plain one has a false signal.",
            trait_in_families,
            Prior(),
        ),
        Example(
            "intercross",
            "Dominance and interactions",
            "A simulated F2 of 400 animals. One locus is recessive, one acts in males only, and two act only "
            "together.",
            trait_beyond_additive,
            Prior(),
        ),
        Example(
            "summaries",
            "A published locus",
            "Summary statistics of 10,000 simulated people, with LD from 500 others. There are two effects, "
            "and one flipped allele, which the Data tab shows.",
            published_locus,
            Prior(),
        ),
        Example(
            "disease",
            "Cases and controls",
            "240 simulated cases, 360 controls and 600 markers, with odds ratios of 3, 0.4 and 2 at three.",
            cases_and_controls,
            Prior(),
        ),
        Example(
            "two-modes",
            "Two rival explanations",
            "Either of two groups of four predictors explains the response; one chain finds only one.",
            designs.two_modes,
            Prior(tau=200, size_mean=0.5, size_variance=0.5 * (1 - 0.5 / 16)),
            "plain",
        ),
        Example(
            "eqtl",
            "Gene expression (eQTL)",
            "29 inbred lines and 1,421 markers in simulated linkage blocks, sized like the paper's study.",
            _eqtl,
            Prior(size_mean=4),
            "plain",
        ),
        Example(
            "tissues",
            "One gene in four tissues",
            "200 simulated animals and three effects: one shared, one in the heart only, and one that no "
            "single tissue shows.",
            _tissues,
            Prior(),
        ),
        Example(
            "mqtl",
            "A metabolite (mQTL)",
            "50 people and 10,000 markers in simulated linkage blocks, sized like the paper's study.",
            _mqtl,
            Prior(size_mean=4),
            "plain",
        ),
        Example(
            "ex1",
            "Ex1: correlated predictors",
            "120 samples and 60 predictors that are all correlated, with five effects.",
            designs.ex1,
            paper_prior(60, 5),
            "plain",
        ),
        Example(
            "ex2",
            "Ex2: near-duplicates",
            "300 samples and 30 predictors, some nearly copies or sums of others, with eight effects.",
            designs.ex2,
            paper_prior(30, 15),
            "plain",
        ),
        Example(
            "ex3",
            "Ex3: many effects",
            "120 samples and 60 correlated predictors, of which 45 have an effect.",
            designs.ex3,
            paper_prior(60, 30),
            "plain",
        ),
        Example(
            "ex4",
            "Ex4: more predictors than samples",
            "120 samples and 300 predictors in correlated blocks, with 16 effects of different sizes.",
            designs.ex4,
            paper_prior(300, 5),
            "plain",
        ),
        Example(
            "ex5",
            "Ex5: contaminated samples",
            "200 samples and 1,000 predictors, where a fifth of the samples follow a different model.",
            designs.ex5,
            paper_prior(1_000, 5),
            "plain",
        ),
        Example(
            "ex6",
            "Ex6: fine-mapping",
            "120 haplotypes and 775 markers with ten effects, in simulated linkage blocks instead of HapMap.",
            _ex6,
            paper_prior(775, 5),
            "plain",
        ),
    )
}
