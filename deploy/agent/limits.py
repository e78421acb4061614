"""Refusing a swarm that this host cannot hold, before any robot starts."""

import os
import resource
from contextlib import suppress
from pathlib import Path

import psutil

from torus_swarm.errors import InputError

_SPARE_DESCRIPTORS = 48
_THREADS_A_ROBOT = 3
_SPARE_THREADS = 16
_MIB = 1 << 20
_BYTES_A_ROBOT = 4 * _MIB
_CGROUPS = Path("/sys/fs/cgroup")
_FEWER = "use fewer robots, or spread them with --hosts"


def claim_resources(robots: int, connections: int) -> None:
    """Raise the soft limits as far as they go, and check what the swarm needs against them."""
    # Near its limit of descriptors a ROUTER spins, and reports nothing.
    descriptors = connections + connections // 16 + _SPARE_DESCRIPTORS
    if (limit := _raise_soft_limit(resource.RLIMIT_NOFILE, 2 * descriptors)) < descriptors:
        raise InputError(
            f"This swarm needs {descriptors} open files, and the limit is {limit}."
            " Raise it (ulimit -n), or use fewer robots."
        )
    threads = robots * _THREADS_A_ROBOT + _SPARE_THREADS
    limit = _raise_soft_limit(resource.RLIMIT_NPROC, 1 << 20)
    if (room := min([limit - _own_threads(limit, threads), *_cgroup_room("pids")])) < threads:
        raise InputError(
            f"{robots} robots need {threads} processes and threads, and the limits leave"
            f" {max(room, 0)}. Raise them (ulimit -u, or the cgroup's pids.max), {_FEWER}."
        )
    memory = min([psutil.virtual_memory().available, *_cgroup_room("memory")])
    if memory < robots * _BYTES_A_ROBOT:
        raise InputError(
            f"{robots} robots need about {robots * _BYTES_A_ROBOT // _MIB} MiB of memory, and"
            f" {memory // _MIB} MiB are available. Free some, {_FEWER}."
        )


def _raise_soft_limit(which: int, wanted: int) -> int:
    soft, hard = resource.getrlimit(which)
    if soft == resource.RLIM_INFINITY:
        return 1 << 62
    if soft < wanted:
        with suppress(ValueError, OSError):
            raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(which, (raised, hard))
    return resource.getrlimit(which)[0]


def _own_threads(limit: int, wanted: int) -> int:
    """The threads that this user already has. Counting is slow, so it is skipped if moot."""
    if limit > 10 * wanted + 10_000:
        return 0
    processes = (process.info for process in psutil.process_iter(["uids", "num_threads"]))
    mine = (info for info in processes if info["uids"] and info["uids"].real == os.getuid())
    return sum(info["num_threads"] or 1 for info in mine)


def _cgroup_room(controller: str) -> list[int]:
    """What this process's cgroup and those above it still allow, where Linux tells."""
    rooms = []
    with suppress(OSError):
        own = Path(Path("/proc/self/cgroup").read_text().rpartition("0::")[2].strip().lstrip("/"))
        for group in own, *own.parents:
            with suppress(OSError, ValueError):
                limit = int((_CGROUPS / group / f"{controller}.max").read_text())
                rooms.append(limit - _cgroup_use(_CGROUPS / group, controller))
    return rooms


def _cgroup_use(group: Path, controller: str) -> int:
    if controller == "memory":
        # memory.current also counts the page cache, which gives way.
        return int((group / "memory.stat").read_text().partition("anon ")[2].split()[0])
    return int((group / f"{controller}.current").read_text())
