"""The parent's end of one worker process.

Not a pool from multiprocessing: that imports the caller's script again, loses all work in hand when one
process dies, and leaves its processes behind when the parent is killed.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ess_core.scan.outcome import Outcome
from ess_core.scan.work import Cancelled, Work
from ess_core.scan.workers import child
from ess_core.support.errors import InputError

ATTEMPTS = 2
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_SIGNS_OF_DEATH = (EOFError, OSError, pickle.UnpicklingError)


class WorkerProcess:
    """Stands in for a Work. One thread uses it, and any may `kill` it."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._process: subprocess.Popen[bytes] | None = None
        self._killed = False
        self._starting = threading.Lock()

    def attempt(self, name: str, cancelled: Callable[[], bool]) -> Outcome:
        """A process that dies is replaced. A trait that is the death of two has failed."""
        for _ in range(ATTEMPTS):
            ready = self._process is not None
            try:
                ready = ready or self._start()
                return self._ask(name)
            except _SIGNS_OF_DEATH:
                code = self.close()
                if cancelled():
                    raise Cancelled from None
        if not ready:
            raise InputError(f"A worker process could not start (exit code {code}). Try --workers 1.")
        return Outcome(
            name, reason=f"Its worker process died (exit code {code}), perhaps for lack of memory."
        )

    def kill(self) -> None:
        with self._starting:
            self._killed, process = True, self._process
        if process is not None:
            process.kill()

    def close(self) -> int | None:
        """Gives the exit code."""
        process, self._process = self._process, None
        if process is None:
            return None
        with suppress(OSError), process:  # closes the pipes, which may be broken
            process.kill()
        return process.wait()

    def _start(self) -> bool:
        path = os.pathsep.join(str(folder or os.curdir) for folder in sys.path)
        with self._starting:
            if self._killed:
                raise Cancelled
            # In a group of its own, so that Ctrl-C reaches the parent alone.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", child.__name__, str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
                process_group=0,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        return self._ask(self._work) == "ready"

    def _ask(self, message: object) -> Any:
        process: Any = self._process
        child.send(process.stdin, message)
        return pickle.load(process.stdout)
