"""Print the speed table: python -m benchmarks.speed --help"""

import json
import sys
import time
from ast import literal_eval
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Annotated

import cyclopts

from benchmarks.isolation import isolated
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import figure, hardware, table
from benchmarks.speed.ours import OURS, Ours
from benchmarks.speed.peers.guess import Guess
from benchmarks.speed.peers.lit_mh import LitMH
from benchmarks.speed.peers.scripted import Scripted
from benchmarks.speed.race import TARGET, Contender, Peer, Standing, race
from benchmarks.speed.references import CACHE
from benchmarks.speed.workloads import REAL_WORKLOADS, WORKLOADS, Workload, load

Words = Annotated[tuple[str, ...], cyclopts.Parameter(consume_multiple=True, negative=())]

REUSE_SECONDS = 6 * 3600
HEADER = (
    "Workload",
    "Sampler",
    f"CPU s to {TARGET} (range)",
    "Set-up and burn-in, s",
    "Error reached",
    "Sweeps/s",
    "Peak MB",
    "Sooner than GUESS",
    "Sweeps/s over GUESS's",
)


def main(
    *,
    workloads: Words = WORKLOADS,
    samplers: Words = tuple(OURS),
    guess: Path | None = None,
    lit_mh: Path | None = None,
    bas: Path | None = None,
    millipede: Path | None = None,
    seeds: int = 5,
    budget: float = 5,
    reuse: bool = False,
    settings: Words = (),
    data: Path = DEFAULT_FOLDER,
) -> None:
    """CPU seconds until every inclusion probability is within 0.02 of the right one.

    Args:
        workloads: The problems to run.
        samplers: Which of our own samplers to run.
        guess: The GUESS binary.
        lit_mh: The LIT-MH binary, which is called gimh.
        bas: An Rscript that can load BAS.
        millipede: A Python that can import millipede.
        seeds: Runs of each sampler on each workload.
        budget: The most seconds of sampling in one run. Longer times are extrapolated.
        reuse: Take the peers' figures from an earlier table, if it was made in the last six hours.
        settings: Changes to our samplers' settings, such as chains=6 or "ladder='fixed'".
        data: The folder of real data sets. Their workloads are left out if it is missing.
    """
    if unknown := (set(workloads) - set(WORKLOADS)) | (set(samplers) - set(OURS)):
        sys.exit(f"Unknown: {', '.join(unknown)}. There are {', '.join(WORKLOADS)}; and {', '.join(OURS)}.")
    if not data.is_dir():
        print(f"The real data sets are not in {data}.", file=sys.stderr)
        workloads = tuple(name for name in workloads if name not in REAL_WORKLOADS)
    changes = {name: literal_eval(value) for name, value in (text.split("=", 1) for text in settings)}
    peers: dict[str, Peer] = {"GUESS": Guess(guess)} if guess else {}
    peers |= {"LIT-MH": LitMH(lit_mh)} if lit_mh else {}
    peers |= {name: Scripted(name, path) for name, path in (("BAS", bas), ("millipede", millipede)) if path}

    print(table(HEADER, []), flush=True)
    sources = []
    for workload in (load(name, data) for name in workloads):
        results = {}
        sources.append(f"{workload.name}: {workload.source}")
        for name, peer in peers.items():
            if own := peer.version_of(workload):
                results[name] = _peer_result(name, peer, own, seeds, budget, reuse)
                if own is not workload:
                    sources.append(f"{workload.name} under {name}'s prior: {own.source}")
        for name in samplers:
            results[name] = isolated(
                partial(race, Ours(replace(OURS[name], **changes)), workload, seeds, budget)
            )
        rival = results["GUESS"][0] if "GUESS" in results else None
        rows = [
            _row(workload, name, *result, rival if name in OURS else None) for name, result in results.items()
        ]
        print(table(HEADER, rows).split("\n", 2)[2], flush=True)
    print(
        f"\nMedians of {seeds} seeds. Sampling time is scaled by (error / {TARGET})²; † marks runs that "
        f"ended short of that error. References: {'; '.join(sources)}.\n{hardware()}"
    )


def _peer_result(
    name: str, peer: Contender, workload: Workload, seeds: int, budget: float, reuse: bool
) -> tuple[Standing, float]:
    path = CACHE / f"{name}-{workload.name}-{seeds}-{budget:g}.json"
    if not (reuse and path.exists() and time.time() - path.stat().st_mtime < REUSE_SECONDS):
        standing, megabytes = isolated(partial(race, peer, workload, seeds, budget), external=True)
        CACHE.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps([asdict(standing), megabytes]))
    fields, megabytes = json.loads(path.read_text())
    return Standing(**fields), megabytes


def _row(
    workload: Workload, name: str, standing: Standing, megabytes: float, rival: Standing | None
) -> list[str]:
    seconds, error, rate = (
        median(standing.seconds),
        median(standing.error),
        median(standing.sweeps_per_second),
    )
    spread = f"{figure(min(standing.seconds))} to {figure(max(standing.seconds))}"
    return [
        "{}, {:,} × {:,}".format(workload.name, *workload.X.shape),
        name,
        f"{figure(seconds)}{'†' if error > TARGET else ''} ({spread})",
        figure(median(standing.fixed_seconds)),
        f"{error:.3f}",
        figure(rate),
        f"{megabytes:,.0f}",
        f"{figure(median(rival.seconds) / seconds)}×" if rival else "",
        f"{figure(rate / median(rival.sweeps_per_second))}×" if rival else "",
    ]


if __name__ == "__main__":
    cyclopts.run(main)
