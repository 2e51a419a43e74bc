"""Print our figures beside the paper's: python -m benchmarks.study --help"""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import cyclopts

from benchmarks.isolation import single_threaded_pool
from benchmarks.real_data import DEFAULT_FOLDER
from benchmarks.report import hardware
from benchmarks.study.published import RAT_TAUS, SETUPS
from benchmarks.study.rat import compare_moves
from benchmarks.study.simulations import simulate
from benchmarks.study.tables import rat_tables, simulation_tables


def main(*, replicates: int = 25, keep: Path | None = None, data: Path = DEFAULT_FOLDER) -> None:
    """Run the paper's experiments again, on one core.

    Args:
        replicates: Runs of each experiment.
        keep: A JSON file for every replicate's figures. Experiments that are already in it are not run again.
        data: The folder of real data sets. The rat experiments are left out if it is missing.
    """
    if replicates < 1:
        sys.exit("There must be at least one replicate.")
    done = json.loads(keep.read_text()) if keep and keep.exists() else {}

    def result(name: str, job: Callable[[int], Any]) -> Any:
        key = f"{name}; {replicates} replicates"
        if key not in done:
            print(f"Running {key}", file=sys.stderr)
            with single_threaded_pool() as pool:
                done[key] = pool.submit(job, replicates).result()
            if keep:
                keep.write_text(json.dumps(done))
        return done[key]

    print(*simulation_tables({setup: result(setup, partial(simulate, setup)) for setup in SETUPS}), sep="\n")
    if data.is_dir():
        rat = {name: result(name, partial(compare_moves, data, tau)) for name, tau in RAT_TAUS.items()}
        print(*rat_tables(rat), sep="\n")
    else:
        print(f"The real data sets are not in {data}.", file=sys.stderr)
    print(f"Means of {replicates} replicates, with standard deviations in brackets.\n{hardware()}")


if __name__ == "__main__":
    cyclopts.run(main)
