"""Kinship from the other chromosomes, on GEMMA's mice."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

import ess_core
from benchmarks.report import table
from ess_core.choosing.choose import Model
from ess_core.data.dataset import Dataset
from ess_core.data.kinship.leaving_out import only_terms
from ess_core.data.kinship_input.given import with_kinship
from ess_core.data.marker_map import UNPLACED
from ess_core.model.priors.prior import Prior
from ess_core.results.result import posterior_of
from ess_core.running.starting import start
from ess_core.sampling.settings import Settings
from ess_core.support.arrays import Bools, Floats

MICE, MARKERS_APART = 800, 4
EFFECT_SHARE, BACKGROUND_SHARE = 0.04, 0.5
TAG = 0.5  # the least |r| with an effect at which a marker counts for it


def power(rng: Generator, file: Path, count: int) -> str:
    """Three effects on even chromosomes, and tiny ones on the odd chromosomes or on all."""
    mice = _some_mice(rng, file)
    assert mice.marker_map is not None
    is_even, rows = mice.marker_map["chromosome"].astype(str).astype(int).to_numpy() % 2 == 0, []
    kinships = {name: with_kinship(mice, name) for name in ("markers", "loco")}
    for place, has_background in (("odd chromosomes", ~is_even), ("all", np.ones(mice.p, dtype=bool))):
        traits = [_trait(rng, mice, is_even, has_background) for _ in range(count)]
        for name, dataset in kinships.items():
            scores = [_score(replace(dataset, response=y), tags, is_even) for y, tags in traits]
            rows.append([place, name, count, *(f"{mean:.2f}" for mean in np.mean(scores, axis=0))])
    header = [
        "Background on",
        "Kinship",
        "Traits",
        "Found, of 3",
        "Other signals",
        "Other inclusion: even",
        "odd",
    ]
    return table(header, rows)


def _some_mice(rng: Generator, file: Path) -> Dataset:
    others = rng.permutation(ess_core.read(file, "PHENOTYPE1").sample_ids)[MICE:]
    mice = ess_core.read(
        file, "PHENOTYPE1", exclude_samples=list(map(str, others)), min_maf=0.05, copies="keep"
    )
    assert mice.marker_map is not None
    return only_terms(mice, np.flatnonzero(mice.marker_map["chromosome"] != UNPLACED)[::MARKERS_APART])


def _trait(rng: Generator, mice: Dataset, is_even: Bools, has_background: Bools) -> tuple[Floats, Bools]:
    unit, causes = mice.predictors.unit, rng.choice(np.flatnonzero(is_even), 3, replace=False)
    background = rng.normal(size=has_background.sum()) @ unit[has_background]
    effects = rng.choice([-1, 1], 3) * np.sqrt(EFFECT_SHARE * mice.n) @ unit[causes]
    noise = (1 - 3 * EFFECT_SHARE - BACKGROUND_SHARE) ** 0.5 * rng.normal(size=mice.n)
    return effects + BACKGROUND_SHARE**0.5 * background / background.std() + noise, np.abs(
        unit[causes] @ unit.T
    ) >= TAG


def _score(dataset: Dataset, tags: Bools, is_even: Bools) -> list[float]:
    posterior = posterior_of(ess_core.fit(dataset, model="plain", sweeps=500, burn_in=200, replicates=1))
    holds = np.array([tags[:, each.members].any(axis=1) for each in posterior.signals], dtype=bool).reshape(
        -1, 3
    )
    other = posterior.inclusion * ~tags.any(axis=0)
    return [holds.any(axis=0).sum(), (~holds.any(axis=1)).sum(), other[is_even].sum(), other[~is_even].sum()]


def cost(file: Path) -> str:
    """Processor time to the summary, and the memory in use while each chromosome is searched."""
    seconds, memory = {}, {}
    for name in ("markers", "loco"):
        dataset, started = ess_core.read(file, "PHENOTYPE6", kinship=name), time.process_time()
        driver = start(Model(dataset, Prior()), Settings(model="plain"), threads=1)
        while not driver.stop_reason:
            driver.step()
            if stage := driver.snapshot(None).progress.stage:
                memory[stage.chromosome] = _resident_megabytes()
        _ = driver.result().summary
        seconds[name] = time.process_time() - started
    whole, apart = seconds.values()
    times = f"{apart:.1f} s against {whole:.1f} s: {apart / whole:.1f} times."
    return f"{times}\nMB by chromosome: {memory}"


def _resident_megabytes() -> int:
    """On Linux."""
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 // 10**6
