"""What runs in a worker process. It imports nothing heavy, so that it is deaf to Ctrl-C from the start."""

import os
import pickle
import signal
import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING

import psutil

if TYPE_CHECKING:
    from ess_core.scan.outcome import Outcome
    from ess_core.scan.work import Work

_work: "Work"


def begin(packed_work: bytes, parent_id: int) -> None:
    global _work
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(psutil.Process(parent_id),), daemon=True).start()
    _work = pickle.loads(packed_work)


def attempt(name: str) -> "Outcome":
    return _work.attempt(name, lambda: False)


def _end_with(parent: psutil.Process) -> None:
    """Exit when the parent has gone. A pool's processes would outlive one that was killed."""
    with suppress(psutil.NoSuchProcess):
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(0)
