"""Processes and a real Dask cluster give the results of one thread, whatever dies on the way."""

import logging
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import psutil
import pytest

from ess_core.scan.code_version import code_version
from ess_core.scan.plan import Workers
from ess_core.scan.scan import run_scan
from ess_core.scan.work import TraitWork
from ess_core.scan.workers.local import run_locally
from ess_core.support.errors import InputError
from tests.support.app import until
from tests.support.scans import QUICK, ROOT, Staged, collect, tables_in

NAMES = [f"t{t}" for t in range(6)]


@pytest.fixture
def staged(files, tmp_path):
    return Staged(TraitWork(QUICK, files.study()), tmp_path)


@pytest.fixture
def expected(staged):
    return collect(run_locally, staged.work, NAMES, 1, False)


def kill_whoever_holds(staged, name):
    until(lambda: staged.processes_that_began(name))
    victim = psutil.Process(staged.processes_that_began(name)[0])
    victim.kill()
    (staged.folder / f"hold-{name}").unlink()
    return victim.pid


def test_a_killed_process_is_replaced_and_a_trait_that_kills_two_has_failed(staged, expected):
    (staged.folder / "hold-t0").touch()
    (staged.folder / "die-t5").touch()
    with ThreadPoolExecutor(1) as thread:
        killer = thread.submit(kill_whoever_holds, staged, "t0")
        outcomes = collect(run_locally, staged, NAMES, 1, True)
    assert (
        killer.result() in staged.processes_that_began("t0") and len(staged.processes_that_began("t0")) == 2
    )
    assert "process died" in outcomes.pop("t5").reason
    assert outcomes == {name: expected[name] for name in NAMES[:5]}
    assert not any(psutil.pid_exists(pid) for name in NAMES for pid in staged.processes_that_began(name))


@contextmanager
def dask_process(log, kind, *arguments):
    command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", "--host", "127.0.0.1", *arguments]
    # Even without a dashboard, Dask serves its health checks. Port 0 on loopback keeps them private.
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with log.open("w") as output, subprocess.Popen(command, stderr=output, cwd=ROOT) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(
    files, staged, expected, tmp_path, caplog
):
    distributed = pytest.importorskip("distributed")
    from ess_core.scan.workers.cluster import run_on_cluster

    with ExitStack() as stack:
        log = tmp_path / "scheduler.log"
        scheduler = stack.enter_context(dask_process(log, "scheduler", "--port", "0"))
        until(lambda: "Scheduler at" in log.read_text() or scheduler.poll() is not None)
        address = re.search(r"Scheduler at: +(\S+)", log.read_text())[1]
        flags = (address, "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
        workers = [stack.enter_context(dask_process(tmp_path / f"{n}.log", "worker", *flags)) for n in "ab"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=300)

        sockets = [s for p in (scheduler, *workers) for s in psutil.Process(p.pid).net_connections()]
        assert {s.laddr.ip for s in sockets} == {"127.0.0.1"}

        run_scan(files.study(), tmp_path / "local", QUICK)
        run_scan(files.study(), tmp_path / "cluster", QUICK, workers=Workers(scheduler=address))
        assert tables_in(tmp_path / "cluster") == tables_in(tmp_path / "local")

        (tmp_path / "hold-t3").touch()
        with ThreadPoolExecutor(1) as thread:
            killer = thread.submit(kill_whoever_holds, staged, "t3")
            assert collect(run_on_cluster, staged, NAMES, address, "test") == expected
        pids = sorted(worker.pid for worker in workers)
        assert killer.result() in pids and sorted(staged.processes_that_began("t3")) == pids
        assert sorted(map(int, (tmp_path / "unpacked").read_text().split())) == pids  # the data went once
        left = client.run(lambda dask_worker: [name for name in dask_worker.plugins if "ess-" in name])
        assert list(left.values()) == [[]]

        (tmp_path / "hold-t1").touch()
        client.close()
        logging.getLogger("distributed").addHandler(caplog.handler)  # Dask keeps its log from the root's
        stack.callback(logging.getLogger("distributed").removeHandler, caplog.handler)
        with pytest.raises(InputError, match="Lost the Dask scheduler"):
            collect(run_on_cluster, staged, NAMES, address, "test", on_outcome=lambda _: scheduler.kill())
        assert "Traceback" not in caplog.text


@pytest.fixture
def lone_scheduler():
    """A scheduler on a thread of this process, to which a test adds workers of its own making."""
    distributed = pytest.importorskip("distributed")
    private = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(0, processes=False, protocol="tcp", silence_logs=50, **private) as cluster:
        yield cluster


def scan_on(cluster, staged):
    from ess_core.scan.workers.cluster import run_on_cluster

    return collect(run_on_cluster, staged, NAMES, cluster.scheduler_address, "test")


def add_worker(cluster):
    cluster.scale(1)
    cluster.wait_for_workers(1)
    return cluster.workers[0]


def test_a_worker_with_other_code_is_named(lone_scheduler, staged, monkeypatch):
    from ess_core.scan.workers import cluster

    address, pack = add_worker(lone_scheduler).address, cluster.WorkPlugin.__init__

    def pack_elsewhere(plugin, work):
        pack(plugin, work)
        plugin._version = "the same release, edited"

    monkeypatch.setattr(cluster.WorkPlugin, "__init__", pack_elsewhere)
    with pytest.raises(InputError, match=f"the worker at {address} has ess-explorer"):
        scan_on(lone_scheduler, staged)


def test_the_version_of_the_code_follows_its_source(tmp_path):
    (source := tmp_path / "kernel.py").write_bytes(b"x = 1\n")
    before = code_version(tmp_path)
    source.write_bytes(b"x = 1\r\n")
    assert code_version(tmp_path) == before
    source.write_bytes(b"x = 2\n")
    assert code_version(tmp_path) != before


def test_a_scan_does_not_wait_for_ever_on_a_paused_worker(lone_scheduler, staged, monkeypatch):
    monkeypatch.setattr("ess_core.scan.workers.cluster_health.SECONDS_PAUSED", 0)
    worker = add_worker(lone_scheduler)
    worker.memory_manager.memory_pause_fraction = 1e-9
    until(lambda: lone_scheduler.scheduler.workers[worker.address].status.name == "paused")
    with pytest.raises(InputError, match="paused 1 worker for lack of memory"):
        scan_on(lone_scheduler, staged)


@pytest.mark.filterwarnings("ignore:Mismatched versions")
def test_a_worker_that_dies_with_another_dask_is_named(lone_scheduler, staged):
    worker = add_worker(lone_scheduler)
    lone_scheduler.scheduler.workers[worker.address].versions["packages"]["distributed"] = "2001.1"
    (staged.folder / "hold-t0").touch()
    with ThreadPoolExecutor(1) as thread:
        scan = thread.submit(scan_on, lone_scheduler, staged)
        until(lambda: staged.processes_that_began("t0"))
        lone_scheduler.sync(worker.close, executor_wait=False)
        with pytest.raises(InputError, match=r"died\. It had Dask 2001\.1"):
            scan.result(60)


def test_a_scheduler_that_does_not_answer_is_named(files, out, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("ess_core.scan.workers.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "pigeon://loft"):
            with pytest.raises(InputError, match=f"Cannot reach a Dask scheduler at {address}"):
                run_scan(files.study(), out, QUICK, workers=Workers(scheduler=address))


def test_workers_are_either_local_or_a_clusters():
    with pytest.raises(InputError, match="not both"):
        Workers(2, "a scheduler")
