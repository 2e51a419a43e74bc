"""This project's samplers, as contenders."""

import time
from dataclasses import dataclass, replace

from benchmarks.speed.race import Trial
from benchmarks.speed.workloads import Workload
from ess_core.model.target import Target
from ess_core.sampling.sampler import Sampler
from ess_core.sampling.settings import Settings
from ess_core.sampling.warm_up import warm_up

OURS = {"tuned": Settings(), "paper": Settings(sampler="paper", chains=4, replicates=1)}


@dataclass(frozen=True)
class Ours:
    settings: Settings

    def run(self, workload: Workload, sweeps: int, seed: int) -> Trial:
        warm_up(Target.of(workload.dataset(slice(2))))
        start = time.process_time()
        settings = replace(self.settings, sweeps=sweeps, seed=seed)
        sampler = Sampler(workload.dataset(), workload.prior, settings, threads=1)
        while sampler.sweep < sampler.burn_in:  # an automatic burn-in may grow as it goes
            sampler.advance(sampler.burn_in - sampler.sweep)
        burnt_in = time.process_time()
        sampler.advance(sweeps)
        sampling = time.process_time() - burnt_in
        inclusion = sampler.record().inclusion
        return Trial(
            inclusion, time.process_time() - start - sampling, sampling, sweeps * settings.replicates
        )
