"""Limits from control groups, read from trees like those that Docker and Slurm make."""

from types import SimpleNamespace

import psutil
import pytest

from ess_core.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from ess_core.model.priors.prior import Prior
from ess_core.sampling.problem import Problem
from ess_core.sampling.settings import Settings
from ess_core.scan.workers.local import choose_workers
from ess_core.support.errors import InputError
from ess_core.support.limits import check_room
from ess_core.support.machine import free_memory, usable_cores

MB, HOST_MEMORY, HOST_CORES = 10**6, 10**12, 64
V2 = "30 23 0:26 / {} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"


@pytest.fixture
def confine(tmp_path, monkeypatch):
    """Put this process, on a large host, in a made-up tree of groups."""
    monkeypatch.setattr("ess_core.support.cgroups.PROCESS", tmp_path)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=HOST_MEMORY))
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(HOST_CORES), raising=False)

    def build(membership, mount, files):
        tree = tmp_path / "the tree"
        (tmp_path / "cgroup").write_text(membership + "\n")
        mount = mount.format(str(tree).replace(" ", r"\040"))
        (tmp_path / "mountinfo").write_text(f"22 1 8:1 / / rw - ext4 /dev/sda1 rw\n{mount}\n")
        for name, content in files.items():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            (tree / name).write_text(f"{content}\n")

    return build


def test_version_2_takes_the_tightest_group_above_and_counts_cached_files_as_free(confine):
    files = {
        "slurm/memory.max": 9000 * MB,
        "slurm/memory.current": 2000 * MB,
        "slurm/job/memory.max": 1000 * MB,
        "slurm/job/memory.current": 900 * MB,
        "slurm/job/memory.stat": f"file {600 * MB}\nactive_file {100 * MB}\ninactive_file {300 * MB}",
        "slurm/job/cpu.max": "250000 100000",
        "slurm/job/step/memory.max": "max",
        "slurm/job/step/memory.current": 5 * MB,
        "slurm/job/step/cpu.max": "max 100000",
    }
    confine("0::/slurm/job/step", V2, files)
    assert (free_memory(), usable_cores()) == (500 * MB, 3)


@pytest.mark.parametrize(("shown", "folder"), [("/docker/abc", ""), ("/", "docker/abc/")])
def test_version_1_is_read_from_inside_or_outside_a_container(confine, shown, folder):
    files = {
        "memory.limit_in_bytes": 2**63 - 4096,
        "memory.usage_in_bytes": 700 * MB,
        "memory.stat": f"hierarchical_memory_limit {800 * MB}\ntotal_inactive_file {200 * MB}",
        "cpu.cfs_quota_us": 50_000,
        "cpu.cfs_period_us": 100_000,
    }
    mount = f"36 32 0:33 {shown} {{}} rw - cgroup cgroup rw,cpu,memory"
    confine("5:cpuset:/\n4:cpu,memory:/docker/abc\n0::/", mount, {folder + k: v for k, v in files.items()})
    assert (free_memory(), usable_cores()) == (300 * MB, 1)


@pytest.mark.parametrize(
    ("membership", "mount", "files"),
    [
        ("0::/", V2, {"memory.max": "max", "memory.current": MB, "cpu.max": "max 100000"}),
        ("1:cpu:/", "1 1 0:1 / {} rw - cgroup x rw,cpu", {"cpu.cfs_quota_us": -1, "cpu.cfs_period_us": 100}),
        ("0::/gone", V2, {}),
        ("nonsense", "more nonsense", {}),
    ],
)
def test_without_a_limit_the_host_counts(confine, membership, mount, files):
    confine(membership, mount, files)
    assert (free_memory(), usable_cores()) == (HOST_MEMORY, HOST_CORES)


def test_every_memory_check_honours_the_limit(confine):
    dataset = EXAMPLES[DEFAULT_EXAMPLE].dataset()
    confine("0::/", V2, {"memory.max": 150 * MB, "memory.current": 0})
    with pytest.raises(InputError, match="only 150 MB is free"):
        check_room("The table", 200 * MB, 1)
    problem = Problem.of(dataset, Prior(), Settings())
    assert choose_workers(None, 1000, problem) == (1, False)
    confine("0::/", V2, {"memory.current": 151 * MB})
    with pytest.raises(InputError, match="memory"):
        Problem.of(dataset, Prior(), Settings())
