"""A trace retold for viewing: each look joined to its answer, and each answer to its rule."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.coordinator.world import World
from torus_swarm.deploy.run.timing import Timing
from torus_swarm.faults import kind_of
from torus_swarm.files.events import (
    Event,
    Failed,
    Faulted,
    Header,
    Joined,
    Lit,
    Looked,
    Moved,
    Stayed,
)
from torus_swarm.model.goals import GOALS
from torus_swarm.model.goals.base import Visits
from torus_swarm.reports.activity import Activity
from torus_swarm.reports.palette import AlgorithmMark, Marker
from torus_swarm.reports.records import (
    Change,
    FaultRecord,
    HostPlacement,
    LookCycle,
    Outcome,
    RoundSpan,
    TimeSpent,
)
from torus_swarm.reports.rounds import RoundFinder
from torus_swarm.scheduler.commentator import Commentary


class Phase(NamedTuple):
    """What the algorithm says of the configuration from `since` events on, until the next phase."""

    since: int
    kind: str | None
    gloss: str | None
    marks: tuple[AlgorithmMark, ...]


@dataclass(frozen=True)
class Story:
    """All that pages and figures need to know of one trace."""

    path: Path
    header: Header
    world: World
    """The world as the last event left it."""
    commentary: Commentary
    timing: Timing
    activity: Activity
    times: list[float] = field(default_factory=list)
    """When each event happened. They never decrease, even where a join has no time."""
    cycles: list[LookCycle] = field(default_factory=list)
    """Each look with its answer, in the order of their ends."""
    changes: list[Change] = field(default_factory=list)
    faults: list[FaultRecord] = field(default_factory=list)
    placements: list[HostPlacement] = field(default_factory=list)
    rounds: list[RoundSpan] | None = None
    """The rounds, or None for an asynchronous run."""
    warning: str = ""
    """What is wrong with the trace, if it was cut short."""

    @cached_property
    def phases(self) -> list[Phase]:
        """The stretches in which the algorithm's class and marks stay the same."""
        marker, phases = Marker(), list[Phase]()
        for since in [0, *(change.event + 1 for change in self.changes)]:
            found = self.commentary.explanation_after(since)
            kind, gloss = (found.kind, found.gloss) if found else (None, None)
            phase = Phase(since, kind, gloss, marker.marks_of(found))
            if not phases or phase._replace(since=phases[-1].since) != phases[-1]:
                phases.append(phase)
        return phases

    @property
    def visits(self) -> Visits:
        """Which visits to nodes the goal asks for, if any."""
        goal = GOALS.get(self.header.goal)
        return goal.visits if goal else Visits.NONE

    @property
    def visits_count_from(self) -> int:
        """The event from which visits are shown.

        A patrol fails by what its repeating part leaves out, so its visits count anew from there.
        """
        end = self.world.end
        repeats_from = end and end.cycle_from
        return (repeats_from or 0) if self.visits is not Visits.ONCE else 0


def read_story(trace: Path) -> Story:
    """Read a trace and its commentary in one pass. In rounds, the records are aligned by round."""
    with TraceReader(trace) as reader:
        world = reader.world
        timing, activity = Timing(world, trace.parent), Activity(world)
        story = Story(trace, reader.header, world, Commentary.of(trace), timing, activity)
        builder, finder = _StoryBuilder(story), RoundFinder(world)
        for event in reader.all_events():
            builder.add(event)
            finder.follow(event)
            timing.observe(event)
            activity.observe(event)
    builder.finish()
    story = replace(story, warning=reader.warning)
    if not story.world.in_rounds:
        return story
    return replace(
        story,
        cycles=[finder.aligned_cycle(cycle) for cycle in story.cycles],
        changes=finder.aligned_changes(story.changes),
        faults=finder.aligned_faults(story.faults, story.changes),
        rounds=finder.rounds,
    )


class _StoryBuilder:
    """Fills a story from events that its world has already taken in."""

    def __init__(self, story: Story) -> None:
        self.story, self.world = story, story.world
        self.positions = list(story.header.start)
        self.open: dict[int, LookCycle] = {}
        """The unanswered look of each robot that has one."""
        self.fresh: set[int] = set()
        """The robots whose open look is not stale yet."""
        self.hosts: dict[int, str] = {}
        self.lights: dict[int, tuple[int, Lit]] = {}
        """For each open look that has changed a colour, the index in `changes` and the event."""
        self.number = 0

    def add(self, event: Event) -> None:
        match event:
            case Looked():
                self._look(event)
            case Moved():
                self._move(event)
            case Lit():
                self._light(event)
            case Stayed():
                self._time_the_light(event)
                self._close(event.robot, "stay")
            case Failed():
                self._close(event.robot, "error")
            case Joined():
                self._close(event.robot, "lost")
                self._place(event)
            case Faulted():
                self._fault(event)
        times = self.story.times
        times.append(max(event.t, times[-1]) if times else event.t)
        self.number += 1

    def finish(self) -> None:
        for robot in list(self.open):
            self._close(robot, "open")

    def _place(self, join: Joined) -> None:
        if self.hosts.get(join.robot) != join.host:
            self.hosts[join.robot] = join.host
            self.story.placements.append(HostPlacement(self.number, join.robot, join.host))

    def _look(self, look: Looked) -> None:
        robot, frame = look.robot, self.world.frame_of(look)
        self._close(robot, "lost")
        self.open[robot] = LookCycle(
            robot,
            self.number,
            self.number,
            "open",
            frame,
            look.misread,
            misread_colour=look.misread_colour,
        )
        self.fresh.add(robot)
        self._note_staleness([robot])  # A new process may be shown an old look again.

    def _note_staleness(self, robots: list[int]) -> None:
        for robot in filter(self.world.is_stale, robots):
            self.fresh.remove(robot)
            self.open[robot] = self.open[robot]._replace(stale_from=self.number)

    def _close(self, robot: int, outcome: Outcome) -> None:
        self.fresh.discard(robot)
        self.lights.pop(robot, None)
        if cycle := self.open.pop(robot, None):
            self.story.cycles.append(cycle._replace(end=self.number, outcome=outcome))

    def _note_rule(self, robot: int) -> LookCycle:
        if rule := self.story.commentary.rule_after(self.world.events):
            self.open[robot] = self.open[robot]._replace(rule=rule)
        return self.open[robot]

    def _light(self, lit: Lit) -> None:
        look, node = self._note_rule(lit.robot).look, self.positions[lit.robot]
        self.lights[lit.robot] = len(self.story.changes), lit
        spent = TimeSpent(self._microseconds_since(look, lit))
        self._change(Change(self.number, lit.robot, "light", node, node, look, lit.colour, spent))

    def _time_the_light(self, answer: Moved | Stayed) -> float:
        """Complete the times of the change of colour before this answer, and return its hold.

        Only the answer says how long the snapshot was held, and how long the robot computed.
        """
        if answer.robot not in self.lights:
            return 0.0
        index, lit = self.lights[answer.robot]
        change = self.story.changes[index]
        spent = _time_spent(change.spent and change.spent.total, lit.held, answer)
        self.story.changes[index] = change._replace(spent=spent)
        return lit.held or 0.0

    def _microseconds_since(self, look: int, event: Event) -> int | None:
        """Return the time from a look to an event, or None if a pause lies between them."""
        looked_at, resumed_at = self.story.times[look], self.world.clock.resumed_at
        if resumed_at is not None and resumed_at > looked_at:
            return None
        return round(1e6 * max(0.0, event.t - looked_at))

    def _move(self, move: Moved) -> None:
        robot, look = move.robot, self._note_rule(move.robot).look
        light_held = self._time_the_light(move)
        held = None if move.held is None else move.held + light_held
        spent = _time_spent(self._microseconds_since(look, move), held, move)
        self._close(robot, "move")
        self._change(Change(self.number, robot, "move", move.origin, move.to, look, spent=spent))

    def _fault(self, fault: Faulted) -> None:
        robot, lasting = fault.robot, kind_of(fault).is_lasting
        self.story.faults.append(
            FaultRecord(self.number, fault.fault, robot, fault.duration, lasting)
        )
        if robot is not None and fault.to is not None:
            self._change(Change(self.number, robot, "displace", self.positions[robot], fault.to))
        elif robot is not None and fault.colour:
            node = self.positions[robot]
            self._change(Change(self.number, robot, "recolour", node, node, colour=fault.colour))
        elif robot is not None and not self.world.bodies[robot].look:
            self._close(robot, "lost")

    def _change(self, change: Change) -> None:
        self.story.changes.append(change)
        self.positions[change.robot] = change.to
        self._note_staleness(list(self.fresh))


def _time_spent(total: int | None, held: float | None, answer: Moved | Stayed) -> TimeSpent:
    """Split a total time. `held` is the hold of the robot's requests, without its snapshot's."""
    if total is None or held is None:
        return TimeSpent(total)
    compute = round(1e6 * answer.compute) or None
    return TimeSpent(total, round(1e6 * (held + answer.snapshot_held)), compute)
