"""The command's standard streams, and the terminal behind them if there is one."""

import os
import sys
from typing import TextIO

from torus_swarm.runtime.streams import fill_closed_descriptors, remarks_stream, results_stream


def prepare_streams() -> None:
    """Reopen standard output and error as the command's own streams.

    A stream that was closed becomes /dev/null. One that a caller has replaced is left alone.
    """
    fill_closed_descriptors()
    if sys.stdin is None:
        sys.stdin = os.fdopen(0, closefd=False)
    for name, descriptor, reopen in ("stdout", 1, results_stream), ("stderr", 2, remarks_stream):
        if (stream := getattr(sys, name)) is getattr(sys, f"__{name}__"):
            reopened = reopen(descriptor, stream and stream.encoding)
            setattr(sys, name, reopened)
            setattr(sys, f"__{name}__", reopened)


def is_screen(stream: TextIO) -> bool:
    """Whether what was written there can be redrawn."""
    return stream.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")


def is_in_background(descriptor: int) -> bool:
    """Whether the terminal belongs to another job, as after Ctrl-Z and `bg`."""
    try:
        return os.tcgetpgrp(descriptor) != os.getpgrp()
    except OSError:
        return False
