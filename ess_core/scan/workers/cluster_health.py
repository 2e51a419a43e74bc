"""Tell a Dask cluster that is working, or has yet to gain workers, from one that will never finish."""

import time
from typing import NamedTuple

import distributed
from distributed import Client, Scheduler, SchedulerPlugin

from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

SECONDS_PAUSED = 60.0  # Dask resumes a worker as soon as its memory falls, which may take a moment.
_KEPT = "What has finished is kept."


class _Worker(NamedTuple):
    address: str
    dask_version: str
    status: str = "gone"
    threads: int = 0
    is_busy: bool = False


class _Register(SchedulerPlugin):
    """Notes each worker's version of Dask as it joins, since one of another may die of its first task."""

    def start(self, scheduler: Scheduler) -> None:  # type: ignore[override]
        self.versions: dict[str, str] = {}
        for address in scheduler.workers:
            self.add_worker(scheduler, address)

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        self.versions[worker] = scheduler.workers[worker].versions["packages"]["distributed"]


def _workers(name: str, dask_scheduler: Scheduler) -> list[tuple[object, ...]]:
    """List all that have joined, with the fields of `_Worker`. This runs on the scheduler."""
    register = dask_scheduler.plugins[name]
    assert isinstance(register, _Register)
    now = {
        address: (state.status.name, state.nthreads, bool(state.processing))
        for address, state in dask_scheduler.workers.items()
    }
    return [(address, version, *now.get(address, ())) for address, version in register.versions.items()]


class ClusterHealth:
    """Watches the workers during one scan. It leaves a plugin of the given name on the scheduler."""

    def __init__(self, client: Client, name: str) -> None:
        self._client, self._name = client, name
        self._last_working = time.monotonic()
        client.register_plugin(_Register(), name=name)

    def check(self) -> str:
        """Say in a few words how the cluster stands, or raise an InputError if waiting would not help."""
        workers = self._workers()
        running = [worker for worker in workers if worker.status == "running"]
        paused = [worker.address for worker in workers if worker.status == "paused"]
        if not running:
            self.check_deaths()
        if not paused or any(worker.is_busy for worker in running):
            self._last_working = time.monotonic()
        elif time.monotonic() - self._last_working > SECONDS_PAUSED:
            raise InputError(
                f"Dask has paused {count(len(paused), 'worker')} for lack of memory ({some(paused, 3)}), so "
                f"the scan cannot go on. {_KEPT} Start the workers with a higher --memory-limit, or start "
                "fewer on each machine.",
                "scheduler",
            )
        pause = f"; {len(paused):,} paused for lack of memory" if paused else ""
        if not running:
            return f"Waiting for a worker{pause or ' to join the cluster'}"
        threads = sum(worker.threads for worker in running)
        return f"On {count(len(running), 'worker')} with {count(threads, 'thread')}{pause}"

    def check_deaths(self) -> None:
        """Raise an InputError if a worker has gone whose version of Dask is not this one."""
        for worker in self._workers():
            if worker.status == "gone" and worker.dask_version != distributed.__version__:
                raise InputError(
                    f"The worker at {worker.address} died. It had Dask {worker.dask_version}, and this "
                    f"machine has {distributed.__version__}. {_KEPT} Install one version of Dask everywhere.",
                    "scheduler",
                )

    def _workers(self) -> list[_Worker]:
        return [_Worker(*fields) for fields in self._client.run_on_scheduler(_workers, self._name)]
