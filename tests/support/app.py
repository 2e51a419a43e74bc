"""Drive the dashboard's state without a browser, and make small files for it."""

import time

import numpy as np
import pandas as pd

from ess_app.session.gate import Gate
from ess_app.session.state import BrowserState
from ess_core.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES


def until(condition, poll=lambda: None, patience=200):
    """Poll until the condition holds. The patience only ends a hang; it allows for compiling."""
    give_up = time.monotonic() + patience
    while not (poll(), condition())[1]:
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.01)


def example_state(gate=None, **choices):
    state = BrowserState(gate or Gate())
    state.use_example(EXAMPLES[DEFAULT_EXAMPLE])
    state.pace = "full"
    state.edit(**{"sweeps": 200, "burn_in": 50, **choices})
    return state


def finish(state):
    until(lambda: state.status in ("finished", "failed") and state.run.wait(0), state.poll)
    state.poll()
    return state.result


def write_cross(folder, strong="m7", response="weight", seed=0):
    """Genotypes and, in another order, phenotypes. Only the marker `strong` affects `response`."""
    rng = np.random.default_rng(seed)
    ids = pd.Index([f"rat{i}" for i in range(60)], name="id")
    names = [strong if j == 7 else f"m{j}" for j in range(40)]
    genotypes = pd.DataFrame(rng.binomial(2, 0.4, (60, 40)), ids, names)
    noise = rng.normal(size=(60, 2))
    phenotypes = pd.DataFrame({"tail": noise[:, 0], response: 2 * genotypes[strong] + noise[:, 1]}, ids)
    paths = folder / "genotypes.csv", folder / "phenotypes.csv"
    genotypes.to_csv(paths[0])
    phenotypes.iloc[::-1].to_csv(paths[1])
    return paths
