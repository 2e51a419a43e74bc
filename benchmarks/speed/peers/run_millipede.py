"""One run of millipede. scripted.py describes the arguments and the output."""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from millipede import BernoulliLikelihoodVariableSelector, NormalLikelihoodVariableSelector

JITTER = 1e-4  # duplicate columns make its factorisation fail
MOST_PRECOMPUTED = 5_000  # predictors for which it is allowed to hold X'X

warnings.filterwarnings("ignore", "The given NumPy array is not writable")
warnings.filterwarnings("ignore", "DataFrame is highly fragmented")
data = pd.read_csv(sys.argv[1])
tau, a, b = map(float, sys.argv[2:5])
sweeps, burn_in, seed = map(int, sys.argv[5:8])
p = data.shape[1] - 1
# Every workload's size prior is within 2% of the binomial's variance, and the binomial is its quicker case.
size = p * a / (a + b)
is_binary = data["y"].isin([0, 1]).all()
if not is_binary:
    # It would put the intercept under the g-prior. In n - 1 contrasts there is none, as in our posterior.
    contrasts = np.linalg.qr(np.ones((len(data), 1)), mode="complete").Q[:, 1:]
    data = pd.DataFrame(contrasts.T @ data.to_numpy(), columns=data.columns)
    data.iloc[:, 1:] += np.random.default_rng(seed).normal(scale=JITTER, size=(len(data), p))

start = time.process_time()
if is_binary:  # It has no g-prior for these. This precision gives a lone predictor the same variance.
    selector = BernoulliLikelihoodVariableSelector(data, "y", S=size, tau=len(data) * data["y"].var() / tau)
else:
    selector = NormalLikelihoodVariableSelector(
        data, "y", S=size, prior="gprior", c=tau, include_intercept=False, precompute_XX=p <= MOST_PRECOMPUTED
    )
ready = time.process_time()
selector.run(T=sweeps, T_burnin=burn_in, verbosity=None, seed=seed)
print(ready - start, time.process_time() - ready, *selector.pip)
