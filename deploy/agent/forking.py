"""Forking robots cheaply. Most of a robot's cost is the pages that it writes to, and so copies."""

import ctypes
import gc
import os
import sys
from collections.abc import Callable

from torus_swarm.runtime.messages import REPLIES, REQUESTS, Ack, Look

_C_LIBRARY = ctypes.PyDLL(None, use_errno=True)


def share_what_is_loaded() -> None:
    """Do once, before the forks, what each child would otherwise do in pages of its own."""
    # msgspec studies a message's types when it first meets them.
    REQUESTS.decode(REQUESTS.encode(Look(0, 1)))
    REPLIES.decode(REPLIES.encode(Ack(0)))
    # A garbage collection writes to every object that it visits.
    gc.freeze()


def robot_fork(is_bundled: bool) -> Callable[[], int]:
    """`os.fork` has the child reseed `random` and rebuild the records of `threading`.

    That is a fifth of a robot's memory. A bundled algorithm uses neither, and with one thread in
    the parent there is no lock to repair. All other code gets the hooks that it may rely on.
    """
    is_alone = len(sys._current_frames()) == 1
    return _bare_fork if is_bundled and is_alone and sys.platform == "linux" else os.fork


def _bare_fork() -> int:
    pid: int = _C_LIBRARY.fork()
    if pid < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return pid
