"""Making the faults that are due strike: picking their victims, and doing the harm.

A fault that the algorithm claims to tolerate must strike exactly as the claim allows. So it waits
until the relay has stopped all messages, when the scheduler's world is the coordinator's.
"""

import math
import random
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from torus_swarm.coordinator.table import BY_HOST_LOSS
from torus_swarm.coordinator.world import World
from torus_swarm.faults.base import Direction, Fate, Fault, Occasion, Site
from torus_swarm.files.events import Faulted
from torus_swarm.model.space import Node
from torus_swarm.runtime.timers import Timers
from torus_swarm.scheduler.active_faults import ActiveFault, ActiveFaults

Parcel = TypeVar("Parcel")


class _Waiting(NamedTuple):
    """A claimed fault that is due, and waits for the messages to stop."""

    entry: ActiveFault
    awaits_a_hop: bool
    """So that a crash may also come between a robot's new colour and its move."""


class Injector:
    """Decides on each message, look and move whether a fault strikes, and applies it."""

    def __init__(
        self,
        table: ActiveFaults,
        world: World,
        hosts: list[str],
        timers: Timers,
        record: Callable[[Faulted], None],
        seed: int,
    ) -> None:
        """Prepare to inject the faults of `table`.

        `hosts` has each robot's host, and the relay keeps it up to date. `record` is called with
        the event of each strike.
        """
        self._table, self._world, self._hosts = table, world, hosts
        self._timers, self._record = timers, record
        self._rng = random.Random(f"{seed} faults {world.faults.total()}")
        self._waiting: list[_Waiting] = []
        self._moves_seen = world.moves

    def transmit(
        self, robot: int, direction: Direction, send: Callable[[Parcel], None], parcel: Parcel
    ) -> None:
        """Send a message from or to this robot: once, late, twice or not at all."""
        if not self._table.entries:
            send(parcel)
            return
        due = self._table.due(Occasion.MESSAGE)
        deliveries = [] if self._is_cut_off(robot, direction) else [0.0]
        for entry in due:
            is_exposed = entry.fault.may_hit(robot, self._hosts[robot], direction)
            if deliveries and is_exposed and self._takes_its_chance(entry):
                self._strike(entry, [robot], deliveries)
        for delay in deliveries:
            self._timers.after(delay, partial(send, parcel))

    def misread(self, robot: int) -> tuple[Node | None, str | None]:
        """The node that this robot's look shows wrongly, if any, and the colour shown there."""
        for entry in self._table.due(Occasion.LOOK) if self._table.entries else ():
            if entry.fault.may_hit(robot, self._hosts[robot]) and self._takes_its_chance(entry):
                (site,) = self._strike(entry, [robot], [])
                return site.misread, site.misread_colour
        return None, None

    def advance(self) -> float:
        """Strike with what moves or the clock have made due. Return when to be called again."""
        if not self._table.entries:
            self._moves_seen = self._world.moves
            return math.inf
        self._after_moves()
        return self._table.next_change_at()

    def would_strike_before(self, is_hop: bool) -> bool:
        """Whether a claimed fault wants all messages stopped, beginning with the one at hand."""
        if not self._world.budget.claim:
            return False
        self._after_moves()
        due = (each.entry for each in self._waiting if is_hop or not each.awaits_a_hop)
        return any(self._possible_victims(entry.fault) for entry in due)

    def strike_a_claimed_fault(self, is_stopped: bool) -> bool:
        """Strike with one waiting fault, if any can. Call it with no message in flight.

        One that was given in advance also waits until the relay has stopped a message for it.
        """
        for each in self._waiting:
            entry = each.entry
            if (is_stopped or entry.source) and (possible := self._possible_victims(entry.fault)):
                self._waiting.remove(each)
                self._strike(entry, self._victims(entry.fault, possible), [])
                return True
        return False

    def _after_moves(self) -> None:
        """Give each due fault of the occasion `MOVE` its chance, for the moves since the last call.

        A fault that the algorithm's claim covers does not strike yet, but joins `_waiting`.
        """
        world, due = self._world, self._table.due(Occasion.MOVE)
        self._waiting = [each for each in self._waiting if not each.entry.has_ended]
        new_moves = 0
        if world.is_between_rounds:
            new_moves, self._moves_seen = world.moves - self._moves_seen, world.moves
        else:
            # A round's moves are one occasion. But robots on a lost host will never end theirs.
            due = [entry for entry in due if entry.source == BY_HOST_LOSS]
        if len(world.crashed) == len(world.bodies):
            return
        for entry in due:
            fault = entry.fault
            chances = 1 if fault.rate is None else new_moves
            if not any(self._takes_its_chance(entry) for _ in range(chances)):
                continue
            if fault.kills:
                self._strike(entry, [None], [])
            elif world.budget.has_room(type(fault)):
                self._waiting.append(_Waiting(entry, self._should_await_a_hop(entry)))
            else:
                self._strike(entry, self._victims(fault, self._alive()), [])

    def _should_await_a_hop(self, entry: ActiveFault) -> bool:
        """Half of the planned crashes under lights do. One that was asked for now does not."""
        has_lights = bool(self._world.model.senses.colours)
        may_wait = entry.fault.fate is Fate.KILLED and has_lights and not entry.source
        return may_wait and self._rng.random() < 0.5

    def _takes_its_chance(self, entry: ActiveFault) -> bool:
        """Whether a fault that is due strikes on this occasion."""
        if entry.fault.rate is not None:
            return self._rng.random() < entry.fault.rate
        self._table.use_turn(entry)
        return True

    def _is_cut_off(self, robot: int, direction: Direction) -> bool:
        return any(
            entry.fault.cuts_link
            and self._timers.now < entry.interrupted_until.get(robot, 0)
            and entry.fault.may_hit(robot, self._hosts[robot], direction)
            for entry in self._table.entries.values()
        )

    def _alive(self) -> list[int]:
        return [r for r in range(len(self._world.bodies)) if r not in self._world.crashed]

    def _victims(self, fault: Fault, candidates: list[int]) -> list[int]:
        if fault.robot:
            return [robot for robot in fault.robot if robot in candidates]
        if fault.host:
            return [robot for robot in candidates if self._hosts[robot] in fault.host]
        return fault.random_victims(candidates, self._rng)

    def _possible_victims(self, fault: Fault) -> list[int]:
        """The robots among which a claimed fault may strike at this moment.

        One that names its victims, or finds the budget spent, may go beyond the claim.
        """
        budget, kind, alive = self._world.budget, type(fault), self._alive()
        if fault.names_victims:
            named = self._victims(fault, alive)
            return alive if all(budget.is_the_moment(kind, robot) for robot in named) else []
        return [r for r in alive if budget.allows(kind, r)] if budget.has_room(kind) else alive

    def _strike(
        self, entry: ActiveFault, victims: list[int] | list[None], deliveries: list[float]
    ) -> list[Site]:
        """Strike each victim, and record that. None stands for the scheduler or the coordinator."""
        sites = [self._site_of(entry, victim, deliveries) for victim in victims]
        for site in sites:
            entry.fault.strike(site)
            self._record(site.event)
        self._table.note_strikes(entry, [site.event for site in sites])
        return sites

    def _site_of(self, entry: ActiveFault, robot: int | None, deliveries: list[float]) -> Site:
        world, fault = self._world, entry.fault
        node = None if robot is None else world.bodies[robot].node
        event = Faulted(fault.name, robot, entry.id, t=0)
        site = Site(world.space, node, self._rng, event, deliveries, aim=entry.aim)
        site.colours = world.model.senses.colours
        if robot is not None:
            site.other_colours = site.colours.replace(world.bodies[robot].colour, "")
        if fault.relocates and world.budget.has_room(type(fault)):
            site.barred = world.budget.barred_nodes()
        if fault.until is not None:
            site.seconds_left = max(0.0, fault.until - self._table.elapsed)
        return site
