"""How many cores, bytes and processes this process may use.

A container's limits are often lower than what the machine has. Linux sets them through control
groups (cgroups), of version 1 or 2, so the limits of both versions are read.
"""

import math
import os
import resource
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path, PurePath

import psutil

from torus_swarm.errors import MachineError

# An interpreter with numpy loaded, and the swarm or the slice of states that it works on.
_BYTES_A_WORKER = 128 << 20
_LEAST_ADDRESS_SPACE = 256 << 20

PROC = Path("/proc/self")
_UNIFIED = ""
"""The controller's name for version 2, which lists one tree for all controllers under no name."""


def usable_cores() -> int:
    """Return the number of cores that this process may use. A quota of 1.5 counts as 2."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min([cores, *_in_each_group("cpu", _cores_v1, _cores_v2)])


def usable_memory() -> int:
    """The bytes that can still be taken."""
    rooms = _in_each_group("memory", _memory_v1, _memory_v2)
    return max(0, min([psutil.virtual_memory().available, *rooms]))


def check_address_space() -> None:
    """Raise MachineError if `ulimit` leaves too little memory for numpy.

    Its libraries would otherwise end the process with status 1 as they load.
    """
    for kind, flag in (resource.RLIMIT_AS, "-v"), (resource.RLIMIT_DATA, "-d"):
        if 0 <= (limit := resource.getrlimit(kind)[0]) < _LEAST_ADDRESS_SPACE:
            raise MachineError(
                f"A process may use only {limit >> 20} MiB of memory here, and needs"
                f" {_LEAST_ADDRESS_SPACE >> 20} or more. Raise the limit (ulimit {flag})."
            )


def usable_tasks() -> float:
    """How many more processes and threads the cgroups allow. Infinite if they set no limit."""
    return min([math.inf, *_in_each_group("pids", _tasks)])


def default_workers() -> int:
    """Return one worker for each core, as far as they fit in half the usable memory.

    The other half is left for their results.
    """
    return max(1, min(usable_cores(), usable_memory() // 2 // _BYTES_A_WORKER))


def _in_each_group(controller: str, *readers: Callable[[Path], int]) -> list[int]:
    """Return the limits that `readers` find in each cgroup that binds this process.

    A group with no limit lacks the files, or has a word in place of a number, and is skipped.
    """
    rooms = []
    for group in groups_of(controller):
        for read in readers:
            with suppress(OSError, ValueError):
                rooms.append(read(group))
    return rooms


def _cores_v1(group: Path) -> int:
    if (quota := _number(group / "cpu.cfs_quota_us")) < 0:
        raise ValueError("no quota")
    return math.ceil(quota / _number(group / "cpu.cfs_period_us"))


def _cores_v2(group: Path) -> int:
    quota, period = map(int, (group / "cpu.max").read_text().split())
    return math.ceil(quota / period)


def _memory_v1(group: Path) -> int:
    return _number(group / "memory.limit_in_bytes") - _held(group, "total_rss", "total_shmem")


def _memory_v2(group: Path) -> int:
    return _number(group / "memory.max") - _held(group, "anon", "shmem")


def _held(group: Path, *kinds: str) -> int:
    """Return the bytes of these kinds that a group uses.

    Its total use would include the page cache, which the kernel frees on demand.
    """
    amounts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
    return sum(int(amounts.get(kind, 0)) for kind in kinds)


def _tasks(group: Path) -> int:
    return _number(group / "pids.max") - _number(group / "pids.current")


def _number(file: Path) -> int:
    return int(file.read_text())


def groups_of(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, whose limits bind it too."""
    for membership in _lines("cgroup"):
        _, controllers, group = membership.split(":", 2)
        if controllers == _UNIFIED or controller in controllers.split(","):
            for root, folder in _mounts(controllers and controller):
                # A container is shown only its own part of the tree.
                if PurePath(group).is_relative_to(root):
                    own = PurePath(group).relative_to(root)
                    yield from (folder / each for each in (own, *own.parents))


def _mounts(controller: str) -> Iterator[tuple[str, Path]]:
    """Which part of the controller's tree is mounted, and where."""
    for line in _lines("mountinfo"):
        place, _, source = line.partition(" - ")
        kind, *_, options = source.split()
        is_named = kind == "cgroup" and controller in options.split(",")
        if is_named or (kind == "cgroup2" and controller == _UNIFIED):
            root, folder = place.split()[3:5]
            yield root, Path(folder)


def _lines(name: str) -> list[str]:
    try:
        return (PROC / name).read_text(errors="surrogateescape").splitlines()
    except OSError:
        return []
