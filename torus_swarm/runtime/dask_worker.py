"""The part of a cluster's pool that runs inside each Dask worker.

Dask runs tasks on the threads of a long-lived process. Our tasks need a main thread for their time
limit, and a fresh process for users' code. So each torus-swarm command, known by a random id, gets
worker processes of its own here, which end when the command does.
"""

import hashlib
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Hashable
from pathlib import Path

from torus_swarm.errors import InputError, SwarmError
from torus_swarm.runtime.installation import OWN_FOLDERS, SOURCE_SUFFIXES
from torus_swarm.runtime.workers import Result, Workers

_IDLE_SECONDS = 20
"""How long a command's processes are kept without a call, since a killed command cannot dismiss
them. A command that was only slow gets new ones.
"""

_lock = threading.Lock()
_workers: dict[str, Workers] = {}
_busy: Counter[str] = Counter()
_last_call: dict[str, float] = {}
_dismissed: deque[str] = deque(maxlen=100)


def installed_version() -> str:
    """A digest of torus-swarm's source. Some of its packages may be links."""
    tree = (entry for top in OWN_FOLDERS for entry in os.walk(top, followlinks=True))
    files = [Path(folder, name) for folder, _, names in tree for name in names]
    sources = sorted(file.read_bytes() for file in files if file.suffix in SOURCE_SUFFIXES)
    return hashlib.sha256(b"\0".join(sources)).hexdigest()


def call(
    command: str, version: str, group: Hashable, function: Callable[..., Result], *args: object
) -> Result:
    """Run a function in one of the command's processes, if this worker has the same `version`."""
    with _lock:
        if command in _dismissed:
            raise SwarmError("The command has ended.")
        if command not in _workers:
            if version != installed_version():
                raise InputError(
                    "A worker of the cluster has another version of torus-swarm. Install the same"
                    " there as here."
                )
            _workers[command] = Workers()
            threading.Thread(target=_end_when_idle, args=(command,), daemon=True).start()
        workers = _workers[command]
        _busy[command] += 1
    try:
        return workers.call_in(group, function, *args)
    finally:
        with _lock:
            _busy[command] -= 1
            _last_call[command] = time.monotonic()


def dismiss(command: str) -> None:
    """End a command's processes, and refuse its further calls."""
    with _lock:
        _dismissed.append(command)
        workers = _workers.pop(command, None)
    if workers:
        workers.close()


def _end_when_idle(command: str) -> None:
    while True:
        time.sleep(_IDLE_SECONDS / 4)
        with _lock:
            if not _busy[command] and time.monotonic() > _last_call[command] + _IDLE_SECONDS:
                del _busy[command], _last_call[command]
                workers = _workers.pop(command, None)
                break
    if workers:
        workers.close()
