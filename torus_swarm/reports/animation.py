"""A run as a bounded series of scenes."""

from collections import Counter
from collections.abc import Iterator
from math import ceil
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from torus_swarm.model.torus import Node
from torus_swarm.reports.commentary import explanation_of, is_explained
from torus_swarm.reports.scene import Arrow, Scene, Traveller
from torus_swarm.reports.story import Change, Marks, Story, read_story

MAX_FRAMES = 300

_FRAMES_A_MOVE = 5
_FIRST_MS, _GLIDE_MS, _REST_MS, _LAST_MS = 1200, 50, 100, 2500


class Frame(NamedTuple):
    scene: Scene
    milliseconds: int


def animate(trace: Path) -> Iterator[Frame]:
    """In a short run each robot glides to its node. A long run skips moves evenly."""
    story = read_story(trace, explained=False)
    changes, stage = story.changes, _Stage(story)
    budget = MAX_FRAMES - 1
    stride = max(1, ceil(len(changes) / budget))
    glides = min(_FRAMES_A_MOVE, budget // max(1, len(changes)))
    for done, change in enumerate(changes):
        stage.look_until(change.event)
        if done % stride == 0:
            yield Frame(stage.still(), _REST_MS if done else _FIRST_MS)
        for frame in range(1, glides if change.look is not None else 0):
            yield Frame(stage.gliding(change, frame / glides), _GLIDE_MS)
        stage.land(change)
    yield Frame(stage.still(), _LAST_MS)


class _Stage:
    """The robots and their held moves, from one change to the next."""

    def __init__(self, story: Story) -> None:
        self.story, self.torus = story, story.world.torus
        self.positions = list(story.header.start)
        self.events = self.moves = 0
        self.held: set[Change] = set()
        moves = (change for change in story.changes if change.look is not None)
        self.undecided = sorted(moves, key=attrgetter("look"), reverse=True)

    def look_until(self, event: int) -> None:
        while self.undecided and _looked_before(self.undecided[-1], event):
            self.held.add(self.undecided.pop())

    def land(self, change: Change) -> None:
        self.held.discard(change)
        self.positions[change.robot] = change.to
        self.events = change.event + 1
        self.moves += change.look is not None

    def still(self) -> Scene:
        return self._scene(Counter(self.positions), self.held, None)

    def gliding(self, move: Change, progress: float) -> Scene:
        others = Counter(self.positions) - Counter([move.origin])
        return self._scene(others, self.held - {move}, Traveller(self._arrow(move), progress))

    def _arrow(self, move: Change) -> Arrow:
        step = self.torus.step_between(move.origin, move.to)
        return Arrow(self.positions[move.robot], step, _looked_before(move, self.events))

    def _scene(self, heights: Counter[Node], held: set[Change], moving: Traveller | None) -> Scene:
        world, explained = self.story.world, is_explained(self.story.header)
        marks = Marks.of(explanation_of(self.torus, self.positions) if explained else None)
        caption = f"move {self.moves:,} of {world.moves:,}"
        if self.moves == world.moves and world.end and world.end.verdict != marks.kind:
            caption += f": {world.end.verdict}"
        arrows = sorted(set(map(self._arrow, held)))
        return Scene(self.torus, heights, marks, arrows, moving, caption)


def _looked_before(move: Change, event: int) -> bool:
    return move.look is not None and move.look < event
