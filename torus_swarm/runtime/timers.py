"""Actions that are scheduled for later, on a clock that the caller advances."""

import heapq
import math
from collections.abc import Callable
from itertools import count


class Timers:
    """A queue of actions by time. The owner sets `now`, and then calls `run_due`."""

    def __init__(self) -> None:
        self.now = 0.0
        self._due: list[tuple[float, int, Callable[[], None]]] = []
        self._tie_breaker = count()

    @property
    def next_at(self) -> float:
        """The time of the next action, or infinity if there is none."""
        return self._due[0][0] if self._due else math.inf

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        """Schedule an action, or carry it out at once if there is no time to wait."""
        if seconds > 0:
            self.at(self.now + seconds, action)
        else:
            action()

    def at(self, time: float, action: Callable[[], None]) -> None:
        """Schedule an action. If its time has passed, the next `run_due` carries it out."""
        heapq.heappush(self._due, (time, next(self._tie_breaker), action))

    def run_due(self) -> None:
        while self._due and self._due[0][0] <= self.now:
            heapq.heappop(self._due)[2]()
