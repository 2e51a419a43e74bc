"""A worker process: `python -m ess_core.scan.workers.child PARENT_PID`.

It reads a Work and then names from its input, and answers each. It never imports the parent's script, and it
ends when the parent does, however that ends.
"""

import os
import pickle
import sys
from contextlib import suppress
from typing import BinaryIO

import psutil

from ess_core.scan.work import Cancelled


def send(pipe: BinaryIO, message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def serve(parent: psutil.Process, answers: BinaryIO) -> None:
    work = pickle.load(sys.stdin.buffer)
    send(answers, "ready")
    while True:
        send(answers, work.attempt(pickle.load(sys.stdin.buffer), lambda: not parent.is_running()))


if __name__ == "__main__":
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that a stray print cannot spoil an answer
    with suppress(EOFError, OSError, pickle.UnpicklingError, psutil.NoSuchProcess, Cancelled):
        serve(psutil.Process(int(sys.argv[1])), pipe)
    os._exit(0)  # closing the pipe, as an orderly exit does, would complain that it is broken
