"""The physical world, as a fold over events.

The coordinator, the scheduler's copy, the auditor and the checker's counterexamples all step it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from torus_swarm.coordinator.budget import Budget
from torus_swarm.coordinator.clock import RunClock
from torus_swarm.coordinator.table import FaultTable
from torus_swarm.faults import kind_of
from torus_swarm.faults.base import Fate
from torus_swarm.faults.crash import Crash
from torus_swarm.faults.misread import Misread
from torus_swarm.files.events import (
    Controlled,
    Ended,
    Event,
    Failed,
    Faulted,
    Header,
    HostChanged,
    Joined,
    Lit,
    Looked,
    Moved,
    Ordered,
    Refused,
    Stayed,
    TableChanged,
)
from torus_swarm.model.occupancy import Occupancy
from torus_swarm.model.senses import Bearings, Observation, Senses, Synchrony
from torus_swarm.model.space import NO_STEP, Node, Step
from torus_swarm.model.start import Start
from torus_swarm.model.view import AnyView

_PAPERS_SENSES = Senses()
_NO_BEARINGS = Bearings({})


class PhysicsError(Exception):
    """An event that cannot happen in this world."""


@dataclass(slots=True)
class Body:
    """One robot, as the world knows it."""

    node: Node
    colour: str = ""
    host: str = ""
    incarnation: int = -1
    """The number of the process that is in charge of it, or -1 until one has joined."""
    seq: int = 0
    """That process's last request that took effect. Its join is number 0."""
    look: Looked | None = None
    """The look that it has not answered yet."""
    bearings: Bearings = _NO_BEARINGS
    """What its answers to its last look mean."""
    lit: Lit | None = None
    """The change of colour that it has made since that look."""
    bound: Step = NO_STEP
    """The step to which that change has committed it."""
    needs_snapshot: bool = True
    """Whether a look is its next request. A new process needs one even for an open look."""
    looked_at: int = -1
    """The world's `version` at its last look."""
    stayed: bool = False
    """Whether it has decided to stay, and not looked since."""
    fenced: bool = False
    """Whether a fault has ended its process, which from then on changes nothing."""
    illegal_answers: tuple[str, ...] = ()
    """What was wrong with each answer to its open look that has been refused."""


class World:
    """The state of a run after some events. `apply` takes the next one.

    It refuses what physics forbids, such as a move of two hops or one with no look before it. It
    also keeps count of processes, faults and the clock, so that any reader of a trace knows as much
    as the coordinator.
    """

    def __init__(
        self,
        start: Start,
        senses: Senses = _PAPERS_SENSES,
        in_rounds: bool = False,
        tolerates: tuple[str, ...] = (),
        collisions: bool = True,
    ) -> None:
        self.space, self.model, self.in_rounds = start.space, start.space.model(senses), in_rounds
        self.torus = self.space  # Users' adversaries know it by this name.
        self.start = start
        self.bodies = [Body(node, start.colours[r : r + 1]) for r, node in enumerate(start.robots)]
        self.occupancy = self.model.occupancy_of(start)
        self.heights = self.occupancy.heights
        self.frames = self.model.frames
        self.events = 0
        self.version = 0
        """How often positions or colours have changed."""
        self.settled: set[int] = set()
        """Robots that have seen these very positions and stay."""
        self.deciding: set[int] = set()
        """Robots with an unanswered look: their move may be in flight."""
        self.crashed: set[int] = set()
        self.faulty: set[int] = set()
        """Robots that no longer follow the algorithm, the crashed among them."""
        self.assumptions_broken: list[str] = []
        """The faults outside the model, and beyond the algorithm's claim, that have struck."""
        self.budget = Budget(self, tolerates, collisions)
        self.service_kills: Counter[str] = Counter()
        self.misreads = self.lightings = 0
        self.joined = self.restarts = self.fences = self.looks = self.moves = self.stale_moves = 0
        self.faults: Counter[str] = Counter()
        self.refused: Counter[str] = Counter()
        self.table = FaultTable()
        self.clock = RunClock()
        self.has_rested = False
        """Whether all have settled with no move in flight, and nothing has disturbed them since."""
        self.last_note = (-1, -1)
        self.last_order = 0
        self.first_look_at: float | None = None
        self.now = 0.0
        self.failure: Failed | None = None
        self.end: Ended | None = None
        self.round_has_answers = self._round_has_effects = False

    @classmethod
    def of(cls, header: Header) -> "World":
        in_rounds = header.synchrony is not Synchrony.ASYNC
        start = header.as_start()
        world = cls(start, header.senses, in_rounds, header.tolerates, header.collisions)
        world.table, world.clock = (
            FaultTable(header.faults, header.delay),
            RunClock(header.duration),
        )
        return world

    @property
    def is_between_rounds(self) -> bool:
        """Whether robots can see this very state. Within a round's answers they cannot."""
        return not (self.in_rounds and self._round_has_effects and self.deciding)

    @property
    def positions(self) -> list[Node]:
        return [body.node for body in self.bodies]

    @property
    def everyone_settled(self) -> bool:
        return len(self.settled) + len(self.crashed) == len(self.bodies)

    @property
    def is_coming_to_rest(self) -> bool:
        """Whether all have settled, and only the moves in flight keep the swarm from rest.

        The coordinator serves no new look in that time, or there would always be one in flight.
        """
        return self.everyone_settled and not self.has_rested

    @property
    def byzantine(self) -> set[int]:
        """The byzantine robots that the claim covers. Goals and fairness ignore them."""
        return set() if self.assumptions_broken else self.faulty - self.crashed

    @property
    def uncounted(self) -> set[int]:
        """The robots that need not meet the goal."""
        if self.assumptions_broken or not self.crashed or self.budget.claim[Crash].meet == "all":
            return self.byzantine
        return self.faulty

    def occupancy_without(self, robots: set[int]) -> Occupancy:
        if not robots:
            return self.occupancy
        scene = self.model.empty_occupancy()
        for robot, body in enumerate(self.bodies):
            if robot not in robots:
                scene.add(body.node, body.colour)
        return scene

    @property
    def survivors_met(self) -> bool:
        survivors = (body for robot, body in enumerate(self.bodies) if robot not in self.faulty)
        return len({body.node for body in survivors}) == 1

    def is_stale(self, robot: int) -> bool:
        """Whether others have acted since its look. Within a round, all act at the same time."""
        return not self.in_rounds and self.bodies[robot].looked_at != self.version

    def frame_of(self, look: Looked) -> int:
        return self.frames[0] if look.frame is None else look.frame

    def view(self, look: Looked) -> AnyView:
        """Return the view for a look that is taken now."""
        body, frame = self.bodies[look.robot], self.frame_of(look)
        return self.model.view(
            self.occupancy, body.node, frame, body.colour, look.misread, look.misread_colour
        )

    def observation(self, look: Looked) -> Observation:
        """Return the view and the bearings of the look that has just been applied."""
        return Observation(self.view(look), self.bodies[look.robot].bearings)

    def taking(self, events: Iterable[Event]) -> Iterator[Event]:
        """Apply each event, and then yield it."""
        for event in events:
            self.apply(event)
            yield event

    def apply(self, event: Event) -> None:
        """Change the world, or raise PhysicsError and leave it as it was."""
        robot = getattr(event, "robot", None)
        if robot and robot >= len(self.bodies) and type(event) is not Refused:
            raise PhysicsError(f"there is no robot {robot}")
        _EFFECT_OF[type(event)](self, event)
        self.now = event.t
        self.events += 1
        if not self.deciding:
            self.round_has_answers = self._round_has_effects = False
            self.has_rested = self.has_rested or self.everyone_settled

    def _join(self, event: Joined) -> None:
        body = self.bodies[event.robot]
        if body.incarnation < 0:
            self.joined += 1
        else:
            self.restarts += 1
        body.host, body.incarnation, body.seq = event.host, event.incarnation, 0
        self._change_hands(event.robot, fenced=False)

    def _look(self, event: Looked) -> None:
        """Open a look, or show an open one again to a robot's new process."""
        body = self.bodies[event.robot]
        if event.frame is not None and event.frame not in self.frames:
            raise PhysicsError(f"a {self.space.name} has no frame {event.frame}")
        if event.again and body.look is None:
            raise PhysicsError(f"robot {event.robot} has no look to be shown again")
        if body.lit and not event.again:
            raise PhysicsError(f"robot {event.robot} looks between its colour and its move")
        if event.misread_colour not in (None, *self.model.senses.colours):
            raise PhysicsError(f"the algorithm has no colour {event.misread_colour!r}")
        if event.misread is not None:
            self._check_node(event.misread)
            self.misreads += 1
            self.has_rested = False
            if event.misread == body.node or not self.budget.spend(Misread, event.robot):
                self._break_assumption(Misread.name)  # The fault's own line may come later.
        if not event.again:
            body.look, body.looked_at = event, self.version
            body.bearings = self.model.bearings(
                self.occupancy, body.node, self.frame_of(event), event.misread, event.misread_colour
            )
        body.stayed = body.needs_snapshot = False
        body.seq += 1
        self.deciding.add(event.robot)
        self.looks += 1
        if self.first_look_at is None:
            self.first_look_at = event.t
            self.clock.start(event.t)

    def _answer(self, robot: int) -> Looked:
        body = self.bodies[robot]
        look = body.look
        if look is None:
            raise PhysicsError(f"robot {robot} answers without having looked")
        body.look, body.lit, body.needs_snapshot, body.illegal_answers = None, None, True, ()
        self.round_has_answers = True
        body.seq += 1
        self.deciding.discard(robot)
        return look

    def _light(self, event: Lit) -> None:
        body = self.bodies[event.robot]
        if body.look is None or body.lit:
            raise PhysicsError(f"robot {event.robot} changes colour without having looked")
        if event.colour not in list(self.model.senses.colours):
            raise PhysicsError(f"there is no colour {event.colour!r}")
        if event.to is not None:
            self._check_hop(body.node, event.to)
        body.bound = self.space.step_between(body.node, event.to) if event.to else NO_STEP
        self.lightings += 1
        self.round_has_answers = True
        was_fresh = body.looked_at == self.version
        self._put(body, body.node, event.colour)
        body.lit = event
        if was_fresh:
            body.looked_at = self.version  # A robot is not overtaken by itself.

    def _stay(self, event: Stayed) -> None:
        body = self.bodies[event.robot]
        if body.lit:
            self._check_commitment(event.robot, body.node)
        body.stayed = not body.lit
        look = self._answer(event.robot)
        if body.stayed and body.looked_at == self.version and look.misread is None:
            self.settled.add(event.robot)

    def _move(self, event: Moved) -> None:
        body = self.bodies[event.robot]
        if event.origin != body.node:
            actual, claimed = map(self.space.node_name, (body.node, event.origin))
            raise PhysicsError(f"robot {event.robot} is on {actual}, not on {claimed}")
        self._check_hop(body.node, event.to)
        if body.lit:
            self._check_commitment(event.robot, event.to)
        self._answer(event.robot)
        self.moves += 1
        self.stale_moves += self.is_stale(event.robot)
        self._put(body, event.to, body.colour)

    def _fail(self, event: Failed) -> None:
        self._answer(event.robot)
        self.failure = event

    def _refuse(self, event: Refused) -> None:
        self.refused[event.reason] += event.count
        if event.detail and event.robot in range(len(self.bodies)):
            self.bodies[event.robot or 0].illegal_answers += (event.detail,)
        self.last_note = event.note or self.last_note

    def _change_table(self, event: TableChanged) -> None:
        self.table.change(event)
        if event.action == "begin" and (name := self.table.continuous_kind(event.id)):
            self.faults[name] += 1
        self._note_order(event)

    def _control(self, event: Controlled) -> None:
        self.table.change_delay(event)
        self.clock.control(event)
        self._note_order(event)

    def _note_order(self, event: Ordered) -> None:
        self.last_note = event.note or self.last_note
        self.last_order = event.order or self.last_order

    def _end(self, event: Ended) -> None:
        self.end = event

    def _fault(self, event: Faulted) -> None:
        """Apply a fault's effect, and note whether it lies beyond the algorithm's claim."""
        kind = kind_of(event)
        # A misreading is charged to the budget with its look.
        is_covered = kind is Misread and kind in self.budget.claim
        if event.robot is not None:
            body = self.bodies[event.robot]
            self._check_node(node := event.to or body.node)
            if event.colour not in (None, *self.model.senses.colours):
                raise PhysicsError(f"there is no colour {event.colour!r}")
            is_covered = is_covered or self.budget.spend(kind, event.robot, event.to)
            if event.to is not None or event.colour is not None:
                self._put(body, node, event.colour or body.colour)
            if kind.fate in (Fate.REPLACED, Fate.KILLED):
                if kind.fate is Fate.KILLED:
                    self.crashed.add(event.robot)
                if kind.is_lasting:
                    self.faulty.add(event.robot)
                self._change_hands(event.robot, fenced=True)
                self.fences += 1
        if kind.kills:
            self.service_kills[kind.kills] += 1
        if kind.breaks_model:
            self.has_rested = False
            if not is_covered:
                self._break_assumption(event.fault)
        self.faults[event.fault] += 1
        self.last_note = event.note or self.last_note
        self.table.strike(event, self.clock.without_pauses(event.t))

    def _break_assumption(self, fault: str) -> None:
        self.assumptions_broken = sorted({*self.assumptions_broken, fault})

    def _check_hop(self, origin: Node, to: Node) -> None:
        if not self.space.are_neighbours(origin, to):
            name = self.space.node_name
            raise PhysicsError(f"{name(to)} is not one hop from {name(origin)}")

    def _check_commitment(self, robot: int, to: Node) -> None:
        body = self.bodies[robot]
        bound_for = self.space.step(body.node, body.bound)
        if to != (bound_for if bound_for in self.space else body.node):
            raise PhysicsError(f"robot {robot} goes back on the step that came with its colour")

    def _check_node(self, node: Node) -> None:
        if node not in self.space:
            raise PhysicsError(f"{self.space.node_name(node)} is off the {self.space.name}")

    def _change_hands(self, robot: int, fenced: bool) -> None:
        """Note that a robot's process is replaced or gone.

        Its open look is void, unless the model still needs the answer: after a new colour, or in a
        round.
        """
        body = self.bodies[robot]
        body.stayed, body.needs_snapshot, body.fenced = False, True, fenced
        body.illegal_answers = ()
        self.settled.discard(robot)
        is_freed = robot in self.crashed or (fenced and robot in self.faulty and not self.in_rounds)
        if is_freed or not (body.lit or self.in_rounds):
            body.look = body.lit = None
            self.deciding.discard(robot)

    def _put(self, body: Body, node: Node, colour: str) -> None:
        self.occupancy.add(body.node, body.colour, -1)
        self.occupancy.add(node, colour)
        body.node, body.colour = node, colour
        self.version += 1
        self.settled.clear()
        self.has_rested = False
        self._round_has_effects = True


_EFFECT_OF: dict[type[Event], Callable[[World, Any], None]] = {
    Joined: World._join,
    Looked: World._look,
    Lit: World._light,
    Moved: World._move,
    Stayed: World._stay,
    Failed: World._fail,
    Faulted: World._fault,
    Refused: World._refuse,
    TableChanged: World._change_table,
    Controlled: World._control,
    HostChanged: World._note_order,
    Ended: World._end,
}
