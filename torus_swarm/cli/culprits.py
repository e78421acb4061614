"""The views of the robots that a failure is about, and what each of them decided."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from torus_swarm.cli.output import beside, printable
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Lit, Looked, Moved
from torus_swarm.files.tables.pictures import action_text
from torus_swarm.model.senses import Bearings
from torus_swarm.model.space import NO_STEP
from torus_swarm.model.view import AnyView, Move, ViewStep
from torus_swarm.reports.failure import failure_of
from torus_swarm.reports.story import Story, read_story

_MOST_VIEWS = 3


@dataclass
class _Decision:
    """One look and its answer, both in the robot's own frame."""

    robot: int
    view: AnyView
    bearings: Bearings
    answer: ViewStep = NO_STEP
    colour: str | None = None
    rule: str | None = None
    acted_at: int = -1
    """The number of the event by which the robot last moved or changed colour, or -1 if it did
    not.
    """

    def __str__(self) -> str:
        *picture, where = str(self.view).splitlines()
        if isinstance(self.answer, int):
            chose = f"node {self.answer}" + (f", {self.colour}" if self.colour else "")
        else:
            chose = action_text(Move(self.answer), self.colour)
        chose += f" by {self.rule}" if self.rule else ""
        return beside(picture, [f"robot {self.robot} saw this, and chose {chose}", where])


def views_that_matter(path: Path) -> Iterator[str]:
    """Yield pictures of a few distinct views that explain a trace's failure.

    They are those of the robots that the failure names, or else of those that act in its cycle, or
    else of those that stay at its end.
    """
    story = read_story(path)
    if story.world.failure or not (failure := failure_of(story)):
        return  # If the algorithm raised an error, the verdict's reason shows the view.
    decisions = [each for each in _decisions(story) if each.robot not in story.world.faulty]
    acted = [each for each in decisions if each.acted_at >= 0]
    if failure.robots:
        last = {each.robot: each for each in acted if each.robot in failure.robots}
        chosen = sorted(last.values(), key=lambda each: -each.acted_at)
    elif story.world.end and story.world.end.cycle_from is not None:
        chosen = [each for each in acted if each.acted_at >= failure.since]
    else:
        last = {each.robot: each for each in decisions}
        chosen = [each for each in last.values() if each.acted_at < 0]
    distinct: dict[frozenset[AnyView], _Decision] = {}
    for each in chosen:
        distinct.setdefault(frozenset(each.view.images(each.view.frames)), each)
    yield from (printable(str(each)) for each in list(distinct.values())[:_MOST_VIEWS])


def _decisions(story: Story) -> list[_Decision]:
    """Return every decision in a story's trace, in the order of the looks."""
    world, decisions = World.of(story.header), list[_Decision]()
    latest: dict[int, _Decision] = {}
    for event in world.taking(read_trace(story.path).events):
        if isinstance(event, Looked):
            latest[event.robot] = _Decision(event.robot, *world.observation(event))
            decisions.append(latest[event.robot])
        elif isinstance(event, Lit | Moved):
            decision = latest[event.robot]
            origin = event.origin if isinstance(event, Moved) else world.bodies[event.robot].node
            step = world.space.step_between(origin, event.to or origin)
            decision.answer = decision.bearings.answer_for(step) or NO_STEP
            decision.acted_at = world.events - 1
            decision.colour = event.colour if isinstance(event, Lit) else decision.colour
            decision.rule = story.commentary.rule_after(world.events) or decision.rule
    return decisions
