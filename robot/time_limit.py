"""Ending a call into users' code that does not return."""

import signal

from torus_swarm.runtime.children import OVERRUN_SIGNAL

_SECONDS_TO_GIVE_UP = 3


class OutOfTime(BaseException):
    """Not an Exception, so that the algorithm's own handlers let it pass."""


class TimeLimit:
    """Counts one-second ticks, not the clock: a process that was stopped or starved gets few.

    It takes over SIGALRM, so users' code runs only on the main thread of processes of our own.
    Code that swallows the exception, or loops in C where no handler runs, loses its process.
    """

    ticks_left = 0

    def __init__(self, seconds: int) -> None:
        self.seconds = seconds
        signal.signal(signal.SIGALRM, self._tick)

    def __enter__(self) -> None:
        TimeLimit.ticks_left = self.seconds
        signal.setitimer(signal.ITIMER_REAL, 1, 1)
        signal.setitimer(signal.ITIMER_VIRTUAL, self.seconds + _SECONDS_TO_GIVE_UP)

    def __exit__(self, *_: object) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    @staticmethod
    def _tick(*_: object) -> None:
        TimeLimit.ticks_left -= 1
        if TimeLimit.ticks_left <= -_SECONDS_TO_GIVE_UP:
            signal.raise_signal(OVERRUN_SIGNAL)
        if TimeLimit.ticks_left <= 0:
            raise OutOfTime
