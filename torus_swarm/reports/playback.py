"""A story played forwards, one beat at a time, as the scenes of figures and animations."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import Literal

from torus_swarm.errors import InputError
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.torus import Node
from torus_swarm.reports.failure import failure_of
from torus_swarm.reports.palette import lamps_for
from torus_swarm.reports.records import Change
from torus_swarm.reports.scene import Arrow, Entry, Scene, Traveller, key_to, ordered_arrows
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.story import Story

Beat = list[Change]
"""Changes that happen at once: a single one, or those of a round."""


def beats_of(story: Story) -> list[Beat]:
    return [list(beat) for _, beat in groupby(story.changes, attrgetter("event"))]


def scene_after(story: Story, moves: int | Literal["end"]) -> Scene:
    """In a synchronous run, after the round that holds that move.

    Its arrows are the algorithm's orders, or for one without orders the moves decided on next.
    """
    if moves != "end" and not (isinstance(moves, int) and moves >= 0):
        raise InputError(f"--at cannot be {moves!r}. Give a number of moves from 0 up, or `end`.")
    playback = Playback(story)
    for beat in beats_of(story):
        playback.look_until(beat[0].event)
        if moves != "end" and playback.moves >= moves:
            break
        playback.land(beat)
    if moves != "end" and moves > playback.moves:
        raise InputError(
            f"--at {moves} is past the end of {story.path}. Give 0 to {playback.moves}, or `end`."
        )
    scene = playback.scene()
    if found := story.commentary.explanation_after(playback.events):
        scene = replace(scene, arrows=ordered_arrows(found, scene.stacks))
    return replace(scene, key=key_to(scene.marks) + ground_key(story))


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
        self._failure = failure_of(story)
        self._positions = list(start.robots)
        self._colours = list(start.colours or "#" * len(start.robots))
        self._visited = set(start.robots)
        self._held: dict[Change, bool] = {}
        """The moves that have been decided on, and whether each is stale by now."""
        moves = (change for change in story.changes if change.kind == "move")
        self._undecided = sorted(moves, key=attrgetter("look"), reverse=True)

    def look_until(self, event: int) -> None:
        while self._undecided and (self._undecided[-1].look or 0) < event:
            self._held[self._undecided.pop()] = False

    def land(self, beat: Beat) -> None:
        if self.events < self.story.visits_count_from <= beat[0].event:
            self._visited = set(self._positions)
        self.events = beat[0].event + 1
        for change in beat:
            self._held.pop(change, None)
            self._positions[change.robot] = change.to
            self._colours[change.robot] = change.colour or self._colours[change.robot]
            self._visited.add(change.to)
            self.moves += change.kind == "move"
        for move in self._held:
            self._held[move] |= beat[0].kind != "light" or beat[0].robot != move.robot

    def scene(self, gliding: Collection[Change] = (), progress: float = 0) -> Scene:
        story = self.story
        phase = story.phases[bisect_right(story.phases, self.events, key=attrgetter("since")) - 1]
        is_over = not story.changes or self.events > story.changes[-1].event
        return Scene(
            self.torus,
            self._stacks(without={move.robot for move in gliding}),
            lamps_for(story.header.senses.colours),
            kind=phase.kind,
            marks=phase.marks,
            arrows=sorted({self._arrow(move) for move in self._held if move not in gliding}),
            travellers=[
                Traveller(self._arrow(move), progress, self._colours[move.robot])
                for move in gliding
            ],
            in_sight=self._in_sight(),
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
        return Arrow(self._positions[move.robot], step, self._held[move])

    def _in_sight(self) -> set[Node]:
        """Of any robot."""
        sight = self.story.header.senses.sight
        if sight is None:
            return set()
        seen = edge = set(self._positions)
        for _ in range(sight):
            edge = {
                self.torus.step(node, step) for node in edge for step in self.torus.steps
            } - seen
            seen = seen | edge
        return seen
