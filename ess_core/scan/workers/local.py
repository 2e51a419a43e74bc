"""Work on this machine's cores: a thread for each, which samples itself or drives a process."""

import os
import pickle
import queue
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import closing, nullcontext, suppress
from functools import partial

from loky import BrokenProcessPool, ProcessPoolExecutor

from ess_core.sampling.problem import Problem
from ess_core.scan.outcome import Outcome
from ess_core.scan.work import POLL_SECONDS, Cancelled, Supervisor, Work
from ess_core.scan.workers import child
from ess_core.support.machine import free_memory, usable_cores
from ess_core.support.wording import count

# A process takes seconds to start, and holds its own copy of the data. Threads share the GIL, which matters
# less the larger the data are.
_LEAST_TASKS_FOR_PROCESSES = 128
_MOST_BYTES_TO_COPY = 10**8
_PROCESS_BYTES = 3 * 10**8
_SHARE_OF_FREE_MEMORY = 0.8
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def choose_workers(wanted: int | None, tasks: int, typical: Problem | None) -> tuple[int, bool]:
    """How many to use, and whether they are to be processes."""
    data = typical.target.products.nbytes if typical else 0
    # A trait that lacks some samples needs its own matrix of predictors, even in a thread.
    each = (typical.bytes_needed if typical else 0) + 2 * data + _PROCESS_BYTES
    room = int(_SHARE_OF_FREE_MEMORY * free_memory() // each)
    workers = max(1, min(tasks, wanted or min(usable_cores(), room)))
    return workers, workers > 1 and tasks >= _LEAST_TASKS_FOR_PROCESSES and data <= _MOST_BYTES_TO_COPY


def run_locally(
    work: Work, names: Sequence[str], supervisor: Supervisor, workers: int, processes: bool
) -> None:
    supervisor.report(f"On {count(workers, 'core')}")
    waiting, over = deque(names), threading.Event()
    answers: queue.SimpleQueue[Outcome | Exception] = queue.SimpleQueue()
    packed = pickle.dumps(work, pickle.HIGHEST_PROTOCOL) if processes else None

    def keep_busy() -> None:
        try:
            with nullcontext(work) if packed is None else closing(_WorkerProcess(packed)) as worker:
                while not over.is_set() and (name := _next(waiting)) is not None:
                    answers.put(worker.attempt(name, over.is_set))
        except Cancelled:
            pass
        except Exception as error:
            answers.put(error)

    threads = [
        threading.Thread(target=keep_busy, name="ess-scan-worker", daemon=True) for _ in range(workers)
    ]
    try:
        for thread in threads:
            thread.start()
        _collect(answers, len(names), supervisor)
    finally:
        over.set()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
        while not answers.empty():  # these finished while the rest were being stopped
            if isinstance(answer := answers.get(), Outcome):
                supervisor.receive(answer)


class _WorkerProcess:
    """Does a Work in a pool of one process, since a death breaks a whole pool and loses all its tasks."""

    def __init__(self, packed_work: bytes) -> None:
        start = {"initializer": child.begin, "initargs": (packed_work, os.getpid())}
        self._new_pool = partial(ProcessPoolExecutor, 1, env=_ONE_THREAD, **start)
        self._pool = self._new_pool()

    def attempt(self, name: str, cancelled: Callable[[], bool]) -> Outcome:
        """Analyse a trait. A process that dies is replaced, and a trait that kills two has failed."""
        for _ in range(2):
            try:
                future = self._pool.submit(child.attempt, name)
                while not wait([future], POLL_SECONDS).done:
                    if cancelled():
                        raise Cancelled
                return future.result()
            except BrokenProcessPool:
                self.close()
                self._pool = self._new_pool()
        return Outcome(name, reason="Its worker process died, perhaps for lack of memory. Try --workers 1.")

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)


def _next(waiting: deque[str]) -> str | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None


def _collect(answers: queue.SimpleQueue[Outcome | Exception], expected: int, supervisor: Supervisor) -> None:
    while expected and not supervisor.should_stop():
        with suppress(queue.Empty):
            answer = answers.get(timeout=POLL_SECONDS)
            if isinstance(answer, Exception):
                raise answer
            supervisor.receive(answer)
            expected -= 1
