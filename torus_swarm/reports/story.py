"""A trace retold for viewing: each look joined to its answer, and each move to its rule.

Events are numbered from 0 in the order of the trace. Records name them by that number.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.coordinator.world import World
from torus_swarm.faults import kind_of
from torus_swarm.files.events import Event, Failed, Faulted, Header, Joined, Looked, Moved, Stayed
from torus_swarm.model.orders import Explanation
from torus_swarm.model.torus import Node
from torus_swarm.reports.commentary import explanation_of, is_explained, rule_behind

Outcome = Literal["move", "stay", "error", "lost", "open"]


class Cycle(NamedTuple):
    """A look and what came of it. It is `lost` if it was given up, `open` if the trace ends."""

    robot: int
    look: int
    end: int
    outcome: Outcome
    frame: int | None
    misread: Node | None


class Change(NamedTuple):
    """A move, or with no `look` a displacement."""

    event: int
    robot: int
    origin: Node
    to: Node
    look: int | None = None
    stale: bool = False
    rule: str | None = None


class Fault(NamedTuple):
    event: int
    name: str
    robot: int | None
    duration: float | None
    lasting: bool


class Marks(NamedTuple):
    """A configuration's class and landmarks. Rings run along the torus's longer side."""

    kind: str | None = None
    l_max: int | None = None
    l_target: int | None = None
    v_target: Node | None = None

    @classmethod
    def of(cls, found: Explanation | None) -> "Marks":
        return (
            cls(
                found.kind,
                found.rings.get("ℓ_max"),
                found.rings.get("ℓ_target"),
                found.nodes.get("v_target"),
            )
            if found
            else cls()
        )


class Phase(NamedTuple):
    """The marks that hold once `since` events have happened, until the next phase."""

    since: int
    marks: Marks


@dataclass(frozen=True)
class Story:
    path: Path
    header: Header
    world: World
    """As the last event left it."""
    times: list[float] = field(default_factory=list)
    """When each event happened. They never decrease, even where a join has no time."""
    cycles: list[Cycle] = field(default_factory=list)
    """In the order of their ends."""
    changes: list[Change] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    phases: list[Phase] = field(default_factory=list)
    hosts: dict[int, str] = field(default_factory=dict)


def read_story(trace: Path, *, explained: bool = True) -> Story:
    """Marks and rules take most of the time. Without `explained` they are left out."""
    with TraceReader(trace) as reader:
        story = Story(trace, reader.header, reader.world)
        narrator = _Narrator(story, explained and is_explained(reader.header))
        for event in reader.all_events():
            narrator.tell(event)
    return narrator.finish()


class _Pending(NamedTuple):
    number: int
    look: Looked
    node: Node
    seen: Explanation | None


class _Narrator:
    """Fills a story from events that its world has already taken in."""

    def __init__(self, story: Story, explained: bool) -> None:
        self.story, self.world, self.explained = story, story.world, explained
        self.positions = list(story.header.start)
        self.pending: dict[int, _Pending] = {}
        self.number = 0
        self.explanation = self._explain()
        story.phases.append(Phase(0, Marks.of(self.explanation)))

    def tell(self, event: Event) -> None:
        match event:
            case Looked():
                self._look(event)
            case Moved():
                self._move(event)
            case Stayed():
                self._close(event.robot, "stay")
            case Failed():
                self._close(event.robot, "error")
            case Joined():
                self._close(event.robot, "lost")
                self.story.hosts[event.robot] = event.host
            case Faulted():
                self._fault(event)
        times = self.story.times
        times.append(max(event.t, times[-1]) if times else event.t)
        self.number += 1

    def finish(self) -> Story:
        for robot in list(self.pending):
            self._close(robot, "open")
        return self.story

    def _look(self, look: Looked) -> None:
        self._close(look.robot, "lost")
        seen = self.explanation if look.misread is None else self._explain(look.misread)
        self.pending[look.robot] = _Pending(self.number, look, self.positions[look.robot], seen)

    def _close(self, robot: int, outcome: Outcome) -> None:
        if pending := self.pending.pop(robot, None):
            look = pending.look
            cycle = Cycle(robot, pending.number, self.number, outcome, look.frame, look.misread)
            self.story.cycles.append(cycle)

    def _move(self, move: Moved) -> None:
        robot, world = move.robot, self.world
        look, _, looked_from, seen = self.pending[robot]
        step = world.torus.step_between(move.origin, move.to)
        rule = None if robot in world.faulty else rule_behind(seen, looked_from, step)
        # The world's version already counts this move.
        stale = world.bodies[robot].looked_at != world.version - 1
        self._close(robot, "move")
        self._change(Change(self.number, robot, move.origin, move.to, look, stale, rule))

    def _fault(self, fault: Faulted) -> None:
        robot = fault.robot
        lasting = kind_of(fault).is_lasting
        self.story.faults.append(Fault(self.number, fault.fault, robot, fault.duration, lasting))
        if robot is not None and fault.to is not None:
            self._change(Change(self.number, robot, self.positions[robot], fault.to))
        elif robot is not None and robot in self.world.crashed:
            self._close(robot, "lost")

    def _change(self, change: Change) -> None:
        self.story.changes.append(change)
        self.positions[change.robot] = change.to
        heights = self.world.heights
        if change.origin in heights and heights[change.to] > 1:
            return  # From one tower to another: the same nodes are occupied.
        self.explanation = self._explain()
        marks = Marks.of(self.explanation)
        if marks != self.story.phases[-1].marks:
            self.story.phases.append(Phase(self.number + 1, marks))

    def _explain(self, misread: Node | None = None) -> Explanation | None:
        if not self.explained:
            return None
        occupied = self.world.heights.keys()
        return explanation_of(self.world.torus, occupied ^ {misread} if misread else occupied)
