"""The scheduler's events on their way into the trace, which only the coordinator writes."""

import math
from collections import Counter

from msgspec.structs import replace

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Ended, Refused
from torus_swarm.runtime.messages import Note, Notes, Reason

_SECONDS_BETWEEN_TRIES = 0.05


class Outbox:
    """Sends the scheduler's events to the coordinator, so that each is recorded exactly once.

    One numbered batch is under way at a time, and is repeated until the trace shows it.
    """

    def __init__(self, world: World, incarnation: int) -> None:
        self._world = world
        self._number = incarnation, 0
        self._unsent: list[Note] = []
        self._refusals: Counter[tuple[Reason, int | None]] = Counter()
        self._under_way: Notes | None = None
        self.next_try_at = math.inf

    @property
    def is_empty(self) -> bool:
        return not (self._unsent or self._refusals or self._is_under_way())

    def add(self, note: Note) -> None:
        self._unsent.append(note)

    def refuse(self, reason: Reason, robot: int | None) -> None:
        """Count a refused request. Refusals are summed, so that a flood costs no memory."""
        self._refusals[reason, robot] += 1

    def due(self, now: float) -> Notes | None:
        """The batch to send now, if any."""
        if self.is_empty:
            self.next_try_at = math.inf
            return None
        if not self._is_under_way():
            self._under_way = self._next_batch()
        elif now < self.next_try_at:
            return None
        self.next_try_at = now + _SECONDS_BETWEEN_TRIES
        return self._under_way

    def _is_under_way(self) -> bool:
        return self._under_way is not None and self._under_way.number > self._world.last_note

    def _next_batch(self) -> Notes:
        self._number = number = self._number[0], self._number[1] + 1
        refused = [Refused(*whose, count, t=0) for whose, count in self._refusals.items()]
        notes = [
            n if isinstance(n, Ended) else replace(n, note=number) for n in refused + self._unsent
        ]
        self._unsent, self._refusals = [], Counter()
        return Notes(number, notes)
