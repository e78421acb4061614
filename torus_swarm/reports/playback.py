"""A story played forwards, one beat at a time, as the pictures of figures and animations."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from torus_swarm.errors import InputError
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.torus import Node
from torus_swarm.reports.failure import failure_of
from torus_swarm.reports.layouts import layout_of, offsets_in_sight
from torus_swarm.reports.palette import lamps_for
from torus_swarm.reports.picture import Arrow, Entry, MovingRobot, Picture, key_to, ordered_arrows
from torus_swarm.reports.records import Change
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.story import Story

Beat = list[Change]
"""Changes that happen at once: a single one, or those of a round."""


def beats_of(story: Story) -> list[Beat]:
    return [list(beat) for _, beat in groupby(story.changes, attrgetter("event"))]


def picture_after(story: Story, moves: int | str) -> Picture:
    """In a synchronous run, after the round that holds that move.

    Its arrows are the algorithm's orders, or for one without orders the moves decided on next.
    """
    if moves != "end" and not (isinstance(moves, int) and moves >= 0):
        raise InputError(f"--at cannot be {moves!r}. Give a number of moves from 0 up, or `end`.")
    playback = Playback(story)
    for beat in beats_of(story):
        playback.look_until(beat[0].event)
        if isinstance(moves, int) and playback.moves >= moves:
            break
        playback.land(beat)
    if isinstance(moves, int) and moves > playback.moves:
        raise InputError(
            f"--at {moves} is past the end of {story.path}. Give 0 to {playback.moves}, or `end`."
        )
    picture = playback.picture()
    if found := story.commentary.explanation_after(playback.events):
        picture = replace(picture, arrows=ordered_arrows(found, picture.stacks))
    return replace(picture, key=key_to(picture.marks) + ground_key(story))


def ground_key(story: Story) -> list[Entry]:
    entries = []
    if story.header.senses.sight is not None:
        entries.append(Entry("box", Ink.SIGHT, "in sight"))
    if story.visits is not Visits.NONE:
        entries.append(Entry("box", Ink.VISITED, "visited"))
    if (failure := failure_of(story)) and failure.nodes:
        entries.append(Entry("box", Ink.RED, failure.label))
    return entries


class Playback:
    def __init__(self, story: Story) -> None:
        start = story.header.as_start()
        self.story, self.torus = story, start.torus
        self.events = self.moves = 0
        self._layout = layout_of(start.torus)
        self._failure = failure_of(story)
        self._positions = list(start.robots)
        self._colours = list(start.colours or "#" * len(start.robots))
        self._visited = set(start.robots)
        self._sight = offsets_in_sight(story.world.model)
        self._held: set[Change] = set()
        self._stale_from = {(cycle.robot, cycle.look): cycle.stale_from for cycle in story.cycles}
        moves = (change for change in story.changes if change.kind == "move")
        self._undecided = sorted(moves, key=attrgetter("look"), reverse=True)

    def look_until(self, event: int) -> None:
        while self._undecided and (self._undecided[-1].look or 0) < event:
            self._held.add(self._undecided.pop())

    def land(self, beat: Beat) -> None:
        if self.events < self.story.visits_count_from <= beat[0].event:
            self._visited = set(self._positions)
        self.events = beat[0].event + 1
        for change in beat:
            self._held.discard(change)
            self._positions[change.robot] = change.to
            self._colours[change.robot] = change.colour or self._colours[change.robot]
            self._visited.add(change.to)
            self.moves += change.kind == "move"

    def picture(self, gliding: Collection[Change] = (), progress: float = 0) -> Picture:
        story = self.story
        phase = story.phases[bisect_right(story.phases, self.events, key=attrgetter("since")) - 1]
        is_over = not story.changes or self.events > story.changes[-1].event
        seen = (self.torus.step(node, offset) for node in self._positions for offset in self._sight)
        return Picture(
            self._layout,
            self._stacks(without={move.robot for move in gliding}),
            lamps_for(story.header.senses.colours),
            kind=phase.kind,
            marks=phase.marks,
            arrows=sorted({self._arrow(move) for move in self._held if move not in gliding}),
            moving=[
                MovingRobot(self._arrow(move), progress, self._colours[move.robot])
                for move in gliding
            ],
            in_sight={node for node in seen if node in self.torus},
            visited=() if story.visits is Visits.NONE else set(self._visited),
            failing=self._failure.nodes if is_over and self._failure else (),
        )

    def _stacks(self, without: set[int]) -> dict[Node, str]:
        letters = defaultdict(list)
        for robot, node in enumerate(self._positions):
            if robot not in without:
                letters[node].append(self._colours[robot])
        return {node: "".join(sorted(found)) for node, found in letters.items()}

    def _arrow(self, move: Change) -> Arrow:
        step = self.torus.step_between(move.origin, move.to)
        since = self._stale_from[move.robot, move.look or 0]
        return Arrow(self._positions[move.robot], step, since is not None and since < self.events)
