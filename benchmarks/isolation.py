"""Run a measurement in a fresh process, so that its memory is its own."""

import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from multiprocessing import get_context
from typing import TypeVar

import psutil

T = TypeVar("T")

POLL_SECONDS = 0.02


def single_threaded_pool(workers: int = 1) -> ProcessPoolExecutor:
    """New processes in which BLAS has one thread: idle ones spin, and that would count as CPU time."""
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    return ProcessPoolExecutor(workers, mp_context=get_context("spawn"))


def isolated(job: Callable[[], T], *, external: bool = False) -> tuple[T, float]:
    """What the job returns, and the peak resident megabytes of its process, or of the programs it starts."""
    with single_threaded_pool() as pool:
        worker = psutil.Process(pool.submit(os.getpid).result())
        future, peak = pool.submit(job), 0
        while wait([future], POLL_SECONDS).not_done:
            with suppress(psutil.NoSuchProcess):
                watched = worker.children(recursive=True) if external else [worker]
                # A program that is just starting is still a copy of the worker.
                resident = [
                    p.memory_info().rss for p in watched if p == worker or p.cmdline() != worker.cmdline()
                ]
                peak = max([peak, *resident])
        return future.result(), peak / 2**20
