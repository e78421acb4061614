"""Keeping processes that take turns on one core."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil


def share_one_core(pids: Iterable[int]) -> None:
    """Confine every thread of these processes to the core that the kernel has just found for us.

    A message then wakes its reader where it was written. Waking an idle core for each hop costs
    more than the hop, above all in a virtual machine. It is a hint, so a refusal is no error.
    """
    if sys.platform == "linux":
        core = {psutil.Process().cpu_num()}
        for pid in pids:
            with suppress(OSError):
                for thread in Path(f"/proc/{pid}/task").iterdir():
                    os.sched_setaffinity(int(thread.name), core)
