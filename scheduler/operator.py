"""Changes to a running swarm: the launcher's orders, and those that the scenario has timed.

Each change takes effect in the relay, and is recorded as one event. The launcher takes that event
as the confirmation of its order, and a restarted scheduler skips what the trace already shows.
"""

import math
from collections.abc import Sequence
from pathlib import Path

from torus_swarm.coordinator.table import BY_CONTROL, BY_HOST_LOSS
from torus_swarm.faults.crash import Crash
from torus_swarm.files.delays import parse_delay_change
from torus_swarm.files.events import Controlled, HostChanged
from torus_swarm.scheduler.console import (
    SECONDS_BETWEEN_POLLS,
    AddFault,
    ChangeDelay,
    HostNews,
    Order,
    OrderLog,
    RemoveFault,
    Switch,
)
from torus_swarm.scheduler.outbox import Outbox
from torus_swarm.scheduler.relay import Relay


class Operator:
    """Carries out the launcher's orders and the scenario's timed changes, and records each."""

    def __init__(
        self,
        relay: Relay,
        outbox: Outbox,
        orders: Path,
        delay_changes: Sequence[str],
        keeps_time: bool,
    ) -> None:
        """A replay does not keep time. It repeats the end of its duration from the record."""
        self._relay, self._outbox, self._world = relay, outbox, relay.world
        self._orders = OrderLog[Order](orders, Order)
        self._orders_read = 0
        self._next_poll = 0.0
        planned = sorted(map(parse_delay_change, delay_changes), key=lambda change: change[0])
        self._delay_changes = planned[self._world.table.planned_delay_changes :]
        clock = self._world.clock
        self._time_up_at = clock.duration if keeps_time and clock.has_time_left else None

    def poll(self, now: float) -> float:
        """Carry out new orders. `now` goes on in a pause. Return the seconds to the next poll."""
        if now >= self._next_poll:
            self._next_poll = now + SECONDS_BETWEEN_POLLS
            for order in self._orders.read_new():
                self._orders_read += 1
                if self._orders_read > self._world.last_order:
                    self._obey(order, self._orders_read)
        return self._next_poll - now

    def make_timed_changes(self) -> float:
        """Make those that are due. Return the seconds until the next one."""
        is_pending = self._delay_changes or self._time_up_at
        if not is_pending or self._world.clock.origin is None or self._relay.is_paused:
            return math.inf
        elapsed = self._relay.faults.elapsed
        while self._delay_changes and self._delay_changes[0][0] <= elapsed:
            self._change_delay(self._delay_changes.pop(0)[1], None)
        if self._time_up_at and self._time_up_at <= elapsed:
            self._time_up_at = None
            self._outbox.add(Controlled("time-up", t=0))
        next_delay = self._delay_changes[0][0] if self._delay_changes else math.inf
        return min(next_delay, self._time_up_at or math.inf) - elapsed

    def _obey(self, order: Order, number: int) -> None:
        relay = self._relay
        match order:
            case AddFault(spec):
                relay.faults.add(spec, BY_CONTROL, number)
            case RemoveFault(fault_id):
                relay.faults.remove(fault_id, number)
            case ChangeDelay(delay):
                self._change_delay(delay, number)
            case Switch(action):
                if action != "stop":
                    relay.is_paused = action == "pause"
                self._outbox.add(Controlled(action, order=number, t=0))
            case HostNews(host, state, silent, reason):
                self._outbox.add(HostChanged(host, state, silent, reason, order=number, t=0))
                if state == "given-up":
                    relay.abandon_host(host)
                if order.crashes_robots:
                    relay.faults.add(Crash(robot=order.crashes_robots).spec, BY_HOST_LOSS)

    def _change_delay(self, delay: str, order: int | None) -> None:
        self._relay.change_delay(delay)
        self._outbox.add(Controlled("delay", delay, order=order, t=0))
