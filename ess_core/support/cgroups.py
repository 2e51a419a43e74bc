"""The limits that Docker, Slurm and systemd put on a Linux process through its control groups.

A limit on any group above the process binds it too. Version 1 has a tree of groups for each resource, and
version 2 has one tree for all. A file that is missing or unreadable means that there is no limit.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")


def memory_left() -> int | None:
    """The bytes that the process may still take before the kernel kills it, or None without a limit."""
    left = _least("memory", _memory_left_v1, _memory_left_v2)
    return None if left is None else max(0, int(left))


def cpu_quota() -> float | None:
    """How many cores' worth of time the process may use, or None without a limit."""
    return _least("cpu", _cpu_quota_v1, _cpu_quota_v2)


def _least(resource: str, *readers: Callable[[Path], float]) -> float | None:
    limits = []
    for version, group in _groups(PROCESS, resource):
        with suppress(OSError, ValueError):  # the ValueError is usually for "max", which means no limit
            limits.append(readers[version - 1](group))
    return min(limits, default=None)


def _memory_left_v1(group: Path) -> float:
    facts = _statistics(group)
    # The second limit includes those of groups that a container cannot see.
    limit = int((group / "memory.limit_in_bytes").read_text())
    limit = min(limit, facts.get("hierarchical_memory_limit", limit))
    cached = facts.get("total_active_file", 0) + facts.get("total_inactive_file", 0)
    return limit - int((group / "memory.usage_in_bytes").read_text()) + cached


def _memory_left_v2(group: Path) -> float:
    limit, facts = int((group / "memory.max").read_text()), _statistics(group)
    # Files that were read count as used, but the kernel drops them before it kills anything.
    cached = sum(facts.get(name, 0) for name in ("active_file", "inactive_file", "slab_reclaimable"))
    return limit - int((group / "memory.current").read_text()) + cached


def _statistics(group: Path) -> dict[str, int]:
    with suppress(OSError):
        lines = (group / "memory.stat").read_text().splitlines()
        return {name: int(value) for name, value in map(str.split, lines)}
    return {}


def _cpu_quota_v1(group: Path) -> float:
    quota = int((group / "cpu.cfs_quota_us").read_text())
    if quota < 0:
        raise ValueError("no limit")
    return quota / int((group / "cpu.cfs_period_us").read_text())


def _cpu_quota_v2(group: Path) -> float:
    quota, period = map(int, (group / "cpu.max").read_text().split())
    return quota / period


@cache
def _groups(process: Path, resource: str) -> tuple[tuple[int, Path], ...]:
    """The version and folder of the process's own group, and of each above it."""
    groups = []
    with suppress(OSError, ValueError):
        own = dict(_memberships(process, resource))
        for version, shown, mount in _mounts(process, resource):
            if version in own:
                # A container mounts only a part of the tree, but may still name its group by the whole path.
                path = own[version]
                inner = path.relative_to(shown) if path.is_relative_to(shown) else PurePosixPath()
                groups += [(version, mount / part) for part in (inner, *inner.parents)]
    return tuple(groups)


def _memberships(process: Path, resource: str) -> Iterator[tuple[int, PurePosixPath]]:
    for line in (process / "cgroup").read_text().splitlines():
        _, resources, path = line.split(":", 2)
        if not resources or resource in resources.split(","):
            yield 1 if resources else 2, PurePosixPath(path)


def _mounts(process: Path, resource: str) -> Iterator[tuple[int, str, Path]]:
    """Each tree's version, the group that is mounted, and where. The format is in proc_pid_mountinfo(5)."""
    for line in (process / "mountinfo").read_text(errors="surrogateescape").splitlines():
        place, _, kind = (part.split(" ") for part in line.partition(" - "))
        if kind[0] == "cgroup2" or (kind[0] == "cgroup" and resource in kind[-1].split(",")):
            shown, mount = (re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), p) for p in place[3:5])
            yield 2 if kind[0] == "cgroup2" else 1, shown, Path(mount)
