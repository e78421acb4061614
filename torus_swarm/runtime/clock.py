"""The clock for time limits, budgets and leases. It stands still while this process is stopped.

A process cannot catch SIGSTOP, and a library may not own SIGTSTP. So a thread reads the clock ten
times a second, and a long gap in which the process neither worked nor waited for a core is
taken to be a stop.
Readings mean nothing in another process. The host agent must have no threads, so it reads none.
"""

import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_SECONDS_BETWEEN_TICKS = 0.1
_SHORTEST_STOP = 0.5
_WORK_BETWEEN_QUEUE_READINGS = 0.1


def _seconds_queued() -> float:
    """How long this process's threads have been ready to run but had no core. 0 if unknown."""
    nanoseconds = 0
    with suppress(OSError):
        for thread in Path("/proc/self/task").iterdir():
            with suppress(OSError, IndexError, ValueError):  # The thread may have ended.
                nanoseconds += int((thread / "schedstat").read_bytes().split()[1])
    return nanoseconds / 1e9


class _Clock:
    """A monotonic clock that subtracts the time for which the process was stopped."""

    def __init__(
        self,
        wall: Callable[[], float] = time.monotonic,
        cpu: Callable[[], float] = time.process_time,
        queued: Callable[[], float] = _seconds_queued,
    ) -> None:
        self._wall, self._cpu, self._queued = wall, cpu, queued
        self._lock = threading.Lock()
        self._is_ticking = False
        self._read_at = self._worked = self.stopped_for = 0.0
        self._last_queued = self._worked_when_queued = 0.0

    def now(self) -> float:
        with self._lock:
            read_at, worked = self._wall(), self._cpu()
            # A long call that holds the GIL also leaves a gap, so CPU time is subtracted.
            idle = (read_at - self._read_at) - (worked - self._worked)
            # So is time spent waiting for a core. That is slow to look up, so it is read rarely.
            has_worked = worked - self._worked_when_queued > _WORK_BETWEEN_QUEUE_READINGS
            if idle > _SHORTEST_STOP or has_worked:
                queued = self._queued()
                idle -= max(queued - self._last_queued, 0)
                self._last_queued, self._worked_when_queued = queued, worked
            if not self._is_ticking:
                threading.Thread(target=self._tick, name="torus-swarm clock", daemon=True).start()
                self._is_ticking = True
            elif idle > _SHORTEST_STOP:
                self.stopped_for += idle
            self._read_at, self._worked = read_at, worked
            return read_at - self.stopped_for

    def _tick(self) -> None:
        # A signal that came to this thread would not wake the main one.
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        while True:
            time.sleep(_SECONDS_BETWEEN_TICKS)
            self.now()


def _begin_anew() -> None:
    """Give a forked child a clock of its own."""
    global _clock
    _clock = _Clock()


_clock = _Clock()
# The caller of our API may fork, and its child has no ticking thread.
os.register_at_fork(after_in_child=_begin_anew)


def now() -> float:
    """Seconds from an arbitrary origin, without those in which this process was stopped."""
    return _clock.now()


def seconds_stopped() -> float:
    """How long this process has been stopped since it first read the clock."""
    _clock.now()
    return _clock.stopped_for
