import numpy as np
import pandas as pd
import pytest

TISSUES = ["liver", "fat", "heart"]


@pytest.fixture
def tables():
    """m3 raises the liver and lowers the fat, and m20 raises the heart. The tissues share their noise."""
    rng = np.random.default_rng(0)
    ids = pd.Index([f"rat{i}" for i in range(80)], name="id")
    X = pd.DataFrame(rng.binomial(2, 0.4, (80, 30)), ids, [f"m{j}" for j in range(30)])
    effects = np.outer(X["m3"], [1.2, -1.2, 0]) + np.outer(X["m20"], [0, 0, 1.5])
    noise = 0.7 * rng.normal(size=(80, 1)) + 0.7 * rng.normal(size=(80, 3))
    return X, pd.DataFrame(effects + noise, ids, TISSUES)


@pytest.fixture
def files(tables, tmp_path):
    """Genotypes, phenotypes, and a map of three chromosomes with a marker every 10 cM."""
    X, Y = tables
    places = pd.DataFrame({"chr": np.arange(30) // 10 + 1, "cM": np.arange(30) % 10 * 10})
    paths = [tmp_path / f"{name}.csv" for name in ("genotypes", "phenotypes", "map")]
    for table, path in zip((X, Y, places.set_axis(X.columns.rename("marker"))), paths, strict=True):
        table.to_csv(path)
    return paths


@pytest.fixture
def command(files, tmp_path):
    def arguments(*more, name="run", out="out"):
        data = [files[0], "--phenotypes", files[1], "--map", files[2]]
        return list(map(str, [name, *data, "--out", tmp_path / out, "--sweeps", 300, "--burn-in", 50, *more]))

    return arguments
