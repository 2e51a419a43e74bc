import numpy as np
import pandas as pd
import pytest

from ess_core.examples.families import related_samples


@pytest.fixture(scope="session")
def family():
    """Genotypes, two traits, a map and the textbook kinship, of 6 families of 10."""
    rng = np.random.default_rng(3)
    dataset = related_samples(rng, 6, 10, 120)
    ids = dataset.sample_ids.rename("id")
    X = pd.DataFrame(dataset.predictors.values(range(dataset.p)).round(), ids, dataset.predictors.names)
    Z = (X - X.mean()) / X.std()
    K = Z @ Z.T / dataset.p
    traits = {
        name: 1.5 * Z.iloc[:, j] + Z @ rng.normal(size=dataset.p) / dataset.p**0.5 + rng.normal(size=len(X))
        for name, j in (("height", 30), ("weight", 80))
    }
    return X.astype(int), pd.DataFrame(traits), dataset.marker_map.rename_axis("marker"), K


@pytest.fixture
def files(family, tmp_path):
    paths = [tmp_path / f"{name}.csv" for name in ("genotypes", "phenotypes", "map")]
    for frame, path in zip(family, paths, strict=False):
        frame.to_csv(path)
    return paths
