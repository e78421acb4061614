"""Ending a call into users' code that does not return.

There are three mechanisms, each for code that escapes the one before:

1. SIGALRM ticks once a second, and its handler raises `OutOfTime` when the limit is reached. If
   the code swallows that for a few more ticks, the handler kills the process.
2. Code that computes in C runs no handler. A timer of CPU time then kills the process.
3. Code that waits in C uses no CPU time either. The thread of `watch_for_blocked_calls` notices
   that the ticks are not handled, and kills the process.
"""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import ClassVar

from torus_swarm.runtime.children import OVERRUN_SIGNAL

_SECONDS_TO_GIVE_UP = 3
_IDLE_CPU_SECONDS = 0.01
_ROUNDING = 0.25
"""The part of a tick that counts as none left. Even on an idle machine a process waits a little
for a core, which must not earn it a further tick.
"""


class OutOfTime(BaseException):
    """Interrupts a call at its time limit. It is no Exception, so `except Exception` misses it."""


class TimeLimit:
    """A context manager that raises OutOfTime in its block after so many seconds.

    It counts one-second ticks and not the clock, so time in which the process was stopped hardly
    counts. A tick in which the process waited for a core counts for less, since that is not the
    fault of its code.

    It takes over SIGALRM, so users' code runs only on the main thread of processes of our own.
    """

    _current: ClassVar["TimeLimit | None"] = None

    def __init__(self, seconds: int) -> None:
        self._seconds = seconds
        self._ticks_left: float | None = None
        self._waited = 0.0
        self._keeps_ticking = False
        self._ticks_missed = 0
        signal.signal(signal.SIGALRM, lambda *_: (TimeLimit._current or self)._tick())

    def __enter__(self) -> None:
        self._ticks_left, self._ticks_missed = self._seconds, 0
        if not self._keeps_ticking:
            self._start()

    def __exit__(self, *_: object) -> None:
        self._ticks_left = None
        if not self._keeps_ticking:
            self._stop()

    @contextmanager
    def many_calls(self) -> Iterator[None]:
        """Keep the timers running between calls, which saves each call four system calls."""
        if self._keeps_ticking:
            yield
            return
        self._keeps_ticking = True
        self._start()
        try:
            yield
        finally:
            self._stop()
            self._keeps_ticking = False

    def _start(self) -> None:
        TimeLimit._current = self
        signal.setitimer(signal.ITIMER_REAL, 1, 1)
        self._restart_cpu_timer()

    def _restart_cpu_timer(self) -> None:
        signal.setitimer(signal.ITIMER_VIRTUAL, self._seconds + _SECONDS_TO_GIVE_UP)

    def _stop(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    def _tick(self) -> None:
        self._ticks_missed = 0
        if self._keeps_ticking and self._ticks_left in (None, self._seconds):
            self._restart_cpu_timer()
        if self._ticks_left is None:
            return
        waited_before, self._waited = self._waited, _seconds_waited_for_a_core()
        is_first = self._ticks_left == self._seconds
        self._ticks_left -= 1 if is_first else max(0, 1 - (self._waited - waited_before))
        if self._ticks_left <= -_SECONDS_TO_GIVE_UP:
            signal.raise_signal(OVERRUN_SIGNAL)
        if self._ticks_left < _ROUNDING:
            raise OutOfTime


def watch_for_blocked_calls() -> None:
    """Start a thread that kills the process if a limited call stays blocked in native code.

    Such a call runs no handler and uses no CPU time, so no timer ends it. Because of the thread,
    this is not for a process that forks.
    """
    threading.Thread(target=_count_missed_ticks, daemon=True).start()


def _count_missed_ticks() -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals() - {OVERRUN_SIGNAL})
    while True:
        worked = time.process_time()
        time.sleep(1)
        limit, is_idle = TimeLimit._current, time.process_time() - worked < _IDLE_CPU_SECONDS
        if limit and limit._ticks_left is not None and is_idle:
            limit._ticks_missed += 1
            if limit._ticks_missed >= limit._seconds + _SECONDS_TO_GIVE_UP:
                signal.raise_signal(OVERRUN_SIGNAL)


def _seconds_waited_for_a_core() -> float:
    """Return how long the main thread has waited for a core in all. It is 0 except on Linux."""
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/schedstat").read_bytes().split()[1]) / 1e9
    return 0
