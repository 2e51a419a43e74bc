"""The flags that say where a scan or permutations run."""

from dataclasses import dataclass
from typing import Annotated

from cyclopts import Parameter

from ess_app.cli.flags import WHOLE, WORKERS
from ess_core.scan.plan import MAX_PERMUTATIONS, Workers
from ess_core.support.errors import InputError, whole_number


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class WorkerOptions:
    """Where to work.

    Parameters
    ----------
    workers
        Runs at a time on this machine. By default one for each core, as far as memory allows.
    scheduler
        The address of a Dask scheduler, such as tcp://HOST:8786, to use its workers instead.
    """

    workers: Annotated[int | None, WORKERS, WHOLE] = Workers.count
    scheduler: Annotated[str | None, WORKERS] = Workers.scheduler

    def chosen(self) -> Workers:
        return Workers(self.workers, self.scheduler)

    def for_permutations(self, permutations: int | None) -> Workers:
        """Return the workers for these permutations, whose number is checked now and not after the run."""
        if permutations is not None:
            whole_number(permutations, "permutations", 1, MAX_PERMUTATIONS)
        elif self != WorkerOptions():
            raise InputError(
                "--workers and --scheduler are for --permutations. One run has a thread per replicate."
            )
        return self.chosen()
