"""How a command ends. Status 1 is the algorithm's failure, so nothing here ever gives it."""

import math
import os
import signal
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from torus_swarm.cli.output import tell_user
from torus_swarm.errors import InputError, SwarmError, shortage_behind, undecoded_name

_SECONDS_OF_ONE_INTERRUPTION = 2


def unwind_on_signals() -> None:
    """Treat SIGTERM and a closed terminal like Ctrl-C, so that each leaves a trace with an end."""
    last_at = -math.inf

    def interrupt(number: int, frame: object) -> None:
        nonlocal last_at
        # A closed terminal sends two signals, and the second must not cut the cleaning up short.
        if time.monotonic() > last_at + _SECONDS_OF_ONE_INTERRUPTION:
            last_at = time.monotonic()
            raise KeyboardInterrupt(number)

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, interrupt)
    is_under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    if not is_under_nohup:
        signal.signal(signal.SIGHUP, interrupt)


@contextmanager
def exit_on_failure() -> Iterator[None]:
    """Turn an exception in the block into a message and the right exit status.

    Left alone, Python and click would exit with 1, which here means that the algorithm failed.
    """
    try:
        yield
    except click.exceptions.Exit:
        raise
    except click.ClickException as error:
        error.show()
        sys.exit(InputError.exit_status)
    except (KeyboardInterrupt, click.Abort) as interrupt:
        tell_user(" ".join(["Interrupted.", *getattr(interrupt, "__notes__", [])]))
        sys.exit(128 + (interrupt.args or [signal.SIGINT])[0])
    except BrokenPipeError:
        _abandon_output()
        sys.exit(128 + signal.SIGPIPE)
    except Exception as error:
        explained = _explain(error)
        tell_user(f"Error: {explained}")
        sys.exit(explained.exit_status)


def _explain(error: Exception) -> SwarmError:
    """Return an error that names the cause and the remedy. An unknown one is reported as our
    bug.
    """
    match error:
        case SwarmError():
            return error
        case FileNotFoundError() if not _has_working_folder():
            return InputError("The working folder has been deleted. Change to one that exists.")
        case _ if shortage := shortage_behind(error):
            _abandon_output()
            return shortage
        case OSError():
            _abandon_output()
            return SwarmError(f"{error}. Check the disk, and this user's permissions and limits.")
        case UnicodeEncodeError(reason="surrogates not allowed"):
            return undecoded_name(error)
        case RuntimeError() if "home directory" in str(error):
            return InputError("A path begins with the ~ of no known user. Write it out in full.")
    details = "".join(traceback.format_exception(error)).rstrip()
    return SwarmError(f"torus-swarm failed, and not the algorithm. Please report this:\n{details}")


def _has_working_folder() -> bool:
    try:
        return Path.cwd().exists()
    except FileNotFoundError:
        return False


def _abandon_output() -> None:
    """Send standard output to /dev/null, or Python would fail again when it flushes at exit."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
