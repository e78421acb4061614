"""The scheduler's table of faults: which are in force, and when each is due.

Three things add faults: the trace's header when the run starts, orders from the launcher, and the
adversary, which in a game is the player. Every fault then has the same life:

    add  →  begin, once `at` and `after` are reached  →  strikes  →  end, or remove by an order

Each step goes to the coordinator as an event, so a restarted scheduler finds the table in the
trace. This module only keeps time. `injector.py` picks the victims and does the harm.

A fault strikes on an *occasion*: a message, a look or a move. One without a `rate` has *turns*:
a single one, or one for each `every`. An *order* is a numbered request from the launcher.

There are two scales of time, and both leave out pauses. `Timers` counts seconds since the launch.
The run's clock, `elapsed`, counts from the moment at which a robot first looked, and so do a
fault's `at`, `until` and `next_strike`. Events are made with `t=0`: the coordinator stamps them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from torus_swarm.coordinator.table import BY_ADVERSARY, BY_CONTROL, TableEntry
from torus_swarm.coordinator.world import World
from torus_swarm.faults import parse_fault
from torus_swarm.faults.base import NO_AIM, Aim, Fault, Occasion
from torus_swarm.files.events import Faulted, TableChanged
from torus_swarm.files.measurements import anchored
from torus_swarm.runtime.timers import Timers


@dataclass(eq=False)
class ActiveFault:
    """A fault in the table, and how far it has got."""

    id: int
    spec: str
    fault: Fault
    """With triggers that count from the first look, whenever it was added."""
    source: str = ""
    """Who added it to the running swarm, if anyone."""
    has_begun: bool = False
    has_ended: bool = False
    next_strike: float = 0.0
    """The seconds after the first look from which it may strike. Infinite once it is spent."""
    over_at: float = math.inf
    """For a fault that strikes once and has done so: when its effects are over."""
    interrupted_until: dict[int, float] = field(default_factory=dict)
    """For each robot that it has paused or cut off, when that is over."""
    aim: Aim = NO_AIM
    """Only its strike is recorded, so a restarted scheduler leaves this to chance again."""

    @property
    def is_urgent(self) -> bool:
        """Whether it is due as soon as it is added, even before the first look."""
        return self.source not in ("", BY_CONTROL)


class ActiveFaults:
    """The faults that are in force, with the clock that decides when each is due.

    Faults are added and removed while messages flow. Each such change is reported as an event.
    """

    def __init__(
        self, world: World, timers: Timers, record: Callable[[TableChanged], None], folder: Path
    ) -> None:
        """Take over the table that `world` has. Files of delays are looked for in `folder`."""
        self._world, self._timers, self._record, self._folder = world, timers, record, folder
        self._next_id = world.table.next_id
        self.entries = {each.id: self._restored(each) for each in world.table.entries.values()}
        self.has_had_faults = world.table.has_had_faults

    @property
    def elapsed(self) -> float:
        """The run's clock: seconds since the first look."""
        origin = self._world.clock.origin
        return 0.0 if origin is None else max(0.0, self._timers.now - origin)

    def add(
        self, spec: str, source: str = BY_ADVERSARY, order: int | None = None, aim: Aim = NO_AIM
    ) -> None:
        """Add a fault whose `at`, `until` and `after` count from now.

        Those of the adversary and of a lost host are urgent, and do not wait for their triggers.
        """
        since, moves = round(self.elapsed, 6), self._world.moves
        event = TableChanged("add", self._next_id, spec, source, since, moves, order=order, t=0)
        self.entries[event.id] = self._restored(TableEntry(event.id, spec, event))
        self.entries[event.id].aim = aim
        self._next_id += 1
        self.has_had_faults = True
        self._record(event)

    def remove(self, fault_id: int, order: int) -> None:
        """End a fault on an order, which is confirmed even if the fault has just ended by
        itself.
        """
        entry = self.entries.get(fault_id)
        if entry:
            self._take_out(entry)
        self._record(
            TableChanged("remove", fault_id, entry.spec if entry else "", order=order, t=0)
        )

    def due(self, occasion: Occasion) -> list[ActiveFault]:
        """The faults that may strike on this occasion now."""
        self.update()
        return [
            entry
            for entry in self.entries.values()
            if entry.fault.occasion is occasion
            and entry.has_begun
            and entry.next_strike <= self.elapsed
        ]

    def use_turn(self, entry: ActiveFault) -> None:
        """Note that a fault without a rate is about to strike. Missed turns are not made up."""
        entry.next_strike = _strike_after(entry.fault, self.elapsed)

    def note_strikes(self, entry: ActiveFault, strikes: list[Faulted]) -> None:
        """Record what a fault has just done. Call it after each turn, also one with no victim."""
        now = self._timers.now
        for strike in strikes:
            if strike.robot is not None and strike.duration:
                earlier = entry.interrupted_until.get(strike.robot, 0)
                entry.interrupted_until[strike.robot] = max(earlier, now + strike.duration)
        if entry.fault.strikes_once:
            entry.over_at = max(entry.interrupted_until.values(), default=now)
            self.update()

    def update(self) -> None:
        """Begin the faults that have come due, and end those that are over."""
        for entry in list(self.entries.values()):
            until = entry.fault.until
            if self._timers.now >= entry.over_at or (until is not None and self.elapsed >= until):
                self._take_out(entry)
                self._record(TableChanged("end", entry.id, entry.spec, t=0))
            elif not entry.has_begun and self._is_due(entry):
                entry.has_begun = True
                self._record(TableChanged("begin", entry.id, entry.spec, t=0))

    def next_change_at(self) -> float:
        """The next time at which the clock alone makes a fault begin, strike or end."""
        origin, times = self._world.clock.origin, [math.inf]
        for entry in self.entries.values():
            times.append(entry.over_at)
            if origin is not None:
                times += origin + entry.next_strike, origin + (entry.fault.until or math.inf)
        # Half a microsecond more, so that rounding cannot leave the fault undue at that time.
        return min(time + 5e-7 for time in times if time + 5e-7 > self._timers.now)

    def _is_due(self, entry: ActiveFault) -> bool:
        world, fault = self._world, entry.fault
        if entry.is_urgent:
            return True
        if world.clock.origin is not None:
            return world.moves >= fault.after and self.elapsed >= fault.at
        # Two kinds begin even before the first look. A slow link must slow that look too. And a
        # fault that the algorithm claims to tolerate strikes only between rounds, so in a run of a
        # single round it must do so now.
        is_at_once = not (fault.after or fault.at) and world.joined >= len(world.bodies)
        is_continuous = fault.occasion is Occasion.CONTINUOUS
        return is_at_once and (is_continuous or world.budget.has_room(type(fault)))

    def _take_out(self, entry: ActiveFault) -> None:
        entry.has_ended = True
        del self.entries[entry.id]

    def _restored(self, recorded: TableEntry) -> ActiveFault:
        added = recorded.added
        fault = fault_in_force(recorded.spec, added, len(self._world.bodies), self._folder)
        entry = ActiveFault(recorded.id, recorded.spec, fault, added.source if added else "")
        entry.has_begun = recorded.has_begun
        entry.next_strike = 0.0 if entry.is_urgent else fault.at
        entry.interrupted_until = dict(recorded.interrupted_until)
        if (last := recorded.last_strike_at) is not None and fault.rate is None:
            origin = self._world.clock.origin
            entry.next_strike = _strike_after(fault, 0.0 if origin is None else last - origin)
            if fault.strikes_once:
                entry.over_at = max(entry.interrupted_until.values(), default=last)
        return entry


def fault_in_force(spec: str, added: TableChanged | None, robots: int, folder: Path) -> Fault:
    """Read a fault of the run in `folder`, with its triggers counted from the first look.

    `added` is the event that added it to the running swarm, or None if the run began with it.
    """
    fault = parse_fault(anchored(spec, folder), robots, is_live=added is not None)
    return fault.counted_from(added.since, added.moves) if added else fault


def _strike_after(fault: Fault, elapsed: float) -> float:
    """When a fault without a rate may strike next, if it does so at `elapsed`."""
    if fault.every is None:
        return math.inf
    turns_begun = math.floor((elapsed - fault.at) / fault.every + 1e-9) + 1
    return fault.at + max(turns_begun, 1) * fault.every
