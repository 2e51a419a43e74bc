"""Dominance, factors and interactions, on simulated traits."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator

import ess_core
from benchmarks.report import table
from ess_core.choosing.choose import choose_model
from ess_core.data.dataset import Dataset
from ess_core.data.terms.dominance import with_three_genotypes
from ess_core.model.priors.prior import Prior
from ess_core.results.result import Result
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Bools, Floats

SHARE = 0.07  # of the variance, in one effect
FOUND = 0.9
LINKED = 0.3  # without a map, the least |r| with the cause at which a marker counts for it
MODES: dict[str, Callable[[Floats], Floats | Bools]] = {
    "additive": lambda doses: doses,
    "recessive": lambda doses: doses > 1.5,
    "overdominant": lambda doses: np.abs(doses - 1) < 0.5,
}


def quick_fit(dataset: Dataset, dominance: bool | None = None, model: str = "auto") -> Result:
    return ess_core.fit(dataset, dominance=dominance, model=model, sweeps=1_000, replicates=1)


def with_effects(rng: Generator, dataset: Dataset, columns: list[Floats | Bools]) -> Dataset:
    """Give each column SHARE of the variance."""
    effects = sum(rng.choice([-1, 1]) * SHARE**0.5 * each / np.std(each) for each in columns)
    return replace(dataset, response=effects + (1 - SHARE * len(columns)) ** 0.5 * rng.normal(size=dataset.n))


def dominance(rng: Generator, dataset: Dataset, count: int) -> str:
    rows = []
    for mode, code in MODES.items():
        tallies = []
        for cause in rng.choice(with_three_genotypes(dataset), count):
            trait = with_effects(rng, dataset, [code(dataset.predictors.values([cause])[:, 0])])
            near = dataset.predictors.names[_near(dataset, cause)]
            results = quick_fit(trait, model="plain"), quick_fit(trait, True, "plain"), quick_fit(trait)
            is_named = _likeliest_mode(results[1], near) == mode
            found = [each.inclusion[near].sum() > FOUND for each in results]
            tallies.append([*found, is_named, (~results[1].signals["lead"].isin(near)).sum()])
        rows.append([mode, count, *np.sum(tallies, axis=0).tolist()])
    header = [
        "Effect",
        "Traits",
        "Found, additive",
        "With dominance",
        "By auto",
        "Mode named",
        "Other signals",
    ]
    return table(header, rows)


def _likeliest_mode(result: Result, near: pd.Index) -> str:
    """By the probabilities of the columns around the cause, whether or not they make a signal."""
    columns = result.effects[result.effects["term"].isin(near)]
    coding = columns["pip"].groupby(columns.index.str.partition(":").get_level_values(2)).sum().idxmax()
    return {"": "additive", "heterozygous": "overdominant"}.get(coding, coding)


def _near(dataset: Dataset, cause: int) -> Bools:
    if dataset.marker_map is None:
        return np.abs(dataset.predictors.unit @ dataset.predictors.unit[cause]) >= LINKED
    return (dataset.marker_map["chromosome"] == dataset.marker_map["chromosome"].iloc[cause]).to_numpy()


def false_alarms(rng: Generator, dataset: Dataset, count: int) -> str:
    """The pilot is cheap, so it gets three times as many traits as the runs on noise."""
    rows = []
    for effects in (0, 1, 3):
        kinds = []
        for _ in range(3 * count):
            causes = dataset.predictors.values(rng.choice(dataset.p, effects, replace=False))
            chosen = choose_model(with_effects(rng, dataset, list(causes.T)), Prior(), Settings()).data
            kinds.append({choice.kind for choice in chosen.choices} & {"dominance", "pairs"})
        widened = [sum(kind in each for each in kinds) for kind in ("dominance", "pairs")]
        rows.append([effects, len(kinds), *widened, f"{np.mean([bool(each) for each in kinds]):.1%}"])
    noise = [with_effects(rng, dataset, []) for _ in range(count)]
    signals = [sum(not quick_fit(each, asked).signals.empty for each in noise) for asked in (None, True)]
    said = (
        f"Of {count} noise traits, {signals[0]} have a signal by default, and {signals[1]} with dominance on."
    )
    return (
        table(["Additive effects", "Traits", "Dominance added", "A pair added", "Either"], rows)
        + f"\n\n{said}"
    )


def factors(rng: Generator, count: int) -> str:
    """A factor of 20 levels beside ten numbers, in 200 samples of noise."""
    found = []
    for _ in range(count):
        X = pd.DataFrame(rng.normal(size=(200, 10))).add_prefix("x")
        X["site"] = [f"s{level}" for level in rng.permutation(200) % 20]
        found.append(ess_core.fit(X, rng.normal(size=200), sweeps=500, replicates=1).inclusion)
    every = pd.DataFrame(found)
    kinds = {
        "A factor of 20 levels": every["site"].to_numpy(),
        "A number": every.drop(columns="site").to_numpy(),
    }
    rows = [
        [name, each.size, f"{each.mean():.4f}", f"{(each > 0.5).mean():.1%}"] for name, each in kinds.items()
    ]
    return table(["Noise", "Tried", "Mean probability", "Over a half"], rows)


def interaction(rng: Generator, dataset: Dataset, count: int) -> str:
    """An effect in one half of the samples only."""
    is_male, tallies = rng.permutation(dataset.n) % 2, []
    dataset = replace(dataset, covariates=pd.DataFrame({"male": is_male}, dataset.sample_ids, dtype=float))
    for cause in rng.choice(with_three_genotypes(dataset), count):
        doses, near = (
            dataset.predictors.values([cause])[:, 0],
            dataset.predictors.names[_near(dataset, cause)],
        )
        trait = with_effects(rng, dataset, [(doses - doses.mean()) * is_male])
        results = quick_fit(trait), quick_fit(replace(trait, interact="male"))
        named = pd.concat([results[1].signals, results[1].weak_signals])
        is_named = (named["lead"].isin(near) & (named["acts_in"] == "only male=1")).any()
        tallies.append([*(each.inclusion[near].sum() > FOUND for each in results), is_named])
    return table(
        ["Traits", "Found without", "Found with --interact", "Group named"],
        [[count, *np.sum(tallies, axis=0)]],
    )
