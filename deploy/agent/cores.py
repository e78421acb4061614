"""Hints to the kernel on how to run a swarm's processes."""

import os
import socket
import sys
from collections.abc import Iterable
from contextlib import suppress

import psutil

CLAIM_PREFIX = "torus-swarm-core"


class SharedCore:
    """Confines a swarm's processes to one core, which no other swarm has claimed.

    That is faster if the processes take turns anyway: waking an idle core for each message costs
    more than the message, above all in a virtual machine. It is only a hint, so a refusal is no
    error, and a swarm that finds no free core stays unconfined.
    """

    def __init__(self) -> None:
        self._claim: socket.socket | None = None
        self._all_cores: set[int] = set()

    def confine(self, pids: Iterable[int]) -> None:
        if sys.platform == "linux" and not self._claim:
            self._all_cores, present = os.sched_getaffinity(0), psutil.Process().cpu_num()
            # The kernel has just found the present core for us, so it is likely to be idle.
            for core in sorted(self._all_cores, key=lambda core: core != present):
                if claim := _claim(core):
                    self._claim = claim
                    _allow(pids, {core})
                    return

    def release(self, pids: Iterable[int]) -> None:
        if self._claim:
            _allow(pids, self._all_cores)
            self._claim.close()
            self._claim = None


def run_in_batches(wanted: bool) -> None:
    """Switch Linux's batch scheduling on or off, for this process and its future children.

    A thread that is woken then waits for its turn. Otherwise each message that is sent hands the
    core to ZeroMQ's thread, and back.
    """
    if sys.platform == "linux":
        usual, batch = os.SCHED_OTHER, os.SCHED_BATCH
        with suppress(OSError):
            if os.sched_getscheduler(0) == (usual if wanted else batch):
                os.sched_setscheduler(0, batch if wanted else usual, os.sched_param(0))


def _claim(core: int) -> socket.socket | None:
    """Lock a core by binding a socket to its name. Return None if another swarm holds it.

    An abstract socket name works as a lock among all users, needs no file, and ends with its
    process.
    """
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0{CLAIM_PREFIX}-{core}")
    except OSError:
        claim.close()
        return None
    return claim


def _allow(pids: Iterable[int], cores: set[int]) -> None:
    """Restrict every thread of these processes to these cores."""
    if sys.platform == "linux":
        for pid in pids:
            with suppress(OSError), os.scandir(f"/proc/{pid}/task") as threads:
                for thread in threads:
                    os.sched_setaffinity(int(thread.name), cores)
