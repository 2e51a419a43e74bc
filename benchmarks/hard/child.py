"""One run of the plain model in a process of its own. Any release can run it."""

import json
import sys
import time

import numpy as np

import ess_core


def main(files: list[str], response: str, prior: dict, **options: object) -> dict:
    dataset = ess_core.read(files, response)
    if hasattr(ess_core.Result, "model"):  # A checkout that cannot choose a model is plain already.
        options = {"model": "plain"} | options
    started = time.perf_counter()
    X = np.random.default_rng(0).normal(size=(20, 5))
    ess_core.fit(X[:, 1:], X[:, 0], sweeps=1, **({"kinship": "markers"} if "kinship" in options else {}))
    compiling, started, cpu = time.perf_counter() - started, time.perf_counter(), time.process_time()
    result = ess_core.fit(dataset, prior=ess_core.Prior(**prior), **options)
    verdict = result.verdict
    return {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": time.process_time() - cpu,
        "compiling_seconds": compiling,
        "verdict": verdict,
        "shape": [dataset.n, dataset.p],
        "inclusion": result.inclusion.to_dict(),
        "background_share": getattr(result, "background_share", None),
    }


if __name__ == "__main__":
    json.dump(main(**json.loads(sys.argv[1])), sys.stdout)
