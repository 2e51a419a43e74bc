"""Hand work to the workers that the user chose."""

import hashlib
import platform
from collections.abc import Sequence
from pathlib import Path

from ess_core.choosing.choose import rough_problem
from ess_core.sampling.problem import Problem
from ess_core.sampling.warm_up import warm_up
from ess_core.scan.plan import Workers
from ess_core.scan.work import Supervisor, Work
from ess_core.scan.workers.local import choose_workers, run_locally
from ess_core.support.errors import InputError

_TRAITS_TRIED = 3
_FAULTS_OF_ONE_TRAIT = ("response", "transform", "family")


def typical_problem(work: Work, names: Sequence[str]) -> Problem | None:
    """Return the problem of the first trait that has one.

    A mistake that would fail all is raised here, once.
    """
    errors: list[InputError] = []
    for name in names:
        try:
            return rough_problem(work.dataset(name), work.plan.prior, work.plan.settings)
        except InputError as error:
            if error.setting not in _FAULTS_OF_ONE_TRAIT:
                errors.append(error)
        if len(errors) == _TRAITS_TRIED:
            break
    if errors:
        raise errors[0]
    return None


def dispatch(
    work: Work,
    names: Sequence[str],
    supervisor: Supervisor,
    workers: Workers,
    typical: Problem | None,
    journal: Path,
) -> None:
    """Have the work done. It returns when each name has had its outcome, or the supervisor says to stop."""
    if not names:
        return
    if workers.scheduler is None:
        supervisor.report("Loading the sampler")
        # Once, or each process would compile the same code
        warm_up(typical.target if typical else None, with_rare_moves=True)
        run_locally(work, names, supervisor, *choose_workers(workers.count, len(names), typical))
        return
    from ess_core.scan.workers.cluster import run_on_cluster

    # The lock on the journal makes this unique among running scans.
    label = hashlib.sha256(repr((platform.node(), journal.resolve())).encode()).hexdigest()[:16]
    run_on_cluster(work, names, supervisor, workers.scheduler, label)
