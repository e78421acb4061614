"""Plays a story forwards, one step at a time, to get the pictures of figures and animations."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.model.goals.base import Visits
from torus_swarm.reports.failure import failure_of
from torus_swarm.reports.layout import Cell
from torus_swarm.reports.layouts import layout_of, nodes_in_sight
from torus_swarm.reports.palette import lamps_for
from torus_swarm.reports.picture import (
    Arrow,
    Entry,
    MovingRobot,
    SwarmPicture,
    key_to,
    ordered_arrows,
)
from torus_swarm.reports.records import Change
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.story import Story
from torus_swarm.reports.strikes import FaultStrike, strike_key, strikes_in, tally


class PlaybackStep(NamedTuple):
    """What happens at once: a single change or fault, or the changes of a round."""

    event: int
    changes: list[Change]
    strikes: list[FaultStrike]


def playback_steps(story: Story) -> list[PlaybackStep]:
    """Group a story's changes and the faults that show into steps, in order."""
    strikes = strikes_in(story)
    events = {change.event for change in story.changes} | {strike.event for strike in strikes}
    steps = {event: PlaybackStep(event, [], []) for event in sorted(events)}
    for change in story.changes:
        steps[change.event].changes.append(change)
    for strike in strikes:
        steps[strike.event].strikes.append(strike)
    return list(steps.values())


def picture_after(story: Story, moves: int | str) -> SwarmPicture:
    """Return the picture after so many moves, or in rounds after the round that holds that move.

    Its arrows are the algorithm's orders, or for one without orders the moves decided on next.
    """
    if moves != "end" and not (isinstance(moves, int) and moves >= 0):
        raise InputError(f"--at cannot be {moves!r}. Give a number of moves from 0 up, or `end`.")
    playback = Playback(story)
    for step in playback_steps(story):
        playback.look_until(step.event)
        if isinstance(moves, int) and playback.moves >= moves and step.changes:
            break
        playback.apply(step)
    if isinstance(moves, int) and moves > playback.moves:
        raise InputError(
            f"--at {moves} is past the end of {story.path}. Give 0 to {playback.moves}, or `end`."
        )
    picture = playback.picture()
    if found := story.commentary.explanation_after(playback.events):
        picture = replace(picture, arrows=ordered_arrows(found, picture.stacks))
    key = key_to(picture.marks) + ground_key(story) + strike_key(playback.marked)
    caption = f"after {tally(playback.strikes)}" if playback.strikes else ""
    return replace(picture, caption=caption, key=key)


def ground_key(story: Story) -> list[Entry]:
    """Return the key's entries for shaded nodes: those in sight, visited, or part of the
    failure.
    """
    entries = []
    if story.header.senses.sight is not None:
        entries.append(Entry("box", Ink.SIGHT, "in sight"))
    if story.visits is not Visits.NONE:
        entries.append(Entry("box", Ink.VISITED, "visited"))
    if (failure := failure_of(story)) and failure.nodes:
        entries.append(Entry("box", Ink.RED, failure.label))
    return entries


class Playback:
    """The state of a story after the steps so far.

    For each step, call `look_until` with its event and then `apply`. A picture taken between the
    two shows the moves that are held.
    """

    def __init__(self, story: Story) -> None:
        start = story.header.as_start()
        self.story = story
        self.events = self.moves = 0
        self.strikes: list[FaultStrike] = []
        self.marked: list[FaultStrike] = []
        """The strikes that still show. A passing one does until its victim acts on a later look."""
        self._layout = layout_of(start.space)
        self._failure = failure_of(story)
        self._positions = list(start.robots)
        self._colours = list(start.colours or "#" * len(start.robots))
        self._visited = set(start.robots)
        self._held: set[Change] = set()
        self._stale_from = {(cycle.robot, cycle.look): cycle.stale_from for cycle in story.cycles}
        moves = (change for change in story.changes if change.kind == "move")
        self._undecided = sorted(moves, key=attrgetter("look"), reverse=True)

    def look_until(self, event: int) -> None:
        """Count as held every move whose look came before this event."""
        while self._undecided and (self._undecided[-1].look or 0) < event:
            self._held.add(self._undecided.pop())

    def apply(self, step: PlaybackStep) -> None:
        """Carry out a step's changes, and note its faults."""
        if self.events < self.story.visits_count_from <= step.event:
            self._visited = set(self._positions)
        self.events = step.event + 1
        self.strikes += step.strikes
        self.marked += step.strikes
        for change in step.changes:
            self.marked = [each for each in self.marked if not _outdates(change, each)]
            self._held.discard(change)
            self._positions[change.robot] = change.to
            self._colours[change.robot] = change.colour or self._colours[change.robot]
            self._visited.add(change.to)
            self.moves += change.kind == "move"

    def picture(self, gliding: Collection[Change] = (), progress: float = 0) -> SwarmPicture:
        """Return the present picture, with the `gliding` moves that share of their way done."""
        story = self.story
        phase = story.phases[bisect_right(story.phases, self.events, key=attrgetter("since")) - 1]
        is_over = not story.changes or self.events > story.changes[-1].event
        cell_of = self._layout.cell_of
        failing = self._failure.nodes if is_over and self._failure else ()
        return SwarmPicture(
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
            in_sight=set(map(cell_of, nodes_in_sight(story.world.model, self._positions))),
            visited=() if story.visits is Visits.NONE else set(map(cell_of, self._visited)),
            failing=list(map(cell_of, failing)),
            struck=sorted(
                {(cell_of(self._positions[each.robot]), each.sign) for each in self.marked}
            ),
            misread=sorted({cell_of(each.misread) for each in self.marked if each.misread}),
        )

    def _stacks(self, without: set[int]) -> dict[Cell, str]:
        letters = defaultdict(list)
        for robot, node in enumerate(self._positions):
            if robot not in without:
                letters[self._layout.cell_of(node)].append(self._colours[robot])
        return {node: "".join(sorted(found)) for node, found in letters.items()}

    def _arrow(self, move: Change) -> Arrow:
        step = self._layout.step_between(move.origin, move.to)
        since = self._stale_from[move.robot, move.look or 0]
        # A fault may yet displace the robot, and on a graph the step exists only from there.
        is_on_its_way = self._positions[move.robot] == move.origin or not self._layout.neighbours
        origin = self._positions[move.robot] if is_on_its_way else move.origin
        return Arrow(self._layout.cell_of(origin), step, since is not None and since < self.events)


def _outdates(change: Change, strike: FaultStrike) -> bool:
    """Whether a change ends a passing fault's mark, because its victim acts on a later look."""
    is_later = change.look is not None and change.look > strike.event
    return is_later and change.robot == strike.robot and not strike.is_lasting
