"""The links between robots and scheduler, as the fault `latency` slows them.

A request is delayed before the adversary sees it, and a reply after the adversary has released
it. So injected latency counts as the network's time, and never as the scheduler's hold.
"""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from torus_swarm.faults.base import Direction, Occasion
from torus_swarm.runtime.timers import Timers
from torus_swarm.scheduler.active_faults import ActiveFault, ActiveFaults


@dataclass(eq=False)
class _InTransit:
    robot: int
    direction: Direction
    causes: list[ActiveFault]
    deliver: Callable[[], None]


class SlowLinks:
    """Holds each message back for as long as the active `latency` faults add to its link."""

    def __init__(self, table: ActiveFaults, hosts: list[str], timers: Timers, seed: int) -> None:
        self._table, self._hosts, self._timers = table, hosts, timers
        self._rng = random.Random(f"{seed} latency")
        self._in_transit: dict[_InTransit, None] = {}
        """An ordered set, the oldest message first."""
        self._causes: set[ActiveFault] = set()
        self._counts: Counter[tuple[int, Direction]] = Counter()

    def is_carrying(self, robot: int, direction: Direction) -> bool:
        """Whether a message from or to this robot is being delayed."""
        return bool(self._in_transit) and self._counts[robot, direction] > 0

    def carry(self, robot: int, direction: Direction, deliver: Callable[[], None]) -> None:
        """Call `deliver` once the message would have crossed this robot's link."""
        causes = [
            entry
            for entry in self._table.due(Occasion.CONTINUOUS)
            if entry.fault.may_hit(robot, self._hosts[robot], direction)
        ]
        if not causes:
            deliver()
            return
        message = _InTransit(robot, direction, causes, deliver)
        self._in_transit[message] = None
        self._causes.update(causes)
        self._counts[robot, direction] += 1
        seconds = sum(entry.fault.transit_time(self._rng) for entry in causes)
        self._timers.after(seconds, partial(self._arrive, message))

    def release_healed(self) -> None:
        """Deliver what an ended fault was delaying, so that even a long latency heals at once."""
        if ended := {entry for entry in self._causes if entry.has_ended}:
            self._causes -= ended
            for message in list(self._in_transit):
                if all(entry.has_ended for entry in message.causes):
                    self._arrive(message)

    def _arrive(self, message: _InTransit) -> None:
        if message in self._in_transit:
            del self._in_transit[message]
            self._counts[message.robot, message.direction] -= 1
            message.deliver()
