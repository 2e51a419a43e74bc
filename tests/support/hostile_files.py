"""A study in which every name tries to be markup, script, TeX, a formula or a shell command."""

import csv

import numpy as np

# Whatever escapes shows up as a dialog, or as a request to loopback for a page that is not the server's.
RESPONSE = "<img src=x onerror=alert(1)>'$(touch ran)"
COVARIATE = "=1+1 </pre><script>alert(2)</script>"
CHROMOSOME = "<svg onload=alert(3)>"
PREDICTORS = (
    '"><img src=x onerror=alert(4)>',
    "</script><script>alert(5)</script>",
    "![a](x.png) $$\\href{javascript:alert(6)}{a}$$",
    "@name{safe} <!-- {{7*7}} {0} :material/home:",
    "-2+3 `touch ran`; \\",
    "+<iframe src=x></iframe>",
)


def write_hostile_files(folder, n=40):
    """The genotypes, phenotypes, covariates and map. The first two predictors have an effect."""
    rng = np.random.default_rng(0)
    samples = [f"<img src=x onerror=alert(7)>{i}" for i in range(n)]
    X, covariate = rng.integers(3, size=(n, len(PREDICTORS))), rng.normal(size=n)
    y = 3 * X[:, 0] - 2 * X[:, 1] + covariate + rng.normal(size=n)
    tables = {
        "genotypes": [["sample", *PREDICTORS], *([s, *row] for s, row in zip(samples, X, strict=True))],
        "phenotypes": [["sample", RESPONSE], *zip(samples, y, strict=True)],
        "covariates": [["sample", COVARIATE], *zip(samples, covariate, strict=True)],
        "map": [
            ["marker", "chromosome", "position"],
            *([m, CHROMOSOME, 10 * j] for j, m in enumerate(PREDICTORS)),
        ],
    }
    paths = [folder / f"{name} & '$x'.csv" for name in tables]
    for path, rows in zip(paths, tables.values(), strict=True):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return paths
