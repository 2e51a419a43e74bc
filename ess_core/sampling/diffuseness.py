"""Tell a diffuse posterior, in which many weak effects come and go, from one with a few clear effects.

Replace-one serves the second kind best, and add-drop the first. The limits are where the two cost the same
on the yeast traits. With so few predictors that there is no cap, replace-one is always cheap.
"""

import math

from ess_core.kernel.products.design import Design
from ess_core.sampling.gram import starts_whole
from ess_core.sampling.recorder import Recorder, batch_length

_LEAST_DEVIATION = 1.5  # of the cold chain's model size
LARGE_SIZE = 7
# With many predictors, add-drop pays from this size and deviation if products are cheap or the run is slow.
_SMALL_SIZE, _SMALL_DEVIATION = 2.5, 1.0
# Of some predictor's estimate, times the sweeps. Two replicates then need 4,000 sweeps for an error of 0.01.
_LARGE_VARIANCE = 0.8
MANY_PREDICTORS = 1500  # with fewer, a full scan is cheap, and small models gain nothing from add-drop


def looks_diffuse(design: Design, recorder: Recorder, sweep: int) -> bool:
    """Whether the posterior seems diffuse in burn-in, by the model size alone."""
    pays_early = design.p >= MANY_PREDICTORS and starts_whole(design)
    size, deviation = (_SMALL_SIZE, _SMALL_DEVIATION) if pays_early else (LARGE_SIZE, _LEAST_DEVIATION)
    return (
        design.cap < design.p
        and recorder.mean_size() >= size
        and recorder.recent_size_deviation(sweep) >= deviation
    )


def proves_diffuse(design: Design, recorder: Recorder) -> bool:
    """Whether it proves so afterwards, where smaller models count too if they are slow to settle."""
    if design.p < MANY_PREDICTORS or math.sqrt(recorder.size_variance()) < _SMALL_DEVIATION:
        return False
    return is_slow_to_settle(recorder)


def is_slow_to_settle(recorder: Recorder) -> bool:
    """Whether some predictor's estimate will need a long run."""
    variances = recorder.batch_variances()
    return bool(variances.max() * batch_length(recorder.buffers.kept) > _LARGE_VARIANCE)
