"""Choose the length of burn-in: a short one, doubled for as long as a cold chain is still climbing."""

from ess_core.sampling.records import Trace
from ess_core.sampling.settings import Settings

_FIRST_LENGTH = {"tuned": 400, "paper": 2000}
_MOST_DOUBLINGS = 6


def first_burn_in(settings: Settings) -> int:
    return _FIRST_LENGTH[settings.sampler] if settings.burn_in is None else settings.burn_in


def should_double(settings: Settings, burn_in: int, traces: list[Trace]) -> bool:
    if settings.burn_in is not None or burn_in >= first_burn_in(settings) << _MOST_DOUBLINGS:
        return False
    return any(_is_climbing(trace) for trace in traces)


def _is_climbing(trace: Trace) -> bool:
    """The last quarter of the cold chain lies above the second, by more than that one's own scatter."""
    cold = trace.log_posterior[:, 0]
    quarter = len(cold) // 4
    second, last = cold[quarter : 2 * quarter], cold[-quarter:]
    return bool(last.mean() - second.mean() > max(1.0, min(second.std(), last.std())))
