"""Refusing a swarm that this host cannot hold, before any robot starts."""

import os
import resource
import sys
from contextlib import suppress

import psutil

from torus_swarm.errors import InputError
from torus_swarm.runtime.capacity import usable_memory, usable_tasks

_SPARE_DESCRIPTORS = 48
_THREADS_A_ROBOT = 4
_SPARE_TASKS = 16
_MIB = 1 << 20
_BYTES_A_ROBOT = int(3.25 * _MIB)
_FEWER = "use fewer robots, or spread them with --hosts"


def claim_resources(
    robots: int, connections: int, shares_memory: bool = True, child_bytes: int = 0
) -> None:
    """Raise the soft limits as far as they go, and check what the swarm needs against them.

    `child_bytes` is the memory of the program that each robot starts, if it starts one.
    """
    # Leave a margin: near the limit of descriptors, ZeroMQ's ROUTER socket spins without an error.
    descriptors = connections + connections // 16 + _SPARE_DESCRIPTORS
    if (limit := _raise_soft_limit(resource.RLIMIT_NOFILE, 2 * descriptors)) < descriptors:
        raise InputError(
            f"This swarm needs {descriptors} open files, and the limit is {limit}."
            " Raise it (ulimit -n), or use fewer robots."
        )
    tasks = robots * (_THREADS_A_ROBOT if _limit_counts_threads() else 1) + _SPARE_TASKS
    limit = _raise_soft_limit(resource.RLIMIT_NPROC, 1 << 20)
    if (room := min(limit - _own_tasks(limit, tasks), usable_tasks())) < tasks:
        kinds = "processes and threads" if _limit_counts_threads() else "processes"
        raise InputError(
            f"{robots} robots need {tasks} {kinds}, and the limits leave {max(room, 0)}."
            f" Raise them (ulimit -u, or the cgroup's pids.max), {_FEWER}."
        )
    each = _BYTES_A_ROBOT if shares_memory else psutil.Process().memory_full_info().uss
    each += child_bytes
    if (memory := usable_memory()) < robots * each:
        raise InputError(
            f"{robots} robots need about {robots * each // _MIB} MiB of memory, and"
            f" {memory // _MIB} MiB are available. Free some, {_FEWER}."
        )


def _raise_soft_limit(which: int, wanted: int) -> int:
    """Raise a soft limit towards `wanted`, and return the limit that is then in force."""
    soft, hard = resource.getrlimit(which)
    if soft == resource.RLIM_INFINITY:
        return 1 << 62
    if soft < wanted:
        with suppress(ValueError, OSError):
            raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(which, (raised, hard))
    return resource.getrlimit(which)[0]


def _limit_counts_threads() -> bool:
    """Whether RLIMIT_NPROC counts threads, as on Linux, and not only processes."""
    return sys.platform == "linux"


def _own_tasks(limit: int, wanted: int) -> int:
    """Count this user's tasks towards the limit. That is slow, so an ample limit gives 0."""
    if limit > 10 * wanted + 10_000:
        return 0
    processes = (process.info for process in psutil.process_iter(["uids", "num_threads"]))
    mine = (info for info in processes if info["uids"] and info["uids"].real == os.getuid())
    if _limit_counts_threads():
        return sum(info["num_threads"] or 1 for info in mine)
    return len(list(mine))
