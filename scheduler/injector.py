"""Deciding when each of a run's faults strikes.

A fault that the algorithm claims to tolerate must strike exactly as the claim allows. So it waits
until the relay has stopped all messages, when the scheduler's world is the coordinator's.
"""

import math
import random
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple, TypeVar

from torus_swarm.coordinator.world import World
from torus_swarm.faults.base import Fate, Fault, Occasion, Site
from torus_swarm.files.events import Faulted
from torus_swarm.model.torus import Node
from torus_swarm.runtime.timers import Timers

Parcel = TypeVar("Parcel")


class _Waiting(NamedTuple):
    place: int
    """Among the run's faults."""
    fault: Fault
    awaits_a_hop: bool
    """So that a crash may also come between a robot's new colour and its move."""


class Injector:
    def __init__(
        self,
        faults: Sequence[Fault],
        world: World,
        timers: Timers,
        note: Callable[[Faulted], None],
        seed: int,
    ) -> None:
        self.is_harmless = not faults
        """Whether the run has never had a fault to inject."""
        self._world, self._timers, self._note = world, timers, note
        self._rng = random.Random(f"{seed} faults {world.faults.total()}")
        # The trace tells a restarted scheduler which one-time faults are spent.
        self._armed = {
            index: fault
            for index, fault in enumerate(faults)
            if fault.rate is not None or index not in world.faults_fired
        }
        self._spare_indices = count(max([len(faults) - 1, *world.faults_fired]) + 1)
        self._unplanned: set[int] = set()
        self._waiting: list[_Waiting] = []
        self._moves_seen = world.moves
        self._cut_until: dict[int, float] = {}

    def arm(self, fault: Fault) -> None:
        """Add a fault that is due at once, whatever its trigger says."""
        index = next(self._spare_indices)
        self._armed[index], self.is_harmless = fault, False
        self._unplanned.add(index)

    def transmit(self, robot: int, send: Callable[[Parcel], None], parcel: Parcel) -> None:
        """Send a message to or from this robot: once, late, twice or not at all."""
        if self.is_harmless:
            send(parcel)
            return
        deliveries = [0.0] if self._timers.now >= self._cut_until.get(robot, 0) else []
        for index, fault in self._due(Occasion.MESSAGE):
            if deliveries and self._hits(index, fault, robot):
                self._strike(index, fault, robot, deliveries)
        for delay in deliveries:
            self._timers.after(delay, partial(send, parcel))

    def misread(self, robot: int) -> tuple[Node | None, str | None]:
        """The node that this robot's look shows wrongly, if any, and the colour shown there."""
        for index, fault in self._due(Occasion.LOOK):
            if self._hits(index, fault, robot):
                site = self._strike(index, fault, robot, [])
                return site.misread, site.misread_colour
        return None, None

    def would_strike_before(self, is_hop: bool) -> bool:
        """Whether a claimed fault wants all messages stopped, beginning with the one at hand."""
        if not self._world.budget.claim:
            return False
        self._after_moves()
        due = (each.fault for each in self._waiting if is_hop or not each.awaits_a_hop)
        return any(map(self._possible_victims, due))

    def strike_a_claimed_fault(self, is_stopped: bool) -> bool:
        """Call it with nothing in flight. One that a player has asked for needs no stop."""
        for each in self._waiting:
            is_due = is_stopped or each.place in self._unplanned
            if is_due and (possible := self._possible_victims(each.fault)):
                self._waiting.remove(each)
                for robot in each.fault.victims(possible, self._rng):
                    self._strike(each.place, each.fault, robot, [])
                return True
        return False

    def _possible_victims(self, fault: Fault) -> list[int]:
        """One that names its victims, or finds the budget spent, may go beyond the claim."""
        budget, kind, alive = self._world.budget, type(fault), self._alive()
        if fault.robot:
            return alive if all(budget.is_the_moment(kind, r) for r in fault.robot) else []
        return [r for r in alive if budget.allows(kind, r)] if budget.has_room(kind) else alive

    def _alive(self) -> list[int]:
        return [r for r in range(len(self._world.bodies)) if r not in self._world.crashed]

    def advance(self) -> float:
        """Returns when the next fault comes due that only waits for the clock."""
        if not self._armed:
            self._moves_seen = self._world.moves
            return math.inf
        self._after_moves()
        if (first_look := self._world.first_look_at) is None:
            return math.inf
        times = (first_look + fault.at for fault in self._armed.values())
        return min((at for at in times if at > self._timers.now), default=math.inf)

    def _after_moves(self) -> None:
        world = self._world
        if not world.is_between_rounds:
            return  # A round's moves are one occasion.
        new_moves, self._moves_seen = world.moves - self._moves_seen, world.moves
        if len(world.crashed) == len(world.bodies):
            return
        for index, fault in self._due(Occasion.MOVE):
            chances = 1 if fault.rate is None else new_moves
            if not any(self._hits(index, fault, None) for _ in range(chances)):
                continue
            if world.budget.has_room(type(fault)):
                may_wait = fault.fate is Fate.KILLED and bool(world.model.senses.colours)
                self._waiting.append(_Waiting(index, fault, may_wait and self._rng.random() < 0.5))
            else:
                for robot in [None] if fault.kills else fault.victims(self._alive(), self._rng):
                    self._strike(index, fault, robot, [])

    def _due(self, occasion: Occasion) -> list[tuple[int, Fault]]:
        if not self._armed:
            return []
        return [
            (index, fault)
            for index, fault in self._armed.items()
            if fault.occasion is occasion and (index in self._unplanned or self._is_due(fault))
        ]

    def _is_due(self, fault: Fault) -> bool:
        world = self._world
        if world.first_look_at is None:
            # The first round may be the only one, and a claimed fault waits for a round's end.
            is_at_once = not (fault.after or fault.at) and world.joined >= len(world.bodies)
            return is_at_once and world.budget.has_room(type(fault))
        return world.moves >= fault.after and self._timers.now >= world.first_look_at + fault.at

    def _hits(self, index: int, fault: Fault, robot: int | None) -> bool:
        if robot is not None and fault.robot and robot not in fault.robot:
            return False
        if fault.rate is None:
            del self._armed[index]
            return True
        return self._rng.random() < fault.rate

    def _strike(self, index: int, fault: Fault, robot: int | None, deliveries: list[float]) -> Site:
        node = None if robot is None else self._world.bodies[robot].node
        event = Faulted(fault.name, robot, index, t=0)
        site = Site(self._world.torus, node, self._rng, event, deliveries)
        site.colours = self._world.model.senses.colours
        if robot is not None:
            own = self._world.bodies[robot].colour
            site.other_colours = site.colours.replace(own, "")
        if fault.relocates and self._world.budget.has_room(type(fault)):
            site.barred = self._world.budget.barred_nodes()
        fault.strike(site)
        if robot is not None and site.cut_off_for:
            until = self._timers.now + site.cut_off_for
            self._cut_until[robot] = max(until, self._cut_until.get(robot, 0))
        self._note(site.event)
        return site
