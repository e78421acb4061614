"""Regroups the records of a synchronous run by round.

A trace lists a round's looks and answers one by one. Here all its looks are dated at its first
look, and all its changes at its last event. So no move appears stale, and no configuration is shown
that lay between two answers.
"""

import math
from bisect import bisect_left
from operator import attrgetter

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Event, Looked
from torus_swarm.reports.records import Change, FaultRecord, LookCycle, RoundSpan


class RoundFinder:
    """Finds the rounds of a trace, and aligns records with them.

    A round is over once no look is unanswered, or a robot sees what the round has changed.
    """

    def __init__(self, world: World) -> None:
        self.rounds: list[RoundSpan] = []
        self._world = world
        self._first_look: int | None = None
        self._version = 0

    def follow(self, event: Event) -> None:
        """Take the next event, which the world has applied already."""
        world, number = self._world, self._world.events - 1
        if isinstance(event, Looked):
            if world.version != self._version:
                self._close(number - 1)
            if self._first_look is None:
                self._first_look, self._version = number, world.version
        elif not world.deciding:
            self._close(number)

    def aligned_changes(self, changes: list[Change]) -> list[Change]:
        """Date each change at its round's end. Those of an unfinished round are left out."""
        aligned = []
        for change in changes:
            if not self._is_unfinished(change.event):
                look = None if change.look is None else self._round_of(change.look).look
                event = self._round_of(change.event).event
                aligned.append(change._replace(event=event, look=look))
        return aligned

    def aligned_faults(self, faults: list[FaultRecord], changes: list[Change]) -> list[FaultRecord]:
        """Put a fault at the end of its round if its victim had changed in that round by then.

        The change is shown at that end, and the fault must not come before it. `changes` are as
        the trace has them.
        """
        first_change: dict[tuple[int | None, RoundSpan], int]
        first_change = {(c.robot, self._round_of(c.event)): c.event for c in reversed(changes)}
        aligned = []
        for fault in faults:
            span = self._round_of(fault.event)
            is_later = first_change.get((fault.robot, span), math.inf) <= fault.event
            aligned.append(fault._replace(event=span.event) if is_later else fault)
        return sorted(aligned, key=attrgetter("event"))

    def aligned_cycle(self, cycle: LookCycle) -> LookCycle:
        """Stretch a cycle over its round. In an unfinished round, its answer does not count."""
        has_acted = cycle.outcome in ("move", "stay")
        return cycle._replace(
            look=self._round_of(cycle.look).look,
            end=self._round_of(cycle.end).event,
            outcome="open" if has_acted and self._is_unfinished(cycle.end) else cycle.outcome,
        )

    def _close(self, last: int) -> None:
        if self._first_look is not None:
            self.rounds.append(RoundSpan(self._first_look, last))
        self._first_look = None

    def _is_unfinished(self, event: int) -> bool:
        return self._first_look is not None and event >= self._first_look

    def _round_of(self, event: int) -> RoundSpan:
        """Return an event's round. An event that is in no finished round is a span of its own."""
        at = bisect_left(self.rounds, event, key=attrgetter("event"))
        is_within = at < len(self.rounds) and self.rounds[at].look <= event
        return self.rounds[at] if is_within else RoundSpan(event, event)
