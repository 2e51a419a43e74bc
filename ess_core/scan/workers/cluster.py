"""Work on a Dask cluster.

The data travel in a worker plugin: the scheduler hands it to each worker once, also to one that joins later
or replaces a dead one. A task is then no more than a name.
"""

import logging
import pickle
import queue
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice

from distributed import Client, Future, KilledWorker, WorkerPlugin, get_worker

from ess_core.scan.code_version import CODE_VERSION
from ess_core.scan.outcome import Outcome
from ess_core.scan.work import POLL_SECONDS, Supervisor, Work
from ess_core.scan.workers.cluster_health import ClusterHealth
from ess_core.support.errors import InputError

CONNECT_SECONDS = 10
_FETCH_SECONDS = 2
_MOST_IN_FLIGHT = 4096
_LOGGERS_OF_LOST_CONNECTIONS = ("distributed.client", "distributed.batched")
_NEEDS_THE_PACKAGE = f"Every worker and the scheduler need this very ess-explorer, {CODE_VERSION}."


class WorkPlugin(WorkerPlugin):
    """Holds the Work as bytes, so that only workers unpack it, and only if they run the very same code."""

    def __init__(self, work: Work) -> None:
        self._packed = pickle.dumps(work, pickle.HIGHEST_PROTOCOL)
        self._version = CODE_VERSION

    def setup(self, worker: object) -> None:
        self.over = threading.Event()
        self.work: Work | None = pickle.loads(self._packed) if self._version == CODE_VERSION else None
        del self._packed

    def teardown(self, worker: object) -> None:
        self.over.set()


def analyse(name: str, plugin_name: str) -> Outcome:
    plugin = get_worker().plugins[plugin_name]
    assert isinstance(plugin, WorkPlugin)
    if plugin.work is None:
        raise RuntimeError(f"the worker at {get_worker().address} has ess-explorer {CODE_VERSION}")
    return plugin.work.attempt(name, plugin.over.is_set)


def run_on_cluster(
    work: Work, names: Sequence[str], supervisor: Supervisor, address: str, label: str
) -> None:
    """A second call with the same `label` replaces what a killed one left on the workers."""
    supervisor.report("Connecting to the cluster")
    plugin_name = f"ess-{label}"
    with _connected(address) as client:
        try:
            supervisor.report("Sending the data to the workers")
            health = ClusterHealth(client, plugin_name)
            client.register_plugin(WorkPlugin(work), name=plugin_name)
            _collect(client, iter(names), plugin_name, supervisor, health)
        except InputError:
            raise
        except Exception as error:
            raise _trouble(client, address, error) from error
        finally:
            if client.status == "running":
                with suppress(OSError, ValueError):
                    client.unregister_scheduler_plugin(plugin_name)
                    client.unregister_worker_plugin(plugin_name)


@contextmanager
def _connected(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False, name="ess")
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}", "scheduler") from error

    def has_no_traceback(record: logging.LogRecord) -> bool:
        return not record.exc_info

    # Dask logs a traceback for each attempt to reach a lost scheduler. `_trouble` says it once, in words.
    for name in _LOGGERS_OF_LOST_CONNECTIONS:
        logging.getLogger(name).addFilter(has_no_traceback)
    try:
        yield client
    finally:
        client.close()
        for name in _LOGGERS_OF_LOST_CONNECTIONS:
            logging.getLogger(name).removeFilter(has_no_traceback)


def _collect(
    client: Client, names: Iterator[str], plugin_name: str, supervisor: Supervisor, health: ClusterHealth
) -> None:
    in_flight: dict[Future, str] = {}
    done: queue.SimpleQueue[Future] = queue.SimpleQueue()
    next_count = 0.0
    while not supervisor.should_stop():
        if batch := list(islice(names, _MOST_IN_FLIGHT - len(in_flight))):
            for name in batch:
                future = client.submit(analyse, name, plugin_name, pure=False)
                in_flight[future] = name
                future.add_done_callback(done.put)
        if not in_flight:
            return
        if time.monotonic() > next_count:
            supervisor.report(health.check())
            next_count = time.monotonic() + 1
        try:
            future = done.get(timeout=5 * POLL_SECONDS)
            outcome = future.result(timeout=_FETCH_SECONDS)
        except queue.Empty:
            continue
        except TimeoutError:  # its worker died with the answer, and another will work it out again
            done.put(future)
            continue
        except KilledWorker:
            health.check_deaths()
            outcome = Outcome(in_flight[future], reason="Its workers died, perhaps for lack of memory.")
        supervisor.receive(outcome)
        del in_flight[future]
        future.release()


def _trouble(client: Client, address: str, error: Exception) -> InputError:
    if client.status != "running" or isinstance(error, OSError):
        return InputError(
            f"Lost the Dask scheduler at {address}. What has finished is kept, and will not be repeated.",
            "scheduler",
        )
    return InputError(
        f"The cluster could not do the work ({type(error).__name__}: {error}). {_NEEDS_THE_PACKAGE}",
        "scheduler",
    )
