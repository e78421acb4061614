"""Starting a fresh interpreter that talks to its parent over a pair of pipes."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from torus_swarm.runtime.streams import fill_closed_descriptors, remarks_stream

OVERRUN_SIGNAL = signal.SIGVTALRM
"""The signal that ends a process stuck in users' code, where no exception gets through."""
MACHINE_ERROR_STATUS = os.EX_OSERR
"""The exit status by which a child reports a failure of the machine, and not of any code."""

# numpy would otherwise start a thread pool in every process.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# The order of a set of strings or Moves follows this seed. An algorithm that breaks a tie by that
# order would otherwise be another function in each worker, on each host and in each replay.
_ONE_ORDER = {"PYTHONHASHSEED": "0"}
_RUN_MAIN = """
import importlib, sys
sys.path.append(sys.argv[2])
importlib.import_module(sys.argv[1]).main()
"""

at_exit = ExitStack()
"""What a worker or an agent keeps open from one call to the next. It is closed when that ends."""


def python_running(module: str) -> list[str]:
    """Return the command line of a new interpreter that runs the module's `main`.

    -P keeps the working folder off the path, where a user's file could shadow a library.
    """
    return [sys.executable, "-P", "-c", _RUN_MAIN, module, str(Path(__file__).parent.parent)]


def start_python(module: str, keep_fds: Sequence[int] = ()) -> subprocess.Popen[bytes]:
    """Run the module's `main` in a session of its own, so that Ctrl-C reaches only the parent."""
    fill_closed_descriptors()
    return subprocess.Popen(
        python_running(module),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | ONE_THREAD | _ONE_ORDER,
        pass_fds=keep_fds,
        start_new_session=True,
    )


def take_pipes() -> tuple[int, int]:
    """Return a child's descriptors from and to its parent, moved off the standard streams.

    Users' code can then no longer disturb them: `input` reads nothing, and `print` goes to stderr.
    """
    fill_closed_descriptors()
    from_parent, to_parent = os.dup(0), os.dup(1)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr = remarks_stream(2, sys.stdout.encoding)
    return from_parent, to_parent


def end_group(leader: int) -> None:
    """Kill a child of `start_python`, with whatever users' code has started in it."""
    with suppress(psutil.Error):
        for descendant in psutil.Process(leader).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


def is_orphan(parent: int) -> bool:
    """Whether the parent with this pid has died, perhaps before it could end its children."""
    return os.getppid() != parent


def describe_exit(status: int) -> str:
    """Put a return code into words that follow a process's name, as in "exited with status 1"."""
    if status >= 0:
        return f"exited with status {status}"
    if status == -OVERRUN_SIGNAL:
        return "was ended, because your code did not return and could not be interrupted"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"
